import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena } from "../../src/linalg/arena.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { symmetricEigen } from "../../src/linalg/symmetric-eigen.ts";
import { distanceFromIdentity } from "./matrices.ts";

const random = seededRandom(7);
const integers = (length) => Array.from({ length }, () => Math.floor(random() * 19) - 9);

test("the product kernel equals three plain loops, for any shape and either layout of A", () => {
  const side = fc.integer({ min: 0, max: 13 });
  const property = fc.property(side, side, fc.nat(600), fc.boolean(), (rows, columns, depth, transposed) => {
    const arena = new Arena(200_000);
    const stride = columns + 1;
    const [a, b, c] = [rows * depth, depth * stride, rows * stride].map((length) => arena.f64(integers(length)));
    const [aRow, aDepth] = transposed ? [1, rows] : [depth, 1];
    const expected = c.slice();
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) {
        for (let k = 0; k < depth; k++) expected[i * stride + j] += 2 * a[i * aRow + k * aDepth] * b[k * stride + j];
      }
    }
    const [left, right, out] = [a.byteOffset, b.byteOffset, c.byteOffset];
    arena.kernels.addProductF64(rows, columns, depth, 2, left, aRow, aDepth, right, stride, out, stride);
    expect(c).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test("the vector kernels equal plain loops at every remainder", () => {
  for (let length = 0; length < 10; length++) {
    const arena = new Arena(1000);
    const [a, b] = [arena.f64(integers(length)), arena.f64(integers(length + 1))];
    expect(arena.kernels.dotF64(length, a.byteOffset, b.byteOffset)).toBe(a.reduce((sum, x, i) => sum + x * b[i], 0));
    const expected = b.map((x, i) => (i < length ? x + 3 * a[i] : x));
    arena.kernels.addScaledF64(length, 3, a.byteOffset, b.byteOffset);
    expect(b).toEqual(expected);
  }
});

function checkDecomposition(size, entry) {
  const lower = Array.from({ length: size }, (_, i) => Array.from({ length: i + 1 }, (_, j) => entry(i, j)));
  const at = (i, j) => lower[Math.max(i, j)][Math.min(i, j)];
  const arena = new Arena(8 * size * (2 * size + 3));
  const matrix = arena.f64(size * size).fill(Number.NaN);
  for (const [i, row] of lower.entries()) matrix.set(row, i * size);
  const vectors = arena.f64(size * size);
  const values = symmetricEigen(arena, size, matrix, vectors);
  expect(values).toEqual(values.toSorted().reverse());
  expect(distanceFromIdentity(vectors, vectors, size)).toBeLessThan(1e-10);
  let worst = 0;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const rebuilt = values.reduce((sum, value, k) => sum + value * vectors[k * size + i] * vectors[k * size + j], 0);
      worst = Math.max(worst, Math.abs(rebuilt - at(i, j)));
    }
  }
  expect(worst).toBeLessThanOrEqual(1e-10 * Math.max(...values.map(Math.abs)));
}

test.each([
  ["one entry", 1, () => -3],
  ["zeros", 5, () => 0],
  ["the identity", 90, (i, j) => Number(i === j)],
  ["rank one", 90, () => 1],
  ["tiny entries", 20, () => 1e-200 * random()],
  ["huge entries", 20, () => 1e200 * random()],
  ["graded entries", 60, (i, j) => 0.6 ** (i + j) * random()],
  ["glued Wilkinson blocks", 105, (i, j) => (i === j ? Math.abs((i % 21) - 10) : i - j > 1 ? 0 : i % 21 ? 1 : 1e-12)],
])("the eigenpairs of %s are orthonormal and rebuild the matrix", (_, size, entry) => checkDecomposition(size, entry));

test("so do those of sparse matrices with many ties", () => {
  const property = fc.property(fc.integer({ min: 2, max: 40 }), fc.integer({ min: 1, max: 30 }), (size, rarity) =>
    checkDecomposition(size, () => Number(random() * rarity < 1)),
  );
  fc.assert(property, { seed: 2 });
});
