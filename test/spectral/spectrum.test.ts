import { expect, test } from "vitest";
import { InputError } from "../../src/errors.ts";
import { multiply } from "../../src/linalg/sparse.ts";
import { spectralDescriptor, spectralDistance } from "../../src/spectral/descriptor.ts";
import { laplaceBeltrami } from "../../src/spectral/laplace-beltrami.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";
import { distanceFromIdentity } from "../linalg/matrices.ts";
import { cube, deformed, joined, quadGrid, quadSphere, quadTorus } from "../support/meshes.ts";
import { through, tube, worst } from "./shapes.ts";

const ascending = (a, b) => a - b;
const relativeError = (values, expected) => worst(values.map((x, k) => (x === expected[k] ? 0 : x / expected[k] - 1)));
const lopsided = deformed(quadSphere(2), (x, y, z) => [2 * x + 0.3 * y * y, y + 0.2 * x * z, 0.7 * z + 0.1 * x * x]);
const placed = (mesh, scale, offset) => deformed(mesh, (x, y, z) => [y, z, x].map((c) => (c + offset) * scale));

function expectOrthonormal(surface, { values, vectors }) {
  const weighted = multiply(laplaceBeltrami(surface).mass, vectors, values.length);
  expect(distanceFromIdentity(vectors, weighted, values.length)).toBeLessThan(1e-8);
}

test("the sphere has the eigenvalue l(l + 1), 2l + 1 times", () => {
  const sphere = through(quadSphere(3));
  const spectrum = computeSpectrum(sphere, { eigenpairs: 64 });
  const expected = Array.from({ length: 64 }, (_, k) => Math.floor(Math.sqrt(k))).map((l) => l * (l + 1));
  expect(relativeError(spectrum.values, expected)).toBeLessThan(1e-3);
  expect(spectrum.area / (4 * Math.PI)).toBeCloseTo(1, 3);
  expectOrthonormal(sphere, spectrum);
});

test("an open tube has the Neumann spectrum", () => {
  const expected = [];
  for (let m = -6; m <= 6; m++) for (let n = 0; n < 9; n++) expected.push(m * m + ((n * Math.PI) / 4) ** 2);
  const { values } = computeSpectrum(tube(24, 24, 4), { eigenpairs: 20 });
  expect(relativeError(values, expected.sort(ascending))).toBeLessThan(2e-3);
});

test("a sheet with corners has nearly the spectrum of a rectangle", () => {
  const { values } = computeSpectrum(
    quadGrid(30, 20, (u, v) => [1.5 * u, v, 0]),
    { eigenpairs: 4 },
  );
  expect(
    relativeError(
      values,
      [0, 4 / 9, 1, 13 / 9].map((x) => x * Math.PI ** 2),
    ),
  ).toBeLessThan(5e-3);
});

test("a very long thin tube has the spectrum of a string", () => {
  const { values } = computeSpectrum(tube(8, 100, 5000), { eigenpairs: 10 });
  expect(
    relativeError(
      values,
      values.map((_, n) => ((n * Math.PI) / 5000) ** 2),
    ),
  ).toBeLessThan(1e-3);
});

test("the refined basis contains the control basis, so it lowers every eigenvalue towards the limit", () => {
  const [coarse, fine] = [0, 1].map((basisLevel) => computeSpectrum(lopsided, { eigenpairs: 60, basisLevel }));
  expect(fine.vectors).toHaveLength(386 * 60);
  expect(fine.values.every((value, k) => value <= coarse.values[k] * (1 + 1e-4))).toBe(true);
  expect(fine.values[59]).toBeLessThan(0.99 * coarse.values[59]);
  expect(fine.values[1] / coarse.values[1]).toBeCloseTo(1, 4);
});

test.each([
  [1e-9, 0],
  [1e9, 0],
  [3, 1e6],
])("scaling by %d after a turn and a move of %d changes only the units, and no sign", (scale, offset) => {
  const original = computeSpectrum(lopsided, { eigenpairs: 12 });
  const moved = computeSpectrum(placed(lopsided, scale, offset), { eigenpairs: 12 });
  expect(
    relativeError(
      moved.values.map((x) => x * scale ** 2),
      original.values,
    ),
  ).toBeLessThan(1e-8);
  expect(worst(moved.vectors.map((x, i) => x * scale - original.vectors[i]))).toBeLessThan(1e-5);
  expect(spectralDistance(spectralDescriptor(moved), spectralDescriptor(original))).toBeLessThan(1e-8);
});

test("components merge their spectra, even a thin one with far more than its area's share", () => {
  const parts = [lopsided, placed(tube(4, 40, 2000), 0.01, 500), placed(cube(), 1e-3, 0), placed(lopsided, 1, 9)];
  const whole = parts.reduce(joined);
  const spectrum = computeSpectrum(whole, { eigenpairs: 50 });
  const expected = parts.flatMap((part) => [...computeSpectrum(part, { eigenpairs: 50 }).values]).sort(ascending);
  expect(spectrum.values).toHaveLength(50);
  expect(relativeError(spectrum.values, expected)).toBeLessThan(1e-6);
  expect(spectrum.values.lastIndexOf(0)).toBe(3);
  expectOrthonormal(whole, spectrum);
});

test("more components than eigenpairs give only zeros", () => {
  const crowd = Array.from({ length: 6 }, (_, i) => placed(cube(), 1, 3 * i)).reduce(joined);
  const spectrum = computeSpectrum(crowd, { eigenpairs: 4 });
  expect([...spectrum.values]).toEqual([0, 0, 0, 0]);
  expectOrthonormal(crowd, spectrum);
});

test("a small basis gives all the eigenpairs that it has, and the cube's eight functions span only seven dimensions", () => {
  const spectrum = computeSpectrum(cube());
  expect(spectrum.values).toHaveLength(7);
  expect(spectrum.values[1] / computeSpectrum(cube(), { basisLevel: 1 }).values[1]).toBeCloseTo(1, 3);
  expectOrthonormal(cube(), spectrum);
  expect(computeSpectrum(joined(cube(), placed(cube(), 2, 5)), { basisLevel: 1 }).values).toHaveLength(52);
});

test("bad options and a surface without area are input errors", () => {
  for (const options of [{ eigenpairs: 0 }, { eigenpairs: 2.5 }, { basisLevel: 2 }]) {
    expect(() => computeSpectrum(cube(), options)).toThrow(InputError);
  }
  expect(() => computeSpectrum(placed(cube(), 0, 0))).toThrow(/no area/);
});

test("bending moves the descriptor far less than a change of shape does", () => {
  const bent = deformed(lopsided, (x, y, z) => [(6 + z) * Math.sin(x / 6), y, (6 + z) * Math.cos(x / 6)]);
  const [a, b, c] = [lopsided, bent, quadTorus(12, 8)].map((shape) =>
    spectralDescriptor(computeSpectrum(shape, { eigenpairs: 30 })),
  );
  expect(spectralDistance(a, b)).toBeLessThan(spectralDistance(a, c) / 10);
  expect(spectralDistance(a, c)).toBe(spectralDistance(c, a));
  expect(spectralDistance(a, a.subarray(0, 10))).toBe(0);
});
