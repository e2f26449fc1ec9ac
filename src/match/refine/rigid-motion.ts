import { nearestRotation } from "../../linalg/rotation.ts";
import type { MatchShape } from "../describe/match-shape.ts";

export interface RigidMotion {
  /** By column. */
  rotation: Float32Array;
  /** The root mean square distance that is left, over the root of the area. */
  residual: number;
}

/**
 * The rotation and shift that take a shape's samples nearest to where they went (Horn 1987).
 *
 * @param moved 3n, for the samples of one level
 */
export function fitRigidMotion({ positions, levels }: MatchShape, moved: Float32Array): RigidMotion {
  const { weights } = levels[moved.length / 3];
  const [here, there] = [positions, moved].map((points) =>
    [0, 1, 2].map((axis) => weights.reduce((sum, weight, i) => sum + weight * points[3 * i + axis], 0)),
  );
  const covariance = new Float64Array(9);
  let spread = 0;
  for (let i = 0; i < weights.length; i++) {
    for (let row = 0; row < 3; row++) {
      const offset = positions[3 * i + row] - here[row];
      spread += weights[i] * (offset ** 2 + (moved[3 * i + row] - there[row]) ** 2);
      for (let column = 0; column < 3; column++)
        covariance[3 * row + column] += weights[i] * offset * (moved[3 * i + column] - there[column]);
    }
  }
  // By row this is the rotation back, and so by column the rotation there.
  const rotation = new Float64Array(9);
  nearestRotation(covariance, 0, rotation);
  const agreement = rotation.reduce((sum, entry, k) => sum + entry * covariance[k], 0);
  return { rotation: Float32Array.from(rotation), residual: Math.sqrt(Math.max(spread - 2 * agreement, 0)) };
}
