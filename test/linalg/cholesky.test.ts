import fc from "fast-check";
import { expect, test } from "vitest";
import { SolverError } from "../../src/errors.ts";
import { Arena } from "../../src/linalg/arena.ts";
import { BLOCK, SparseCholesky } from "../../src/linalg/cholesky.ts";
import { analyzePattern } from "../../src/linalg/cholesky-pattern.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { multiply } from "../../src/linalg/sparse.ts";
import { graphPencil, torusGraph } from "./matrices.ts";

function factorFor(matrix) {
  const pattern = analyzePattern(matrix);
  const arena = new Arena(SparseCholesky.bytes(pattern) + 8 * BLOCK * matrix.rows);
  return { pattern, block: arena.f64(BLOCK * matrix.rows), factor: new SparseCholesky(arena, pattern) };
}

test("solving undoes the product, on graphs from scattered to complete", () => {
  const property = fc.property(fc.integer({ min: 1, max: 120 }), fc.nat(12), fc.nat(), (size, density, seed) => {
    const random = seededRandom(seed);
    const pick = () => Math.floor(random() * size);
    const edges = Array.from({ length: (size * density * density) / 8 }, () => [pick(), pick(), random()]);
    const { stiffness, mass } = graphPencil(size, edges);
    const { pattern, block, factor } = factorFor(stiffness);
    expect(pattern.order.toSorted()).toEqual(Int32Array.from(pattern.order.keys()));
    const solution = block.map(random);
    const product = multiply(stiffness, solution, BLOCK).map((value, i) => value + 0.5 * solution[i]);
    const reorder = (values) =>
      values.map((_, i) => values[BLOCK * pattern.order[Math.floor(i / BLOCK)] + (i % BLOCK)]);
    block.set(reorder(product));
    factor.factorize(stiffness, 0.5, mass.value);
    factor.forward(block);
    factor.backward(block);
    expect(Math.max(...reorder(solution).map((value, i) => Math.abs(value - block[i])))).toBeLessThan(1e-11);
  });
  fc.assert(property, { seed: 3 });
});

test("inertia counts the eigenvalues below a bound", () => {
  const { stiffness, mass, values } = torusGraph(20);
  const { factor } = factorFor(stiffness);
  for (const bound of [-0.1, 0.01, 0.77, 3.3, 9]) {
    expect(factor.countNegative(stiffness, -bound, mass.value)).toBe(values.filter((value) => value < bound).length);
  }
  expect(() => factor.factorize(stiffness, -0.77, mass.value)).toThrow(SolverError);
});

test("the ordering leaves a tree without fill, and a grid with far less than its band", () => {
  const tree = graphPencil(
    500,
    Array.from({ length: 499 }, (_, i) => [i + 1, Math.floor(i / 3)]),
  );
  expect(analyzePattern(tree.stiffness).valueStart.at(-1)).toBeLessThan(2 * 500 + 10);
  const side = 80;
  expect(analyzePattern(torusGraph(side).stiffness).valueStart.at(-1)).toBeLessThan(0.3 * 2 * side ** 3);
});
