import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena } from "../../src/linalg/arena.ts";
import { prepareMatching } from "../../src/match/describe/match-shape.ts";
import { FINE, MEDIUM } from "../../src/match/describe/sampling.ts";
import { alignmentBytes } from "../../src/match/refine/align.ts";
import { Deformation } from "../../src/match/refine/deformation.ts";
import { bendingFlow, normalFlow } from "../../src/match/refine/flow.ts";
import { Footpoints } from "../../src/match/refine/footpoints.ts";
import { fitRigidMotion } from "../../src/match/refine/rigid-motion.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { deformed, quadGrid } from "../support/meshes.ts";
import { analysed, moved } from "./shapes.ts";

const ripples = quadGrid(24, 24, (u, v) => [u, v, 0.015 * (Math.sin(14 * u) + Math.sin(17 * v))]);
const { surface, spectrum } = analysed(ripples, 4);
const shape = prepareMatching(surface, spectrum);
const IDENTITY = Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);

test("a rigid motion is recovered, and what is left of a scaling is its share of the radius of gyration", () => {
  const points = { positions: shape.positions.subarray(0, 3 * MEDIUM) };
  const { weights } = shape.levels[MEDIUM];
  const gyration = Math.sqrt(
    weights.reduce((sum, w, i) => sum + w * distanceBetween(points.positions, i, [0, 0, 0], 0) ** 2, 0),
  );
  const check = (percent) => {
    const { rotation, residual } = fitRigidMotion(shape, Float32Array.from(moved(points, percent / 100).positions));
    for (const [k, sevenths] of [-6, 3, -2, 2, 6, 3, 3, 2, -6].entries())
      expect(rotation[k]).toBeCloseTo(sevenths / 7, 4);
    expect(residual).toBeCloseTo(Math.abs(percent / 100 - 1) * gyration, 3);
  };
  fc.assert(fc.property(fc.integer({ min: 50, max: 200 }), check), { seed: 1, numRuns: 10, examples: [[100]] });
});

/** The mean distance from their places of samples that start a spacing aside, with nothing but the flow to draw them. */
function missAfter(flow) {
  const pair = { from: shape, to: shape, landmarks: [] };
  const arena = new Arena(alignmentBytes(pair));
  const start = Float32Array.from(deformed(shape, (x, y, z) => [x + 0.02, y - 0.015, z]).positions);
  const deformation = new Deformation(arena, shape, start, shape.levels[FINE].graph);
  deformation.holdRotation(IDENTITY);
  const same = Int32Array.from(Array(FINE).keys());
  const footpoints = new Footpoints(arena, pair, deformation, { forward: same, backward: same });
  const follow = flow && footpoints.follower(flow(pair));
  for (let round = 0; round < 15; round++) {
    footpoints.project();
    footpoints.constrain({ point: 0.01, plane: 0 }, 0);
    follow?.();
    deformation.iterate(0, 1);
  }
  return same.reduce((sum, i) => sum + distanceBetween(deformation.positions, i, shape.positions, i), 0) / FINE;
}

test("a flow slides a rippled sheet back onto itself, and footpoints alone do not", () => {
  expect(missAfter()).toBeGreaterThan(0.015);
  expect(missAfter(bendingFlow)).toBeLessThan(0.004);
  expect(missAfter((pair) => normalFlow(pair, IDENTITY))).toBeLessThan(0.004);
});
