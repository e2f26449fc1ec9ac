import { expect, test } from "vitest";
import { matchError } from "../../src/example/match-error.ts";
import { posedCreatures } from "../../src/example/poses.ts";
import { simulateScan } from "../../src/example/simulated-scan.ts";
import { nextInTriangle } from "../../src/mesh/edge-rings.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { quadGrid, triangulated } from "../support/meshes.ts";
import { topologyOf } from "../support/topology.ts";

const { standing, waving, running } = posedCreatures(0.04);

test("the figure is a sphere, and its poses differ but nearly keep their edges' lengths", () => {
  expect(topologyOf(standing)).toMatchObject({ euler: 2, pieces: 1, boundaries: 0 });
  const lengths = ({ positions, triangles }) =>
    Array.from(triangles, (vertex, i) => distanceBetween(positions, vertex, positions, triangles[nextInTriangle(i)]));
  const rest = lengths(standing);
  for (const pose of [waving, running]) {
    const strains = lengths(pose).map((length, i) => Math.abs(length / rest[i] - 1));
    expect(strains.reduce((sum, strain) => sum + strain) / strains.length).toBeLessThan(0.06);
    expect(pose.positions.some((value, i) => Math.abs(value - standing.positions[i]) > 0.5)).toBe(true);
  }
});

test("a simulated scan knows where each of its points was taken", () => {
  const { positions, vertices } = simulateScan(waving, 5000);
  const taken = [...vertices.keys()].filter((point) => vertices[point] >= 0);
  expect(taken.length / 5000).toBeCloseTo(0.98, 1);
  expect(taken.length).toBeLessThan(vertices.length);
  const gaps = taken.map((point) => distanceBetween(positions, point, waving.positions, vertices[point]));
  expect(Math.max(...gaps)).toBeLessThan(0.08);
});

test("the match error is a mean distance over the root of the area", () => {
  const square = triangulated(quadGrid(10, 10, (u, v) => [3 * u, 3 * v, 0]));
  expect(
    matchError(square, [
      [0, 0],
      [0, 4],
    ]),
  ).toBeCloseTo(0.2, 6);
});
