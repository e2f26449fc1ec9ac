import type { MatchShape } from "./match-shape.ts";
import { COARSE } from "./sampling.ts";

/** The tips of the limbs are among so many first samples. */
const TIPS = 8;
/** Over the root of the area. */
const LIMB_LENGTH = 0.2;
/** Round a limb the normals cancel, and their mean is shorter than this. On a blunt end or a sheet it is longer. */
const LIMB_NORMAL = 0.4;
/** A body has at least so many limbs. */
const BODY_LIMBS = 4;

/** Whether both shapes are bodies, which have joints even where two poses are nearly the same. */
export function hasJoints({ from, to }: { from: MatchShape; to: MatchShape }): boolean {
  return Math.min(countLimbs(from), countLimbs(to)) >= BODY_LIMBS;
}

/** How many long, narrow ends the shape has: two on a thigh bone, and four or more on a body. */
export function countLimbs({ distances, normals, levels }: MatchShape): number {
  const { weights } = levels[COARSE];
  const tips: number[] = [];
  for (let tip = 0; tip < TIPS; tip++) {
    if (tips.some((other) => distances[tip * COARSE + other] < 2 * LIMB_LENGTH)) continue;
    const sum = [0, 0, 0];
    let area = 0;
    for (let i = 0; i < COARSE; i++) {
      if (distances[tip * COARSE + i] > LIMB_LENGTH) continue;
      for (let axis = 0; axis < 3; axis++) sum[axis] += weights[i] * normals[3 * i + axis];
      area += weights[i];
    }
    if (Math.hypot(...sum) < LIMB_NORMAL * area) tips.push(tip);
  }
  return tips.length;
}
