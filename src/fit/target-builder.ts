import { withRoom } from "../mesh/arrays.ts";
import type { Frame } from "../mesh/measure.ts";
import type { FitTarget } from "./target.ts";

export class TargetBuilder {
  count = 0;
  private positions: Float32Array = new Float32Array(3 * 16_384);
  private normals: Float32Array = new Float32Array(3 * 16_384);
  private weights: Float32Array = new Float32Array(16_384);
  private radii: Float32Array = new Float32Array(16_384);

  add(position: ArrayLike<number>, normal: ArrayLike<number>, weight: number, radius: number): void {
    const point = this.count++;
    this.positions = withRoom(this.positions, 3 * this.count);
    this.normals = withRoom(this.normals, 3 * this.count);
    this.weights = withRoom(this.weights, this.count);
    this.radii = withRoom(this.radii, this.count);
    for (let axis = 0; axis < 3; axis++) {
      this.positions[3 * point + axis] = position[axis];
      this.normals[3 * point + axis] = normal[axis];
    }
    this.weights[point] = weight;
    this.radii[point] = radius;
  }

  build(frame: Frame, oriented: boolean): FitTarget {
    const { count } = this;
    return {
      frame,
      positions: this.positions.slice(0, 3 * count),
      normals: this.normals.slice(0, 3 * count),
      oriented,
      weights: this.weights.slice(0, count),
      radii: this.radii.slice(0, count),
    };
  }
}
