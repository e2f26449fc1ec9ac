import { keepHiddenClass } from "../hidden-classes.ts";
import { Arena, type Kernels } from "../linalg/arena.ts";
import { allocateBoxTree, boxTreeBytes } from "./box-tree.ts";
import { MOST_NEIGHBOURS } from "./kernels/search/layout.ts";

/**
 * Nearest neighbours by the kernels' box tree, for many queries among points in a frame of about unit size. It works in
 * float32 and has an arena of its own. A `KdTree` is slower, but takes any scale and any number of neighbours.
 */
export class PointTree {
  /** The points in an order that keeps neighbours together. Queries made in this order use the cache best. */
  readonly order: Int32Array;
  /** After `nearestK`: the points found and their squared distances, nearest first. */
  readonly found: Int32Array;
  readonly squaredDistances: Float32Array;
  private readonly kernels: Kernels;
  private readonly tree: number;

  /** @param positions 3n, xyz interleaved and finite */
  constructor(positions: Float32Array | Float64Array) {
    keepHiddenClass(this);
    const count = positions.length / 3;
    const arena = new Arena(boxTreeBytes(count) + 16 * count);
    this.kernels = arena.kernels;
    this.tree = allocateBoxTree(arena, count).byteOffset;
    const points = arena.f32(4 * count);
    for (let i = 0; i < count; i++) {
      for (let axis = 0; axis < 3; axis++) points[4 * i + axis] = positions[3 * i + axis];
    }
    this.kernels.indexPoints(this.tree, points.byteOffset, count);
    this.order = new Int32Array(points.buffer, points.byteOffset, count);
    this.found = new Int32Array(points.buffer, this.kernels.foundPoints(), MOST_NEIGHBOURS);
    this.squaredDistances = new Float32Array(points.buffer, this.kernels.foundSquares(), MOST_NEIGHBOURS);
  }

  /** The nearest point closer than `within`, or -1. */
  nearest(x: number, y: number, z: number, within: number = Infinity): number {
    return this.kernels.queryNearest(this.tree, x, y, z, within);
  }

  /** Fills `found` and `squaredDistances` with up to k points closer than `within`, and returns how many. */
  nearestK(x: number, y: number, z: number, k: number, within: number = Infinity): number {
    if (k > MOST_NEIGHBOURS) throw new RangeError(`a point tree finds at most ${MOST_NEIGHBOURS} neighbours`);
    return this.kernels.queryNeighbours(this.tree, x, y, z, k, within);
  }
}
