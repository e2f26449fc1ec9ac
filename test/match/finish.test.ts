/** The last refinement and the dense map, on shapes whose true correspondence is the same index. */
import { expect, test } from "vitest";
import { locateVertices, mapVertices, movePoints, VertexIndex } from "../../src/match/dense/dense-map.ts";
import { FINE } from "../../src/match/describe/sampling.ts";
import { Matcher } from "../../src/match/matcher.ts";
import { describeAnalysed, pairOf } from "../../src/match/vertex-pair.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { deformed, quadGrid, quadSphere } from "../support/meshes.ts";
import { analysed, moved } from "./shapes.ts";

test("cusps land on cusps that have moved apart, although that strains the crown", () => {
  const TIPS = [
    [0.25, 0.25, 0.3],
    [0.7, 0.3, 0.2],
    [0.35, 0.7, 0.15],
    [0.75, 0.75, 0.25],
  ];
  const crown = (shift) =>
    quadGrid(20, 20, (u, v) => {
      const height = TIPS.reduce((sum, [a, b, top]) => sum + top * Math.exp(-50 * ((u - a) ** 2 + (v - b) ** 2)), 0);
      const [x, y] = [u - shift * Math.sin(2 * Math.PI * u), v + shift * Math.sin(Math.PI * v)];
      return [1.3 * x + 0.25 * y, y * (1 + 0.2 * x), height];
    });
  const shapes = [analysed(crown(0)), analysed(moved(crown(0.06), 3))];
  const [from, to] = shapes.map(describeAnalysed);
  const [pair, matcher] = [pairOf(from, to), new Matcher()];
  const landed = movePoints(pair, matcher.finish(pair, matcher.searchHand(pair, false)).warp, from.vertices);
  const misses = TIPS.map(([u, v]) => {
    const tip = 21 * Math.round(20 * v) + Math.round(20 * u);
    return distanceBetween(landed, tip, shapes[1].positions, tip) / Math.sqrt(shapes[1].spectrum.area);
  });
  expect(Math.max(...misses)).toBeLessThan(0.015);
});

test("a vertex keeps its side of a thin plate, though its sample has landed on the other", () => {
  const plate = analysed(deformed(quadSphere(3), (x, y, z) => [x, y, 0.02 * z]));
  const { samples } = describeAnalysed(plate);
  const vertices = locateVertices(samples.sites, plate.positions, plate.points);
  const targets = new VertexIndex(samples.sites, vertices.nearest.length);
  targets.add(vertices);
  const beneath = (sample) => {
    const mirrored = samples.positions.slice(3 * sample, 3 * sample + 3).map((c, axis) => (axis === 2 ? -c : c));
    const distances = Array.from(samples.siteSamples, (_, site) =>
      distanceBetween(mirrored, 0, samples.sites.positions, site),
    );
    return distances.indexOf(Math.min(...distances));
  };
  const warp = {
    positions: samples.positions,
    rotations: Float32Array.from({ length: 9 * FINE }, (_, k) => ((k % 9) % 4 === 0 ? 1 : 0)),
    sites: samples.sampleSites.map((site, sample) => (sample % 10 === 0 ? beneath(sample) : site)),
  };
  const map = mapVertices({ from: samples, to: samples, landmarks: [] }, warp, targets, vertices);
  expect([...map.keys()].filter((vertex) => map[vertex] !== vertex)).toEqual([]);
});
