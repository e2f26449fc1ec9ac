import { keepHiddenClass } from "../hidden-classes.ts";
import { withRoom } from "./arrays.ts";
import { CellTable } from "./cell-table.ts";
import { surfaceArea, type Triangles } from "./measure.ts";
import { scatterPoints } from "./scatter-points.ts";

/** The surface's area, in faces of a grid cell. */
const CELLS = 40_000;
const POINTS_PER_CELL = 1.5;
/** Curvature alone cancels about this share of the normals. */
const CURVED = 0.05;
/** A brick is 4 x 4 x 4 cells, with all the nodes at their corners. */
const BRICK_NODES = 125;
/** A smooth surface fills under 5,000. Only a tangle of wires fills this many, and the rest of it gets no contact. */
const MOST_BRICKS = 20_000;

/** Sums of normals at chosen nodes of a grid. Bricks overlap, so one look-up finds all eight corners of a cell. */
class NormalSums {
  /** For each node from 1 on, the weighted sum of the normals around it and then the sum of their weights. */
  private readonly sums: Float32Array;
  private count = 0;
  private readonly bricks = new CellTable(4096);
  /** For each node of each brick, its number, or 0 if it was not chosen. */
  private numbers = new Int32Array(5000 * BRICK_NODES);

  constructor(mostNodes: number) {
    keepHiddenClass(this);
    this.sums = new Float32Array(4 * (mostNodes + 1));
  }

  /** Returns the node's number. */
  choose(x: number, y: number, z: number): number {
    if (this.bricks.size >= MOST_BRICKS) return 0;
    let number = 0;
    for (let k = z >> 2; k >= (z - 1) >> 2; k--) {
      for (let j = y >> 2; j >= (y - 1) >> 2; j--) {
        for (let i = x >> 2; i >= (x - 1) >> 2; i--) {
          const first = BRICK_NODES * this.bricks.add(i, j, k);
          this.numbers = withRoom(this.numbers, first + BRICK_NODES);
          const at = first + (x - 4 * i) + 5 * (y - 4 * j) + 25 * (z - 4 * k);
          if (this.numbers[at] > 0) return this.numbers[at];
          number ||= ++this.count;
          this.numbers[at] = number;
        }
      }
    }
    return number;
  }

  /** Shares a normal trilinearly among the corners of its cell. */
  add(x: number, y: number, z: number, normal: Float64Array): void {
    const { numbers, sums } = this;
    const i = Math.floor(x) | 0;
    const j = Math.floor(y) | 0;
    const k = Math.floor(z) | 0;
    const brick = this.bricks.find(i >> 2, j >> 2, k >> 2);
    if (brick < 0) return;
    const first = BRICK_NODES * brick + (i & 3) + 5 * (j & 3) + 25 * (k & 3);
    // On a coarse mesh most cells have no chosen corner.
    const below = numbers[first] | numbers[first + 1] | numbers[first + 5] | numbers[first + 6];
    const above = numbers[first + 25] | numbers[first + 26] | numbers[first + 30] | numbers[first + 31];
    if ((below | above) === 0) return;
    for (let corner = 0; corner < 8; corner++) {
      const at = 4 * numbers[first + (corner & 1) + 5 * ((corner >> 1) & 1) + 25 * (corner >> 2)];
      if (at === 0) continue;
      const weight = (x - i - 1 + (corner & 1)) * (y - j - 1 + ((corner >> 1) & 1)) * (z - k - 1 + (corner >> 2));
      const share = Math.abs(weight);
      sums[at] += share * normal[0];
      sums[at + 1] += share * normal[1];
      sums[at + 2] += share * normal[2];
      sums[at + 3] += share;
    }
  }

  /** The share of the normals at a node that cancel one another. */
  cancelled(number: number): number {
    const { sums } = this;
    const at = 4 * number;
    return sums[at + 3] > 0 ? 1 - Math.sqrt(sums[at] ** 2 + sums[at + 1] ** 2 + sums[at + 2] ** 2) / sums[at + 3] : 0;
  }
}

/**
 * For each vertex, how nearly another sheet that faces the other way touches it: from 0 in the open to 1 where lips,
 * fingers or the two sides of an ear meet. It is the share of the normals nearby that cancel one another.
 */
export function contactAtVertices(mesh: Triangles, area: number = surfaceArea(mesh)): Float32Array {
  const { positions } = mesh;
  const scale = Math.sqrt(CELLS / area);
  const nodes = new Int32Array(positions.length / 3);
  const sums = new NormalSums(nodes.length);
  const nearest = (i: number): number => Math.floor(scale * positions[i] + 0.5) | 0;
  for (let vertex = 0; vertex < nodes.length; vertex++) {
    nodes[vertex] = sums.choose(nearest(3 * vertex), nearest(3 * vertex + 1), nearest(3 * vertex + 2));
  }
  scatterPoints(
    mesh,
    (_: number, share: number): number => (POINTS_PER_CELL * CELLS * share) / area,
    (point: Float64Array, normal: Float64Array): void =>
      sums.add(scale * point[0], scale * point[1], scale * point[2], normal),
  );
  const contact = new Float32Array(nodes.length);
  for (let vertex = 0; vertex < nodes.length; vertex++) {
    contact[vertex] = Math.max(0, (sums.cancelled(nodes[vertex]) - CURVED) / (1 - CURVED));
  }
  return contact;
}
