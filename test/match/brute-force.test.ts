/** Each fast search, against looking at everything. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena } from "../../src/linalg/arena.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { locateVertices, mapVertices, VertexIndex } from "../../src/match/dense/dense-map.ts";
import { MOST_FUNCTIONS, prepareMatching } from "../../src/match/describe/match-shape.ts";
import { COARSE, FINE } from "../../src/match/describe/sampling.ts";
import { Dijkstra, graphOf } from "../../src/match/graph.ts";
import { NearestSearch } from "../../src/match/refine/nearest.ts";
import { ZoomOut } from "../../src/match/refine/zoom-out.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { analysed, pebble } from "./shapes.ts";

const range = (count) => [...Array(count).keys()];
const sum = (count, term) => range(count).reduce((total, i) => total + term(i), 0);
const [from, to] = [0, 0.1].map((bend) => analysed(pebble(bend))).map((s) => prepareMatching(s.surface, s.spectrum));

/** Coordinates are rounded to 16 bits. */
function expectNearest({ forward, backward }, cost) {
  const costs = range(forward.length).map((i) => range(forward.length).map((j) => cost(i, j)));
  const isLeast = (found, all) => found <= Math.min(...all) * 1.001 + 1e-4;
  expect(costs.filter((row, i) => !isLeast(row[forward[i]], row))).toEqual([]);
  const column = (j) => costs.map((row) => row[j]);
  expect(range(forward.length).filter((j) => !isLeast(costs[backward[j]][j], column(j)))).toEqual([]);
}

test("the SIMD search finds the nearest neighbours both ways", () => {
  const search = new NearestSearch(new Arena(NearestSearch.bytes(20)), 20);
  const check = (blocks, dimensions, seed) => {
    const random = seededRandom(seed);
    const row = () => Float32Array.from({ length: 8 * blocks }, () => random() - 0.5);
    const rows = range(dimensions).map(() => ({ a: row(), b: row(), weight: 3 * random() }));
    search.begin(8 * blocks);
    for (const { a, b, weight } of rows) search.add(a, b, weight);
    expectNearest(search.find(), (i, j) =>
      rows.reduce((cost, { a, b, weight }) => cost + weight * (a[i] - b[j]) ** 2, 0),
    );
  };
  const [blocks, dimensions, seed] = [12, 20, 1e6].map((max) => fc.integer({ min: 1, max }));
  fc.assert(fc.property(blocks, dimensions, seed, check), { seed: 1, numRuns: 30 });
});

test("a step of ZoomOut is the projection and the search that define it", () => {
  const size = 35;
  const blind = { descriptors: new Float32Array(0) };
  const pair = { from: { ...from, ...blind }, to: { ...to, ...blind }, landmarks: [] };
  const zoomOut = new ZoomOut(pair, new Arena(ZoomOut.BYTES));
  const nearest = (a, b) =>
    Int32Array.from(range(COARSE), (i) => {
      const distances = range(COARSE).map((j) => distanceBetween(a.positions, i, b.positions, j));
      return distances.indexOf(Math.min(...distances));
    });
  const start = { forward: nearest(from, to), backward: nearest(to, from) };
  const map = zoomOut.refine(start, [size], COARSE);

  const at = (shape, sample, f) => shape.eigenfunctions[sample * MOST_FUNCTIONS + f];
  const project = (a, b, images, f, g) =>
    sum(COARSE, (i) => a.levels[COARSE].weights[i] * at(a, i, f) * at(b, images[i], g));
  const matrix = range(size).map((f) =>
    range(size).map((g) => (project(from, to, start.forward, f, g) + project(to, from, start.backward, g, f)) / 2),
  );
  for (const [f, row] of matrix.entries()) {
    expect(Math.max(...row.map((value, g) => Math.abs(value - zoomOut.matrix[f * MOST_FUNCTIONS + g])))).toBeLessThan(
      1e-5,
    );
  }
  const there = range(COARSE).map((i) => range(size).map((g) => sum(size, (f) => at(from, i, f) * matrix[f][g])));
  const back = range(COARSE).map((j) => range(size).map((f) => sum(size, (g) => at(to, j, g) * matrix[f][g])));
  expectNearest(map, (i, j) => {
    let cost = 0;
    for (let f = 0; f < size; f++) cost += (there[i][f] - at(to, j, f)) ** 2 + (at(from, i, f) - back[j][f]) ** 2;
    return cost;
  });
});

test("the dense map lands on the vertex that is nearest of all", () => {
  const sources = tessellate(pebble(), 1);
  // The same surface with a finer grid on it, shifted along the faces so that no vertex is a source.
  const grid = tessellate(pebble(), 3);
  const kept = range(grid.points.faces.length).filter((i) => i >= sources.points.faces.length && i % 3 === 0);
  const pick = (values, width) => kept.flatMap((i) => [...values.subarray(width * i, width * (i + 1))]);
  const points = { faces: Int32Array.from(pick(grid.points.faces, 1)), uv: Float32Array.from(pick(grid.points.uv, 2)) };
  const located = locateVertices(from.sites, Float64Array.from(pick(grid.positions, 3)), points);
  const targets = new VertexIndex(from.sites, kept.length);
  targets.add(located);
  const rotations = Float32Array.from({ length: 9 * FINE }, (_, k) => ((k % 9) % 4 === 0 ? 1 : 0));
  const atRest = { positions: from.positions, rotations, sites: from.sampleSites };
  const block = locateVertices(from.sites, sources.positions, sources.points);
  const map = mapVertices({ from, to: from, landmarks: [] }, atRest, targets, block);
  const excess = Array.from(map, (found, i) => {
    const distanceTo = (j) => distanceBetween(block.positions, i, located.positions, j);
    return distanceTo(found) - kept.reduce((least, _, j) => Math.min(least, distanceTo(j)), Infinity);
  });
  expect(excess.filter((more) => more > 1e-6).length).toBeLessThan(0.01 * map.length);
  expect(Math.max(...excess)).toBeLessThan(0.005);
});

test("Dijkstra's algorithm gives the shortest paths of Floyd and Warshall", () => {
  const count = 14;
  const node = fc.nat(count - 1);
  const check = (links, seed) => {
    const positions = Float32Array.from({ length: 3 * count }, seededRandom(seed));
    const table = range(count).map((i) => range(count).map((j) => (i === j ? 0 : Infinity)));
    for (const [i, j] of links) table[i][j] = table[j][i] = Math.fround(distanceBetween(positions, i, positions, j));
    for (const k of range(count)) {
      for (const row of table) for (const j of range(count)) row[j] = Math.min(row[j], row[k] + table[k][j]);
    }
    const dijkstra = new Dijkstra(graphOf(Int32Array.from(links.flat()), count), positions);
    for (const [i, row] of table.entries()) expect([...dijkstra.from(i)]).toEqual(row);
  };
  const links = fc.array(fc.tuple(node, node), { maxLength: 40, size: "max" });
  fc.assert(fc.property(links, fc.nat(), check), { seed: 1, numRuns: 50 });
});

test("each sample is the site farthest from those before it, and the cells share out the area", () => {
  const dijkstra = new Dijkstra(from.sites.graph, from.sites.positions);
  for (const [sample, site] of from.sampleSites.subarray(0, 60).entries()) {
    if (sample > 0) expect(dijkstra.distances[site]).toBe(dijkstra.distances.reduce((a, b) => Math.max(a, b)));
    dijkstra.addSource(site, sample);
    dijkstra.run();
  }
  for (const { weights } of Object.values(from.levels)) expect(weights.reduce((a, b) => a + b)).toBeCloseTo(1, 4);
});

test("the table of coarse distances holds Dijkstra's shortest paths", () => {
  const dijkstra = new Dijkstra(from.levels[FINE].graph, from.positions);
  for (let source = 0; source < COARSE; source += 13) {
    const paths = dijkstra.from(source);
    const errors = range(COARSE).map((j) => Math.abs(from.distances[j * COARSE + source] - paths[j]));
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  }
});
