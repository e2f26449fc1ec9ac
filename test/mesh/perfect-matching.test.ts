import blossom from "edmonds-blossom-fixed";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SolverError } from "../../src/errors.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { minimumPerfectMatching } from "../../src/mesh/control/perfect-matching.ts";
import { findTwins } from "../../src/mesh/half-edges.ts";
import { quadTorus, triangulated } from "../support/meshes.ts";

/** The cost of our matching, after checking that it is perfect. Edges are [from, to, cost]. */
function matchedCost(count, edges) {
  const ends = Int32Array.from(edges.flatMap((edge) => edge.slice(0, 2)));
  const matched = minimumPerfectMatching(
    count,
    ends,
    Float64Array.from(edges, (edge) => edge[2]),
  );
  const covers = (edge, vertex) =>
    edges[edge].slice(0, 2).includes(vertex) && matched[edges[edge][0]] === matched[edges[edge][1]];
  expect(matched.every(covers)).toBe(true);
  return [...new Set(matched)].reduce((sum, e) => sum + edges[e][2], 0);
}

function bruteForce(free, edges) {
  if (free === 0) return 0;
  const lowest = free & -free;
  let least = Infinity;
  for (const [a, b, cost] of edges) {
    const both = (1 << a) | (1 << b);
    if (both & lowest && (free & both) === both) least = Math.min(least, cost + bruteForce(free ^ both, edges));
  }
  return least;
}

function dualOfTorus(columns, rows, cost) {
  const { triangles } = triangulated(quadTorus(columns, rows));
  const twins = [...findTwins(triangles, 3, columns * rows)];
  return twins.flatMap((twin, h) => (twin > h ? [[Math.floor(h / 3), Math.floor(twin / 3), cost()]] : []));
}

test("equals brute force on small graphs, with ties, negative costs and parallel edges", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 6 }), fc.integer(), fc.constantFrom(2, 5, 1e6), (half, seed, range) => {
      const random = seededRandom(seed);
      const pick = (limit) => Math.floor(random() * limit);
      const count = 2 * half;
      const edges = Array.from({ length: 3 * count }, () => [pick(count), pick(count), (pick(range) - 1) / 7]);
      const graph = edges.filter(([a, b]) => a !== b);
      const best = bruteForce(2 ** count - 1, graph);
      if (best === Infinity) expect(() => matchedCost(count, graph)).toThrow(SolverError);
      else expect(matchedCost(count, graph)).toBeCloseTo(best, 6);
    }),
    { seed: 1, numRuns: 600 },
  );
});

test("equals an independent solver on graphs large enough for nested blossoms to be opened", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seededRandom(seed);
    const count = 80;
    const points = Array.from({ length: count }, () => [random() ** 3, random() ** 3]);
    const edges = [];
    for (let a = 0; a < count; a++) {
      for (let b = 0; b < a; b++) {
        const cost = Math.round(1e4 * Math.hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]));
        if (b === a - 1 || random() < (seed % 2 ? 0.1 : 0.6)) edges.push([a, b, cost]);
      }
    }
    const mates = blossom(
      edges.map(([a, b, cost]) => [a, b, 1e5 - cost]),
      true,
    );
    const best = edges.reduce((sum, [a, b, cost]) => sum + (mates[a] === b ? cost : 0), 0);
    expect(matchedCost(count, edges)).toBe(best);
  }
});

test("finds a planted optimum among 40,000 triangles", () => {
  // Costs are sums of vertex potentials plus a slack, and only the quads' diagonals have none.
  const random = seededRandom(3);
  const potentials = Array.from({ length: 40_000 }, () => Math.floor(1000 * random()));
  const edges = dualOfTorus(200, 100, () => 1 + Math.floor(1000 * random())).map(([a, b, slack]) => {
    return [a, b, potentials[a] + potentials[b] + (a >> 1 === b >> 1 ? 0 : slack)];
  });
  expect(matchedCost(40_000, edges)).toBe(potentials.reduce((a, b) => a + b));
});
