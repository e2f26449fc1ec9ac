/**
 * A shape with fused limbs is the outer hull of a body whose limbs pass into each other. So all of the hull has a
 * counterpart on the body, and the body is free wherever it lies inside.
 */
import { constrainIfApart } from "../refine/align.ts";
import type { ConstraintWeights, Deformation } from "../refine/deformation.ts";
import type { ShapePair } from "../sample-map.ts";

/** A sample's hold on the hull is halved at this depth inside it, or at this much of one minus the normals' cosine. */
const HIDDEN_DEPTH = 0.006;
const HIDDEN_TURN = 0.2;
/** Below this share it is let go, since it would still turn the sample towards the hull's normal. */
const LEAST_HOLD = 0.3;
/** The hull draws its nearest samples to its tangent planes with this share of the stage's weight. */
const DRAWING_SHARE = 0.3;
const COVERING_WEIGHT = 1;

/**
 * Ties a deformation of the body `from` to the hull `to`, in the next iteration.
 *
 * @param sites the hull's nearest site for each sample
 * @param covering for each of the hull's samples, the body's nearest
 */
export function constrainToHull(
  pair: ShapePair,
  deformation: Deformation,
  sites: Int32Array,
  covering: Int32Array,
  { point, plane }: ConstraintWeights,
): void {
  const { to } = pair;
  const { positions, count } = deformation;
  const normals = deformation.normals();
  const drawing = { point: 0, plane: DRAWING_SHARE * plane };
  for (let i = 0; i < count; i++) {
    let height = 0;
    let cosine = 0;
    for (let axis = 0, at = 3 * sites[i]; axis < 3; axis++, at++) {
      height += to.sites.normals[at] * (positions[3 * i + axis] - to.sites.positions[at]);
      cosine += to.sites.normals[at] * normals[3 * i + axis];
    }
    const hold = height < 0 ? 1 / (1 + (height / HIDDEN_DEPTH) ** 2 + ((1 - cosine) / HIDDEN_TURN) ** 2) : 1;
    if (hold > LEAST_HOLD) deformation.constrain(i, to.sites, sites[i], { point: hold * point, plane: hold * plane });

    deformation.constrain(covering[i], to, i, drawing);
    constrainIfApart(pair, deformation, covering[i], i, COVERING_WEIGHT);
  }
}
