import { KdTree } from "./kd-tree.ts";
import type { TriangleMesh } from "./types.ts";

const LEAF_SIZE = 6;

/** Exact distances to a triangle mesh, through boxes round the ranges of a kd-tree of centroids. Centre the mesh first. */
export class TriangleTree {
  /** The nearest triangle that `distance` last found. */
  triangle = -1;
  private readonly mesh: TriangleMesh;
  private readonly order: Int32Array;
  /** Minimum then maximum of each node. Node i has the children 2i and 2i + 1, and the triangle between their ranges. */
  private readonly boxes: Float32Array;
  private readonly query = new Float64Array(3);
  private best = Infinity;

  constructor(mesh: TriangleMesh) {
    const { positions, triangles } = mesh;
    const centroids = new Float32Array(triangles.length);
    for (let i = 0; i < triangles.length; i++) {
      for (let axis = 0; axis < 3; axis++) centroids[i - (i % 3) + axis] += positions[3 * triangles[i] + axis] / 3;
    }
    this.mesh = mesh;
    this.order = new KdTree(centroids).order;
    this.boxes = new Float32Array(6 * 2 ** (1 + Math.ceil(Math.log2(1 + this.order.length / LEAF_SIZE))));
    this.bound(1, 0, this.order.length);
  }

  distance(x: number, y: number, z: number): number {
    this.query[0] = x;
    this.query[1] = y;
    this.query[2] = z;
    this.best = Infinity;
    // Queries tend to follow one another closely, so the last answer prunes most of the tree.
    if (this.triangle >= 0) this.consider(this.triangle);
    this.search(1, 0, this.order.length);
    return Math.sqrt(this.best);
  }

  private bound(node: number, from: number, to: number): void {
    const { boxes, order } = this;
    const { positions, triangles } = this.mesh;
    const leaf = to - from <= LEAF_SIZE;
    const middle = (from + to) >> 1;
    if (!leaf) {
      this.bound(2 * node, from, middle);
      this.bound(2 * node + 1, middle + 1, to);
    }
    for (let axis = 0; axis < 3; axis++) {
      let low = leaf ? Infinity : Math.min(boxes[12 * node + axis], boxes[12 * node + 6 + axis]);
      let high = leaf ? -Infinity : Math.max(boxes[12 * node + 3 + axis], boxes[12 * node + 9 + axis]);
      for (let i = leaf ? from : middle; i < (leaf ? to : middle + 1); i++) {
        for (let k = 0; k < 3; k++) {
          const value = positions[3 * triangles[3 * order[i] + k] + axis];
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      boxes[6 * node + axis] = low;
      boxes[6 * node + 3 + axis] = high;
    }
  }

  private search(node: number, from: number, to: number): void {
    if (to - from <= LEAF_SIZE) {
      for (let i = from; i < to; i++) this.consider(this.order[i]);
      return;
    }
    const middle = (from + to) >> 1;
    const left = this.squaredToBox(2 * node);
    const right = this.squaredToBox(2 * node + 1);
    if (left <= right && left < this.best) this.search(2 * node, from, middle);
    if (right < this.best) this.search(2 * node + 1, middle + 1, to);
    if (left > right && left < this.best) this.search(2 * node, from, middle);
    this.consider(this.order[middle]);
  }

  private squaredToBox(node: number): number {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const below = this.boxes[6 * node + axis] - this.query[axis];
      const above = this.query[axis] - this.boxes[6 * node + 3 + axis];
      if (below > 0) squared += below * below;
      else if (above > 0) squared += above * above;
    }
    return squared;
  }

  /** The distance is to the triangle's plane if the query lies over it, and otherwise to one of its sides. */
  private consider(triangle: number): void {
    const { positions, triangles } = this.mesh;
    const a = 3 * triangles[3 * triangle];
    const b = 3 * triangles[3 * triangle + 1];
    const c = 3 * triangles[3 * triangle + 2];
    let [uu, uv, vv, pu, pv, pp] = [0, 0, 0, 0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const u = positions[b + axis] - positions[a + axis];
      const v = positions[c + axis] - positions[a + axis];
      const p = this.query[axis] - positions[a + axis];
      uu += u * u;
      uv += u * v;
      vv += v * v;
      pu += p * u;
      pv += p * v;
      pp += p * p;
    }
    const determinant = uu * vv - uv * uv;
    const s = vv * pu - uv * pv;
    const t = uu * pv - uv * pu;
    const squared =
      s > 0 && t > 0 && s + t < determinant
        ? pp - (s * pu + t * pv) / determinant
        : Math.min(
            toSide(pp, pu, uu),
            toSide(pp, pv, vv),
            toSide(pp - 2 * pu + uu, pv - pu - uv + uu, uu - 2 * uv + vv),
          );
    if (squared >= this.best) return;
    this.best = Math.max(squared, 0);
    this.triangle = triangle;
  }
}

/** The squared distance of p from the segment between 0 and e, given p·p, p·e and e·e. */
function toSide(pp: number, pe: number, ee: number): number {
  return pe <= 0 ? pp : pe >= ee ? pp - 2 * pe + ee : pp - (pe * pe) / ee;
}
