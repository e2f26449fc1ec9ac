import { expect, test } from "vitest";
import { InputError } from "../../src/errors.ts";
import { vertexAreas } from "../../src/mesh/measure.ts";
import { GeodesicSolver, geodesicDistance } from "../../src/spectral/geodesics.ts";
import { intrinsicDelaunay } from "../../src/spectral/intrinsic-delaunay.ts";
import { evaluateSurface } from "../../src/subdivision/evaluate.ts";
import { cube, deformed, joined, quadGrid, quadSphere, quadTorus, triangulated } from "../support/meshes.ts";
import { placesAt, randomPlaces, rowsOf, through, tube, worst } from "./shapes.ts";

const inSpace = (surface, points) => rowsOf(evaluateSurface(surface, points), 3);
const chord = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));
const arc = (a, b) => 2 * Math.asin(Math.min(1, chord(a, b) / 2));
const helix = (a, b) => Math.hypot(arc(a.with(2, 0), b.with(2, 0)), a[2] - b[2]);

/** The mean and the largest error, as shares of the largest distance. */
function errors(surface, solver, sources, metric) {
  const points = randomPlaces(surface, 500, 9);
  const starts = inSpace(surface, sources);
  const exact = inSpace(surface, points).map((point) => Math.min(...starts.map((start) => metric(point, start))));
  const shares = solver
    .from(sources)
    .at(points)
    .map((x, i) => Math.abs(x - exact[i]) / worst(exact));
  return { mean: shares.reduce((a, b) => a + b) / shares.length, largest: worst(shares) };
}

const sphere = through(quadSphere(3));
const onSphere = new GeodesicSolver(sphere);

test.each([1, 2, 7, 60])("distances from %i sources on a sphere are arcs, and exactly zero at each", (count) => {
  const sources = randomPlaces(sphere, count, count);
  const { mean, largest } = errors(sphere, onSphere, sources, arc);
  expect(mean).toBeLessThan(0.004);
  expect(largest).toBeLessThan(0.03);
  expect(worst(onSphere.from(sources).at(sources))).toBe(0);
});

test("a cluster of sources does not outweigh a lone one", () => {
  const cluster = Array.from({ length: 200 }, (_, i) => [5, i / 200, 0.5]);
  expect(errors(sphere, onSphere, placesAt(...cluster, [100, 0.3, 0.3]), arc).mean).toBeLessThan(0.006);
});

test("a query does not depend on those before it", () => {
  const [source, points] = [placesAt([3, 0.2, 0.9]), randomPlaces(sphere, 20)];
  onSphere.from(points);
  expect(onSphere.from(source).at(points)).toEqual(geodesicDistance(sphere, source, points));
});

test("no distance is below the straight line between the positions given", () => {
  const points = placesAt(...Array.from({ length: 50 }, (_, i) => [9, i / 50, 0.5]));
  const rough = evaluateSurface(sphere, points).map((x, i) => x + 0.01 * Math.sin(i * i));
  const distances = onSphere.from(placesAt([9, 0, 0.5]), rough.subarray(0, 3)).at(points, rough);
  expect(distances[0]).toBe(0);
  expect(rowsOf(rough, 3).every((point, i, all) => distances[i] >= chord(point, all[0]) - 1e-12)).toBe(true);
});

test("an open, sheared, rolled sheet has the distances of the flat one, from its boundary too", () => {
  const roll = (x, y) => [Math.cos(x), Math.sin(x), y];
  const sheet = through(quadGrid(30, 10, (u, v) => roll(3 * u + 2 * v - 2.5, v)));
  const unrolled = (a, b) => Math.hypot(Math.atan2(a[1], a[0]) - Math.atan2(b[1], b[0]), a[2] - b[2]);
  const solver = new GeodesicSolver(sheet);
  for (const source of [
    [165, 0.5, 0.5],
    [4, 0.5, 0],
  ]) {
    expect(errors(sheet, solver, placesAt(source), unrolled).mean).toBeLessThan(0.004);
  }
});

test("heat does not underflow along a coiled tube thousands of cells long", () => {
  const straight = tube(4, 2400, 4000);
  const coil = deformed(straight, (x, y, z) => [(700 + x) * Math.cos(z / 700), y, (700 + x) * Math.sin(z / 700)]);
  const points = randomPlaces(coil, 200);
  const distances = geodesicDistance(coil, placesAt([0, 0, 0]), points);
  expect(worst(inSpace(straight, points).map((point, i) => helix(point, [1, 0, 0]) - distances[i]))).toBeLessThan(8);
});

test("other components are infinitely far, at any scale and place", () => {
  const far = (scale, offset) => deformed(quadSphere(2), (...p) => p.map((c) => 1e-7 * (scale * c + offset)));
  const pair = joined(far(1, 1000), far(0.5, 1002));
  const solver = new GeodesicSolver(pair);
  const points = placesAt([40, 0, 0], [136, 0, 0]);
  const [here, there] = solver.from(placesAt([0, 0, 0])).at(points);
  expect(there).toBe(Number.POSITIVE_INFINITY);
  const both = solver.from(placesAt([0, 0, 0], [96, 0, 0])).at(points);
  expect(both[0]).toBeCloseTo(here, 12);
  expect(both[1] / here).toBeCloseTo(0.5, 2);
});

test("a missing source or a surface without area is an input error", () => {
  for (const sources of [placesAt(), placesAt([-1, 0, 0]), placesAt([1e6, 0, 0])]) {
    expect(() => onSphere.from(sources)).toThrow(InputError);
  }
  expect(() => new GeodesicSolver(deformed(cube(), () => [1, 1, 1]))).toThrow(/no area/);
});

test("flipping a badly sheared torus keeps its area and leaves no negative weight", () => {
  const mesh = triangulated(deformed(quadTorus(20, 6), (x, y, z) => [x + 6 * z, y, z + 3 * y * y]));
  const { triangles, weights, areas } = intrinsicDelaunay(mesh);
  const summed = new Map();
  for (const [h, weight] of weights.entries()) {
    const edge = [triangles[h], triangles[h - (h % 3) + ((h + 1) % 3)]].sort().join();
    summed.set(edge, (summed.get(edge) ?? 0) + weight);
  }
  expect(triangles).not.toEqual(mesh.triangles);
  expect(Math.min(...summed.values())).toBeGreaterThan(-1e-8);
  const total = (values) => values.reduce((a, b) => a + b);
  expect(total(areas) / total(vertexAreas(mesh))).toBeCloseTo(1, 3);
});
