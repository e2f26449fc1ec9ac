import { Arena } from "../linalg/arena.ts";
import { BLOCK, SparseCholesky } from "../linalg/cholesky.ts";
import { analyzePattern } from "../linalg/cholesky-pattern.ts";
import type { SparseMatrix } from "../linalg/sparse.ts";
import { connectedVertices } from "../mesh/disjoint-sets.ts";
import { nextInTriangle, triangleOf } from "../mesh/edge-rings.ts";
import { overlapPattern } from "../subdivision/overlaps.ts";
import type { IntrinsicMesh } from "./intrinsic-delaunay.ts";

/** Heat starts this high and must stay above the reciprocal, which uses most of the range of a double. */
const HOT = 1e250;

/**
 * The heat method (Crane, Weischedel and Wardetzky 2013) on a mesh of about unit size, factored once.
 *
 * On a Delaunay triangulation no weight is negative, so heat is positive and accurate
 * to its last digits however small it gets, and its gradient has the right direction far from the source.
 */
export class HeatMethod {
  private readonly mesh: IntrinsicMesh;
  /** Each vertex's row in `block`. */
  private readonly place: Int32Array;
  private readonly diffusion: SparseCholesky;
  private readonly poisson: SparseCholesky;
  private readonly block: Float64Array;

  constructor(mesh: IntrinsicMesh, size: number) {
    const laplacian = cotangentLaplacian(mesh, size);
    const pattern = analyzePattern(laplacian);
    const arena = new Arena(2 * SparseCholesky.bytes(pattern) + 8 * BLOCK * size);
    this.mesh = mesh;
    this.place = pattern.place;
    this.block = arena.f64(BLOCK * size);
    this.poisson = new SparseCholesky(arena, pattern);
    this.diffusion = new SparseCholesky(arena, pattern);

    // Tying one vertex of each component down removes the constants from the kernel, and alters no gradient.
    const pieces = connectedVertices(mesh.triangles, size);
    const anchors = pattern.order.filter((vertex: number): boolean => pieces.find(vertex) === vertex);
    const diagonal = new Float64Array(laplacian.value.length);
    for (const vertex of anchors) diagonal[entryOf(laplacian, vertex, vertex)] = 1;
    this.poisson.factorize(laplacian, 1, diagonal);

    diagonal.fill(0);
    for (let h = 0; h < mesh.triangles.length; h++) {
      diagonal[entryOf(laplacian, mesh.triangles[h], mesh.triangles[h])] += mesh.areas[triangleOf(h)] / 3;
    }
    dropNegativeWeights(laplacian);
    let time = mesh.meanEdge ** 2;
    do {
      this.diffusion.factorize(laplacian, 1 / time, diagonal);
      time *= 4;
    } while (!this.warmsEverything(anchors) && time < size * size);
  }

  /** Distances from the vertices that have a share of heat, up to a constant on each component. */
  distances(shares: Float64Array): Float64Array {
    const { block, place } = this;
    block.fill(0);
    for (let vertex = 0; vertex < shares.length; vertex++) block[BLOCK * place[vertex]] = HOT * shares[vertex];
    this.divergenceOfDescent(this.solve(this.diffusion));
    return this.solve(this.poisson);
  }

  /** If unit heat from one vertex stays above 1 / HOT, then HOT from any other does too, by the triangle inequality. */
  private warmsEverything(anchors: Int32Array): boolean {
    const { block } = this;
    block.fill(0);
    for (const vertex of anchors) block[BLOCK * this.place[vertex]] = 1;
    return this.solve(this.diffusion).every((heat: number): boolean => heat * HOT >= 1);
  }

  private solve(factor: SparseCholesky): Float64Array {
    const { block, place } = this;
    factor.solve(block);
    const values = new Float64Array(place.length);
    for (let vertex = 0; vertex < values.length; vertex++) values[vertex] = block[BLOCK * place[vertex]];
    return values;
  }

  /** Fills the block with the right-hand side whose solution climbs at unit slope where `values` fall. */
  private divergenceOfDescent(values: Float64Array): void {
    const { triangles, weights, areas } = this.mesh;
    const block = this.block.fill(0);
    for (let t = 0, h = 0; t < areas.length; t++, h += 3) {
      const a = triangles[h];
      const b = triangles[h + 1];
      const c = triangles[h + 2];
      // Heat spans so many magnitudes that its differences cannot be squared as they are.
      const scale = 1 / (Math.abs(values[b] - values[a]) + Math.abs(values[c] - values[b]));
      const ab = (values[b] - values[a]) * scale;
      const bc = (values[c] - values[b]) * scale;
      const ca = -ab - bc;
      const energy = weights[h] * ab * ab + weights[h + 1] * bc * bc + weights[h + 2] * ca * ca;
      if (!(energy > 0)) continue;
      const unit = Math.sqrt(areas[t] / energy);
      block[BLOCK * this.place[a]] -= unit * (weights[h + 2] * ca - weights[h] * ab);
      block[BLOCK * this.place[b]] -= unit * (weights[h] * ab - weights[h + 1] * bc);
      block[BLOCK * this.place[c]] -= unit * (weights[h + 1] * bc - weights[h + 2] * ca);
    }
  }
}

function entryOf({ rowStart, column }: SparseMatrix, row: number, wanted: number): number {
  let entry = rowStart[row];
  while (column[entry] !== wanted) entry++;
  return entry;
}

function cotangentLaplacian({ triangles, weights, areas }: IntrinsicMesh, size: number): SparseMatrix {
  const supportStart = new Int32Array(areas.length + 1).map((_: number, t: number): number => 3 * t);
  const pattern = overlapPattern({ size, faceCount: areas.length, supportStart, support: triangles });
  const matrix = { ...pattern, value: new Float64Array(pattern.column.length) };
  for (let h = 0; h < triangles.length; h++) {
    const from = triangles[h];
    const to = triangles[nextInTriangle(h)];
    matrix.value[entryOf(matrix, from, from)] += weights[h];
    matrix.value[entryOf(matrix, to, to)] += weights[h];
    matrix.value[entryOf(matrix, from, to)] -= weights[h];
    matrix.value[entryOf(matrix, to, from)] -= weights[h];
  }
  return matrix;
}

/** A boundary edge cannot be flipped, so an obtuse angle opposite leaves it with a negative weight. */
function dropNegativeWeights(matrix: SparseMatrix): void {
  const { rows, rowStart, column, value } = matrix;
  for (let row = 0; row < rows; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      if (column[entry] === row || value[entry] <= 0) continue;
      value[entryOf(matrix, row, row)] += value[entry];
      value[entry] = 0;
    }
  }
}
