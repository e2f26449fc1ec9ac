import { keepHiddenClass } from "../hidden-classes.ts";
import type { SparseMatrix } from "../linalg/sparse.ts";
import { gridAround, ringAround } from "./neighbourhood.ts";
import { enterQuarter, rotateDerivatives } from "./quarters.ts";
import { limitMatrix, refineQuads } from "./refine.ts";

/** How many derivatives to take. It gives 1, 3 or 6 rows, in the order value, du, dv, duu, duv, dvv. */
export type DerivativeOrder = 0 | 1 | 2;
export const DERIVATIVE_ROWS: readonly number[] = [1, 3, 6];

/** Nearer to an extraordinary vertex than this, a place is the vertex itself. */
const AT_VERTEX = 2 ** -64;
/** Derivatives vanish or diverge at the vertex, so there they are taken this far along the diagonal. */
const BESIDE_VERTEX = 2 ** -16;
/** Gauss's four points, at which interpolation is close to the best fit in the mean square. */
const NODES = [0.0694, 0.33, 0.67, 0.9306];
const U_DERIVATIVES = [0, 1, 0, 2, 1, 0];
const V_DERIVATIVES = [0, 0, 1, 0, 1, 2];

const place = new Float64Array(2);
const alongU = new Float64Array(12);
const alongV = new Float64Array(12);

/**
 * The limit surface over one quarter of a face, as a linear function of its ring (Stam 1998). A regular quarter is one
 * bicubic B-spline patch. Otherwise each refinement splits off three such patches and leaves a smaller quarter of the
 * same kind. Powers of the refinement matrix stand in for Stam's eigenbasis, which boundary vertices lack.
 */
export class CornerRule {
  readonly size: number;
  readonly regular: boolean;
  /** The ring's weights in the limit point of its first vertex. */
  readonly limit: Float64Array;
  /** size x size: the next ring from this one. */
  private readonly shrink: Float64Array;
  /** 16 x size each: the control points of the patches that this ring gives at once. */
  private readonly split: Float64Array[];
  /** size x size: the deepest ring so far, less the limit point so that small patches keep their precision. */
  private deepest: Float64Array;
  private readonly patches: Float64Array[] = [];

  /** The rule is read off a small mesh that has the same first vertex. See `Fan` for the arguments. */
  constructor(faces: number, boundaryPlace: number) {
    keepHiddenClass(this);
    const outer = 2 * faces + (boundaryPlace < 0 ? 0 : 1);
    const fan = Int32Array.from({ length: 4 * faces }, (_, h) =>
      h & 3 ? 1 + ((2 * (h >> 2) + (h & 3) - 1) % outer) : 0,
    );
    const once = refineQuads(fan, outer + 1);
    const twice = refineQuads(once.quads, once.matrix.rows);
    const face = 4 * Math.max(boundaryPlace, 0);
    const ring = ringAround(once.quads, once.twins, face);

    this.size = ring.length;
    this.regular = faces === (boundaryPlace < 0 ? 4 : 2);
    this.limit = denseRows(limitMatrix(once.quads, once.matrix.rows), [0], ring);
    this.shrink = denseRows(twice.matrix, ringAround(twice.quads, twice.twins, 4 * face), ring);
    this.deepest = Float64Array.from({ length: this.size ** 2 }, (_, i) => (i % (this.size + 1) === 0 ? 1 : 0));
    this.subtractLimit(this.deepest);
    this.subtractLimit(this.shrink);
    this.split = this.regular
      ? [patchRows(identity(once.matrix.rows), gridAround(once.quads, once.twins, face), ring)]
      : [1, 2, 3].map((child) => patchRows(twice.matrix, gridAround(twice.quads, twice.twins, 4 * face + child), ring));
  }

  /**
   * 16 x size: a patch's control points, less the limit point. A regular quarter has only patch 0. Otherwise patch
   * 3d + c - 1 covers quarter c after quarter 0 has been entered d times.
   */
  patch(index: number): Float64Array {
    while (this.patches.length <= index) {
      for (const rows of this.split) this.patches.push(product(rows, this.deepest, this.size));
      this.deepest = product(this.shrink, this.deepest, this.size);
    }
    return this.patches[index];
  }

  /**
   * 16 x size: one patch that stands for the whole quarter, less the limit point. It meets the quarter at 4 x 4 places,
   * so it is exact on a regular one.
   */
  bicubic(): Float64Array {
    if (this.regular) return this.patch(0);
    const { size } = this;
    const controls = new Float64Array(16 * size);
    const row = new Float64Array(size);
    const cardinals = NODES.map((_, node) => cardinalControls(node));
    for (let node = 0; node < 16; node++) {
      this.weights(NODES[node & 3], NODES[node >> 2], 0, row);
      this.subtractLimit(row);
      for (let cell = 0; cell < 16; cell++) {
        const weight = cardinals[node & 3][cell & 3] * cardinals[node >> 2][cell >> 2];
        for (let i = 0; i < size; i++) controls[cell * size + i] += weight * row[i];
      }
    }
    return controls;
  }

  /** Writes the ring's weights at (s, t) in the quarter to `out`, one row of `size` for each derivative. */
  weights(s: number, t: number, order: DerivativeOrder, out: Float64Array): void {
    const { size } = this;
    const atVertex = !this.regular && Math.max(s, t) < AT_VERTEX;
    place[0] = atVertex ? BESIDE_VERTEX : s;
    place[1] = atVertex ? BESIDE_VERTEX : t;
    let index = 0;
    let corner = 0;
    let scale = 1;
    for (; !this.regular && corner === 0; scale *= 2) {
      corner = enterQuarter(place, 0);
      index += corner === 0 ? 3 : corner - 1;
    }
    const patch = this.patch(index);
    cubicBSpline(place[0], alongU);
    cubicBSpline(place[1], alongV);
    out.fill(0, 0, DERIVATIVE_ROWS[order] * size);
    for (let row = atVertex ? 1 : 0; row < DERIVATIVE_ROWS[order]; row++) {
      for (let cell = 0; cell < 16; cell++) {
        const weight = alongU[4 * U_DERIVATIVES[row] + (cell & 3)] * alongV[4 * V_DERIVATIVES[row] + (cell >> 2)];
        for (let i = 0; i < size; i++) out[row * size + i] += weight * patch[cell * size + i];
      }
    }
    for (let i = 0; i < size; i++) out[i] += this.limit[i];
    rotateDerivatives(out, size, order, corner, scale);
  }

  private subtractLimit(rows: Float64Array): void {
    for (let i = 0; i < rows.length; i++) rows[i] -= this.limit[i % this.size];
  }
}

/** The four uniform cubic B-splines at t, then their first and second derivatives. */
function cubicBSpline(t: number, out: Float64Array): void {
  const r = 1 - t;
  out[0] = (r * r * r) / 6;
  out[1] = 2 / 3 - t * t * (1 - t / 2);
  out[2] = 2 / 3 - r * r * (1 - r / 2);
  out[3] = (t * t * t) / 6;
  out[4] = (-r * r) / 2;
  out[5] = t * (1.5 * t - 2);
  out[6] = r * (2 - 1.5 * r);
  out[7] = (t * t) / 2;
  out[8] = r;
  out[9] = 3 * t - 2;
  out[10] = 3 * r - 2;
  out[11] = t;
}

/** The B-spline coefficients of the cubic that is 1 at one of the nodes and 0 at the rest, from its blossom. */
function cardinalControls(node: number): number[] {
  const [a, b, c] = NODES.filter((_, other) => other !== node);
  const scale = (NODES[node] - a) * (NODES[node] - b) * (NODES[node] - c);
  return [-1, 0, 1, 2].map((knot) => ((knot - a) * (knot - b) * (knot - c) - knot + (a + b + c) / 3) / scale);
}

function identity(size: number): SparseMatrix {
  const indices = Int32Array.from({ length: size + 1 }, (_, i) => i);
  return { rows: size, columns: size, rowStart: indices, column: indices, value: new Float64Array(size).fill(1) };
}

/** The chosen rows, on the columns in `ring`. A row of -1 is left zero. */
function denseRows(matrix: SparseMatrix, rows: number[], ring: number[]): Float64Array {
  const dense = new Float64Array(rows.length * ring.length);
  rows.forEach((row, i) => {
    if (row < 0) return;
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
      dense[i * ring.length + ring.indexOf(matrix.column[entry])] = matrix.value[entry];
    }
  });
  return dense;
}

/** Points beyond a boundary are mirrored through it, which makes the patch end in the boundary's own B-spline. */
function patchRows(matrix: SparseMatrix, grid: number[], ring: number[]): Float64Array {
  const dense = denseRows(matrix, grid, ring);
  const size = ring.length;
  grid.forEach((vertex, cell) => {
    if (vertex >= 0) return;
    const inward = grid[1] < 0 ? 4 : grid[4] < 0 ? 1 : grid[7] < 0 ? -1 : -4;
    for (let i = 0; i < size; i++) {
      dense[cell * size + i] = 2 * dense[(cell + inward) * size + i] - dense[(cell + 2 * inward) * size + i];
    }
  });
  return dense;
}

/** The product of a matrix of `size` columns, most of them zero, with a square one. */
function product(left: Float64Array, right: Float64Array, size: number): Float64Array {
  const result = new Float64Array(left.length);
  for (let i = 0; i < left.length; i++) {
    if (left[i] === 0) continue;
    const inner = i % size;
    for (let j = 0; j < size; j++) result[i - inner + j] += left[i] * right[inner * size + j];
  }
  return result;
}
