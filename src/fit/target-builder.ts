import { keepHiddenClass } from "../hidden-classes.ts";
import { pickRows, withRoom } from "../mesh/arrays.ts";
import type { Frame } from "../mesh/measure.ts";
import { PointTree } from "../mesh/point-tree.ts";
import type { FitTarget } from "./target.ts";

export class TargetBuilder {
  count = 0;
  private positions: Float32Array = new Float32Array(3 * 16_384);
  private normals: Float32Array = new Float32Array(3 * 16_384);
  private weights: Float32Array = new Float32Array(16_384);
  private radii: Float32Array = new Float32Array(16_384);

  constructor() {
    keepHiddenClass(this);
  }

  /** @param row which xyz of `position` and `normal` to take */
  add(position: ArrayLike<number>, normal: ArrayLike<number>, weight: number, radius: number, row: number = 0): void {
    const point = this.count++;
    if (this.count > this.weights.length) this.grow();
    for (let axis = 0; axis < 3; axis++) {
      this.positions[3 * point + axis] = position[3 * row + axis];
      this.normals[3 * point + axis] = normal[3 * row + axis];
    }
    this.weights[point] = weight;
    this.radii[point] = radius;
  }

  /** The points come in an order that keeps neighbours together, which the fit's passes over them need for speed. */
  build(frame: Frame, oriented: boolean): FitTarget {
    const { order } = new PointTree(this.positions.subarray(0, 3 * this.count));
    return {
      frame,
      positions: pickRows(this.positions, order, 3),
      normals: pickRows(this.normals, order, 3),
      oriented,
      weights: pickRows(this.weights, order, 1),
      radii: pickRows(this.radii, order, 1),
      noise: 0,
    };
  }

  private grow(): void {
    this.weights = withRoom(this.weights, this.count);
    this.radii = withRoom(this.radii, this.weights.length);
    this.positions = withRoom(this.positions, 3 * this.weights.length);
    this.normals = withRoom(this.normals, 3 * this.weights.length);
  }
}
