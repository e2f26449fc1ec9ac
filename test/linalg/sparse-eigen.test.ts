import { expect, test } from "vitest";
import { multiply } from "../../src/linalg/sparse.ts";
import { SparseEigensolver } from "../../src/linalg/sparse-eigen.ts";
import { distanceFromIdentity, graphPencil, torusGraph } from "./matrices.ts";

const solver = new SparseEigensolver();

function check(pencil, expected, shift) {
  const count = expected.length;
  const { values, vectors } = solver.smallest(pencil, count, shift);
  expect(values).toHaveLength(count);
  expect(Math.max(...values.map((value, k) => Math.abs(value - expected[k])))).toBeLessThan(1e-9);
  expect(distanceFromIdentity(vectors, multiply(pencil.mass, vectors, count), count)).toBeLessThan(1e-8);
  const residuals = multiply(pencil.stiffness, vectors, count).map((x, i) => x - values[i % count] * vectors[i]);
  expect(residuals.reduce((worst, x) => Math.max(worst, Math.abs(x)), 0)).toBeLessThan(1e-6);
}

test.each([1, 2, 7, 21, 90])(
  "the first %i pairs of a grid whose eigenvalues repeat more often than a block is wide",
  (count) => {
    const torus = torusGraph(25);
    check(torus, torus.values.slice(0, count), 0.02);
  },
);

test.each([
  [3, 9],
  [9, 20],
  [11, 121],
])("a grid of side %i, too small to iterate on, gives %i pairs", (side, count) => {
  const torus = torusGraph(side);
  check(torus, torus.values.slice(0, count), 0.1);
});

test("none of thirty equal limbs is missed", () => {
  const [limbs, length] = [30, 20];
  const edges = Array.from({ length: limbs * length }, (_, i) => [i + 1, i % length ? i : 0]);
  const swing = 2 - 2 * Math.cos(Math.PI / (2 * length + 1));
  const pencil = graphPencil(limbs * length + 1, edges);
  check(pencil, [0, ...Array(limbs - 1).fill(swing)], 0.002);
  check(pencil, [0, ...Array(10).fill(swing)], 0.002);
});

test("a Krylov space that closes at once is extended", () => {
  const star = graphPencil(
    300,
    Array.from({ length: 299 }, (_, i) => [0, i + 1]),
  );
  check(star, [0, ...Array(39).fill(1)], 0.5);
});
