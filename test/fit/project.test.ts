import { expect, test } from "vitest";
import { distanceToInput, summariseDistances } from "../../src/fit/distances.ts";
import { SurfaceProjector } from "../../src/fit/project.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { TriangleTree } from "../../src/mesh/triangle-tree.ts";
import { evaluateSurface } from "../../src/subdivision/evaluate.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { randomPlaces, rowsOf, through, worst } from "../spectral/shapes.ts";
import { deformed, joined, quadGrid, quadSphere, quadTorus, trapezohedron, triangulated } from "../support/meshes.ts";

const square = (height = 0) => quadGrid(4, 4, (u, v) => [u, v, height]);

test.each([
  ["a torus", quadTorus(9, 6)],
  ["valences 3 and 7", trapezohedron(7)],
  ["an open saddle", quadGrid(5, 4, (u, v) => [u, v, (u - 0.5) * (v - 0.5)])],
])("points of the surface project onto themselves: %s", (_, surface) => {
  const positions = evaluateSurface(surface, randomPlaces(surface, 500));
  const { points, distances } = new SurfaceProjector(surface).project(positions);
  expect(worst(distances)).toBeLessThan(1e-5);
  // The float32 kernels and the plain evaluation mean the same place.
  expect(worst(evaluateSurface(surface, points).map((value, i) => value - positions[i]))).toBeLessThan(1e-5);
});

test("distances are those to a fine tessellation, also in hollows", () => {
  const random = seededRandom(2);
  const surface = deformed(quadSphere(3), (...p) => p.map((c) => c * (0.85 + 0.3 * random())));
  const positions = evaluateSurface(surface, randomPlaces(surface, 1500)).map((c) => c + 0.06 * (random() - 0.5));
  const tree = new TriangleTree(tessellate(surface, 4));
  const { distances } = new SurfaceProjector(surface).project(positions);
  const errors = rowsOf(positions, 3).map((p, i) => Math.abs(distances[i] - tree.distance(...p)));
  expect(summariseDistances(errors).mean).toBeLessThan(0.01 * summariseDistances(distances).mean);
});

test("a point beyond a boundary lands on it", () => {
  const { distances } = new SurfaceProjector(square()).project(new Float64Array([1.3, 0.5, 0.4, 0.4, -1, 0]));
  expect(distances[0]).toBeCloseTo(0.5, 5);
  expect(distances[1]).toBeCloseTo(1, 5);
});

test("a normal keeps a point on its own side of a thin part", () => {
  const facingDown = deformed(square(), (x, y) => [y, x, 0]);
  const projector = new SurfaceProjector(joined(square(0.01), facingDown));
  const point = new Float64Array([0.45, 0.55, 0.004]);
  expect(projector.project(point).distances[0]).toBeCloseTo(0.004, 6);
  expect(projector.project(point, new Float64Array([0, 0, 1])).distances[0]).toBeCloseTo(0.006, 6);
});

test("a point that is not finite, or out of reach, gets no place", () => {
  const positions = new Float64Array([Number.NaN, 0, 0, 0.5, 0.5, 30, 0.5, 0.5, 0.05]);
  const { points, distances } = new SurfaceProjector(square()).project(positions, undefined, 0.1);
  expect([...points.faces].map((face) => face >= 0)).toEqual([false, false, true]);
  expect([...distances]).toEqual([Number.NaN, Number.NaN, expect.closeTo(0.05, 6)]);
});

test("the distance back from a sphere to a larger one is the gap", () => {
  const larger = deformed(triangulated(quadSphere(5)), (...p) => p.map((c) => 1.1 * c));
  const { mean, max } = distanceToInput(through(quadSphere(3)), larger);
  expect(mean).toBeCloseTo(0.1, 2);
  expect(max).toBeCloseTo(0.1, 2);
});

test("a point on a large face is not placed on a finely meshed limb that lies beside it", () => {
  const limb = deformed(quadSphere(3), (x, y, z) => [0.4 + 0.012 * x, 0.5 + 0.03 * y, 0.015 + 0.008 * z]);
  const positions = Float64Array.from({ length: 3 * 400 }, (_, k) => {
    const point = Math.floor(k / 3);
    return [0.37 + 0.003 * (point % 20), 0.47 + 0.003 * Math.floor(point / 20), 0][k % 3];
  });
  expect(worst(new SurfaceProjector(joined(square(), limb)).project(positions).distances)).toBeLessThan(1e-5);
});
