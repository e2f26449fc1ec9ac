import fc from "fast-check";
import { expect, test } from "vitest";
import { bestTrial, nextVertexCount } from "../../src/fit/tolerance.ts";

function search(meanAt, tolerance, most) {
  const trials = [];
  for (let next = nextVertexCount(trials, tolerance, most); next !== null; ) {
    trials.push({ vertices: next, mean: meanAt(next) });
    next = nextVertexCount(trials, tolerance, most);
  }
  expect(trials.length).toBeLessThanOrEqual(7);
  return bestTrial(trials, tolerance);
}

test("the search ends near the least count, for any power law", () => {
  const exponents = fc.double({ min: 0.7, max: 1.5, noNaN: true });
  const property = fc.property(fc.integer({ min: 50, max: 4500 }), exponents, (needed, exponent) => {
    const { vertices } = search((count) => (needed / count) ** exponent, 1, 5000);
    expect(vertices).toBeGreaterThanOrEqual(needed);
    expect(vertices).toBeLessThan(1.2 * needed);
  });
  fc.assert(property, { seed: 1 });
});

test("a tolerance out of reach gives the most vertices allowed", () => {
  expect(search((count) => 1 + 1 / count, 0.9, 3000).vertices).toBe(3000);
});
