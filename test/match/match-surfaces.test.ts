import { expect, test } from "vitest";
import { matchSurfaces } from "../../src/match/match-surfaces.ts";
import { cube, deformed, joined, quadGrid, quadSphere } from "../support/meshes.ts";
import { analysed, meanMiss, moved, pebble } from "./shapes.ts";

const sheet = (curl) =>
  quadGrid(16, 10, (u, v) => {
    const [x, y] = [2 * u + 0.3 * v, v * (1 + 0.6 * u * u)];
    const bump = 0.25 * Math.exp(-30 * ((u - 0.3) ** 2 + (v - 0.7) ** 2));
    return [(1 / curl - bump) * Math.sin(curl * x), y, 1 / curl - (1 / curl - bump) * Math.cos(curl * x)];
  });
const twoPieces = (bend, gap) =>
  joined(
    pebble(bend),
    deformed(pebble(0.1), (x, y, z) => [0.5 * x, 0.7 * y + gap, 0.8 * z]),
  );

test.each([
  ["a shape without limbs", pebble(0), pebble(0.05)],
  ["an open sheet", sheet(0.1), sheet(0.7)],
  ["two pieces that have moved apart", twoPieces(0, 3), twoPieces(0.05, -5)],
])("%s is matched", (_, from, to) => {
  const target = analysed(moved(to, 0.001));
  const { map, warning } = matchSurfaces(analysed(from), target);
  expect(meanMiss(target, map)).toBeLessThan(0.015);
  expect(warning).toBeNull();
});

test("a rigid copy is matched vertex for vertex, though there are three to each sample", () => {
  const { map } = matchSurfaces(analysed(pebble(), 40, 2), analysed(moved(pebble()), 40, 2));
  expect(map.filter((found, i) => found === i).length / map.length).toBeGreaterThan(0.99);
});

test("a symmetric shape is flagged, and landmarks choose among its maps", () => {
  const ellipsoid = analysed(deformed(quadSphere(3), (x, y, z) => [2 * x, 1.3 * y, 0.8 * z]));
  expect(matchSurfaces(analysed(moved(ellipsoid.surface)), ellipsoid).warning).toMatch(
    /another map fits almost as well/,
  );

  const { positions } = ellipsoid;
  const keyOf = (...point) => point.map((coordinate) => Math.round(1e6 * coordinate) + 0).join();
  const vertices = Array.from({ length: positions.length / 3 }, (_, i) => positions.subarray(3 * i, 3 * i + 3));
  const indices = new Map(vertices.map((point, i) => [keyOf(...point), i]));
  for (const [a, b, c] of [
    [-1, -1, 1],
    [1, -1, -1],
  ]) {
    const turned = vertices.map(([x, y, z]) => indices.get(keyOf(a * x, b * y, c * z)));
    const landmarks = [0, 5].map((vertex) => [vertex, turned[vertex]]);
    const { map, warning } = matchSurfaces(ellipsoid, ellipsoid, { landmarks });
    expect(meanMiss(ellipsoid, map, (i) => turned[i])).toBeLessThan(0.01);
    expect(warning).toBeNull();
  }
});

test("landmarks hold where the shapes are far from isometric", () => {
  const from = analysed(pebble());
  const to = analysed(deformed(pebble(), (x, y, z) => [0.4 * x, 1.5 * y * (1 - 0.15 * x), 1.6 * z]));
  const corners = [0, 1, 2, 3, 4, 5, 6, 7];
  const { map } = matchSurfaces(from, to, { landmarks: corners.map((vertex) => [vertex, vertex]) });
  expect(meanMiss(to, map.subarray(0, corners.length))).toBeLessThan(0.045);
  expect(meanMiss(to, map)).toBeLessThan(meanMiss(to, matchSurfaces(from, to).map) / 2);
});

test.each([1, 3])("a cube with %i eigenpairs gives finite results", (eigenpairs) => {
  const shape = analysed(cube(), eigenpairs);
  const { map, functionalMap, size, confidence } = matchSurfaces(shape, analysed(pebble()));
  expect(size).toBe(eigenpairs);
  expect([...functionalMap, confidence].every(Number.isFinite)).toBe(true);
  expect(Math.abs(functionalMap[0])).toBeCloseTo(1, 3);
  expect(Math.min(...map)).toBeGreaterThanOrEqual(0);
});

test("a vertex with no place maps to -1, is never landed on, and counts for nothing as a landmark", () => {
  const shape = analysed(pebble());
  shape.points.faces[7] = -1;
  const { map } = matchSurfaces(shape, shape, { landmarks: [[7, 0]] });
  expect(map[7]).toBe(-1);
  expect(map).not.toContain(7);
  expect(map.filter((found, i) => found !== i).length).toBeLessThan(0.01 * map.length);
});

test("landmarks that are no vertices, and points that miss positions, are refused", () => {
  const shape = analysed(cube(), 4);
  for (const vertex of [-1, 0.5, 26]) {
    expect(() => matchSurfaces(shape, shape, { landmarks: [[0, vertex]] })).toThrow(`to has no vertex ${vertex}`);
  }
  const short = { ...shape, positions: shape.positions.subarray(3) };
  expect(() => matchSurfaces(short, shape)).toThrow("from has 25 positions, but 26 points");
});
