import { keepHiddenClass } from "../hidden-classes.ts";

const LEAF_SIZE = 10;

/**
 * Nearest neighbours among finite points in space. The tree is implicit: the points are reordered so that each
 * range's median splits it. Coordinates are kept as float32, so centre them first.
 */
export class KdTree {
  /** The original index of each reordered point. Queries made in this order use the cache best. */
  readonly order: Int32Array;
  /** After `nearestK`: the points found and their squared distances, nearest first. */
  found: Int32Array = new Int32Array(1);
  squaredDistances: Float64Array = new Float64Array(1);
  private readonly points: Float32Array;
  private readonly splitAxis: Uint8Array;
  private readonly query = new Float64Array(3);
  private wanted = 0;

  /** @param positions 3n, xyz interleaved */
  constructor(positions: ArrayLike<number>) {
    keepHiddenClass(this);
    const count = positions.length / 3;
    this.points = new Float32Array(positions);
    this.order = new Int32Array(count);
    for (let i = 0; i < count; i++) this.order[i] = i;
    this.splitAxis = new Uint8Array(count);
    this.build(0, count);
  }

  /** The nearest point closer than `within`, or -1. Its squared distance is left in `squaredDistances[0]`. */
  nearest(x: number, y: number, z: number, within: number = Infinity): number {
    this.nearestK(x, y, z, 1, within);
    return this.found[0];
  }

  /** Fills `found` and `squaredDistances` with up to k points closer than `within`, and returns how many. */
  nearestK(x: number, y: number, z: number, k: number, within: number = Infinity): number {
    if (this.found.length < k) {
      this.found = new Int32Array(k);
      this.squaredDistances = new Float64Array(k);
    }
    for (let i = 0; i < k; i++) {
      this.found[i] = -1;
      this.squaredDistances[i] = within * within;
    }
    this.wanted = k;
    this.query[0] = x;
    this.query[1] = y;
    this.query[2] = z;
    this.search(0, this.order.length);
    let count = k;
    while (count > 0 && this.found[count - 1] < 0) count--;
    return count;
  }

  private search(from: number, to: number): void {
    if (to - from <= LEAF_SIZE) {
      this.consider(from, to);
      return;
    }
    const middle = (from + to) >> 1;
    const axis = this.splitAxis[middle];
    const gap = this.query[axis] - this.points[3 * middle + axis];
    if (gap < 0) this.search(from, middle);
    else this.search(middle + 1, to);
    if (gap * gap >= this.squaredDistances[this.wanted - 1]) return;
    this.consider(middle, middle + 1);
    if (gap < 0) this.search(middle + 1, to);
    else this.search(from, middle);
  }

  private consider(from: number, to: number): void {
    const { points, query, found, squaredDistances } = this;
    for (let i = from; i < to; i++) {
      const x = points[3 * i] - query[0];
      const y = points[3 * i + 1] - query[1];
      const z = points[3 * i + 2] - query[2];
      const squared = x * x + y * y + z * z;
      let rank = this.wanted - 1;
      if (!(squared < squaredDistances[rank])) continue;
      for (; rank > 0 && squaredDistances[rank - 1] > squared; rank--) {
        squaredDistances[rank] = squaredDistances[rank - 1];
        found[rank] = found[rank - 1];
      }
      squaredDistances[rank] = squared;
      found[rank] = this.order[i];
    }
  }

  private build(from: number, to: number): void {
    if (to - from <= LEAF_SIZE) return;
    const middle = (from + to) >> 1;
    this.splitAxis[middle] = this.widestAxis(from, to);
    this.select(from, to - 1, middle, this.splitAxis[middle]);
    this.build(from, middle);
    this.build(middle + 1, to);
  }

  /** Judged by at most 64 of the range's points. */
  private widestAxis(from: number, to: number): number {
    const step = Math.ceil((to - from) / 64);
    let widest = 0;
    let widestExtent = -1;
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from; i < to; i += step) {
        const value = this.points[3 * i + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (high - low > widestExtent) {
        widest = axis;
        widestExtent = high - low;
      }
    }
    return widest;
  }

  /** Hoare's selection: puts the point of rank `rank` along `axis` in its place. */
  private select(first: number, last: number, rank: number, axis: number): void {
    const { points } = this;
    while (first < last) {
      const pivot = points[3 * rank + axis];
      let i = first;
      let j = last;
      while (i <= j) {
        while (points[3 * i + axis] < pivot) i++;
        while (points[3 * j + axis] > pivot) j--;
        if (i <= j) this.swap(i++, j--);
      }
      if (j < rank) first = i;
      if (rank < i) last = j;
    }
  }

  private swap(i: number, j: number): void {
    const { points, order } = this;
    const index = order[i];
    order[i] = order[j];
    order[j] = index;
    for (let axis = 0; axis < 3; axis++) {
      const value = points[3 * i + axis];
      points[3 * i + axis] = points[3 * j + axis];
      points[3 * j + axis] = value;
    }
  }
}
