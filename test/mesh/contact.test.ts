import { expect, test } from "vitest";
import { contactAtVertices } from "../../src/mesh/contact.ts";
import { surfaceArea } from "../../src/mesh/measure.ts";
import { scatterPoints } from "../../src/mesh/scatter-points.ts";
import { deformed, quadSphere, triangulated } from "../support/meshes.ts";

const sphere = triangulated(quadSphere(4));

test("a sphere touches nothing, and a flattened one touches itself", () => {
  expect(Math.max(...contactAtVertices(sphere))).toBe(0);
  const contact = contactAtVertices(deformed(sphere, (x, y, z) => [x, y, 1e-4 * z]));
  expect(contact.reduce((sum, value) => sum + value) / contact.length).toBeGreaterThan(0.7);
});

test("points scattered by area have a sphere's moments", () => {
  const area = surfaceArea(sphere);
  const heights = [];
  scatterPoints(
    sphere,
    (_, share) => (20_000 * share) / area,
    ([, , z]) => heights.push(z),
  );
  expect(area / (4 * Math.PI)).toBeCloseTo(1, 2);
  expect(heights.length / 20_000).toBeCloseTo(1, 2);
  expect(heights.reduce((sum, z) => sum + z * z, 0) / heights.length).toBeCloseTo(1 / 3, 2);
});
