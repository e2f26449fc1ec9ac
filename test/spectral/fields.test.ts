import { expect, test } from "vitest";
import { InputError } from "../../src/errors.ts";
import { curvatureField, normalField } from "../../src/spectral/curvature.ts";
import { eigenfunctionField } from "../../src/spectral/eigenfunctions.ts";
import { GeodesicSolver } from "../../src/spectral/geodesics.ts";
import { heatKernelField, waveKernelField } from "../../src/spectral/signatures.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";
import { evaluateSurface, LimitFunction } from "../../src/subdivision/evaluate.ts";
import { LimitBasis } from "../../src/subdivision/limit-basis.ts";
import { refineMesh } from "../../src/subdivision/refine.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { cube, deformed, quadGrid, quadSphere, quadTorus, trapezohedron } from "../support/meshes.ts";
import { integrate, placesAt, randomPlaces, rowsOf, through, worst } from "./shapes.ts";

const sphere = through(quadSphere(3));
const spectrum = computeSpectrum(sphere, { eigenpairs: 49 });
const places = randomPlaces(sphere, 150);

test("eigenfunctions are their coefficients in the limit basis", () => {
  const expected = rowsOf(new LimitFunction(new LimitBasis(sphere), spectrum.vectors, 49).sample(places), 49);
  const first = expected.flatMap((row) => row.slice(0, 7));
  expect(
    worst(
      eigenfunctionField(sphere, spectrum, 7)
        .at(places)
        .map((x, i) => x - first[i]),
    ),
  ).toBeLessThan(1e-12);
  expect(eigenfunctionField(sphere, spectrum, 500).columns).toBe(49);
});

test("both basis levels give the same low eigenfunctions at the same places", () => {
  const egg = deformed(quadSphere(2), (x, y, z) => [2 * x + 0.3 * x * x, y, 0.7 * z]);
  const [coarse, fine] = [0, 1].map((basisLevel) =>
    eigenfunctionField(egg, computeSpectrum(egg, { eigenpairs: 2, basisLevel })).at(randomPlaces(egg, 50)),
  );
  expect(worst(coarse.map((x, i) => x - fine[i]))).toBeLessThan(0.01 * worst(fine));
});

test("the heat kernel signature of the sphere is its known series", () => {
  const scales = [0.2, 0.5, 3];
  const series = scales.map((t) =>
    [0, 1, 2, 3, 4, 5, 6].reduce((s, l) => s + (2 * l + 1) * Math.exp(-l * (l + 1) * t), 0),
  );
  const values = heatKernelField(sphere, spectrum, { scales }).at(places);
  expect(worst(values.map((x, i) => (4 * Math.PI * x) / series[i % 3] - 1))).toBeLessThan(2e-3);
  const times = heatKernelField(sphere, spectrum, { count: 5 }).scales;
  expect(Math.exp(-times[0] * spectrum.values[48])).toBeCloseTo(1e-4, 10);
  expect(Math.exp(-times[4] * spectrum.values[1])).toBeCloseTo(1e-4, 10);
});

test("each band of the wave kernel signature is a probability, and a narrow one is a squared eigenfunction", () => {
  const egg = deformed(quadSphere(2), (x, y, z) => [3 * x, y, 0.7 * z]);
  const own = computeSpectrum(egg, { eigenpairs: 20 });
  expect(worst(integrate(egg, waveKernelField(egg, own, { count: 6 })).map((x) => x - 1))).toBeLessThan(1e-4);
  const points = randomPlaces(egg, 20);
  const functions = eigenfunctionField(egg, own, 2).at(points);
  const lowest = waveKernelField(egg, own, { scales: [-1000] }).at(points);
  expect(worst(lowest.map((x, i) => x - functions[2 * i + 1] ** 2))).toBeLessThan(1e-12);
});

test("a signature refuses a spectrum that is too short or belongs to another surface", () => {
  expect(() => waveKernelField(cube(), computeSpectrum(cube(), { eigenpairs: 1 }))).toThrow(/more eigenpairs/);
  expect(() => heatKernelField(cube(), spectrum)).toThrow(InputError);
  expect(() => heatKernelField(sphere, spectrum, { scales: [-1] })).toThrow(InputError);
});

test.each([1, 1e-9, 1e9])(
  "a sphere of radius %d has outward normals and that curvature, at its corners too",
  (radius) => {
    const scaled = deformed(sphere, (...p) => p.map((c) => radius * c));
    const { points, positions } = tessellate(sphere, 2);
    expect(
      worst(
        normalField(scaled)
          .at(points)
          .map((x, i) => x - positions[i]),
      ),
    ).toBeLessThan(0.01);
    const errors = curvatureField(scaled)
      .at(points)
      .map((x, i) => Math.abs(x * radius ** (i % 4 === 3 ? 2 : 1) - 1));
    expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(0.01);
    expect(worst(errors)).toBeLessThan(0.3);
  },
);

test("a torus has its known principal curvatures", () => {
  const torus = through(quadTorus(48, 32, 1, 0.4));
  const points = randomPlaces(torus, 300);
  const curvatures = rowsOf(curvatureField(torus).at(points), 4);
  const errors = rowsOf(evaluateSurface(torus, points), 3).flatMap(([x, y], i) => {
    const [k1, k2] = [2.5, (2.5 * (Math.hypot(x, y) - 1)) / Math.hypot(x, y)];
    return [k1, k2, (k1 + k2) / 2, k1 * k2].map((expected, k) => curvatures[i][k] - expected);
  });
  expect(worst(errors)).toBeLessThan(0.025);
});

test.each([
  ["a lumpy sphere", 2, deformed(quadSphere(2), (x, y, z) => [x + 0.5 * Math.sin(3 * y), y, z * (1.5 + x)])],
  ["a spindle", 2, refineMesh(trapezohedron(6))],
  ["a torus", 0, deformed(quadTorus(10, 6), (x, y, z) => [x, y, z + 0.4 * x * y])],
])("Gauss-Bonnet holds on %s", (_, euler, surface) => {
  expect(Math.abs(integrate(surface, curvatureField(surface))[3] / (2 * Math.PI) - euler)).toBeLessThan(0.02);
});

test.each([3, 5, 12])("curvature is continuous and bounded through a vertex of valence %i", (valence) => {
  const surface = deformed(trapezohedron(valence), (x, y, z) => [x, y, z + 0.2 * x * x]);
  const near = [
    [0, 0, 0],
    [2, 0, 0],
    [0, 1e-30, 0],
    [4, 1e-5, 1e-5],
  ];
  const means = rowsOf(curvatureField(surface).at(placesAt(...near, [0, 0.2, 0.2])), 4).map((row) => row[2]);
  for (const mean of means.slice(1, 4)) expect(mean).toBeCloseTo(means[0], 3);
  expect(means[0] / means[4]).toBeGreaterThan(0.3);
  expect(means[0] / means[4]).toBeLessThan(5);
});

test("a flat sheet is flat right into its corners", () => {
  const sheet = quadGrid(3, 3, (u, v) => [u, v + 0.2 * u * u, 0]);
  const { points } = tessellate(sheet, 1);
  expect(worst(curvatureField(sheet).at(points))).toBe(0);
  expect(
    worst(
      normalField(sheet)
        .at(points)
        .map((x, i) => x - Number(i % 3 === 2)),
    ),
  ).toBeLessThan(1e-9);
});

test.each([
  ["eigenfunctions", () => eigenfunctionField(sphere, spectrum)],
  ["a signature", () => waveKernelField(sphere, spectrum, { count: 9 })],
  ["normals", () => normalField(sphere)],
  ["curvature", () => curvatureField(sphere)],
  ["a distance", () => new GeodesicSolver(sphere).from(placesAt([0, 0, 0]))],
])("%s: ranges give the same rows as the whole, and only a point with no place gets NaN", (_, build) => {
  const field = build();
  const faces = places.faces.with(70, -1);
  const whole = field.at({ faces, uv: places.uv });
  const range = field.at({ faces: faces.subarray(61, 140), uv: places.uv.subarray(122, 280) });
  expect(range).toEqual(whole.slice(61 * field.columns, 140 * field.columns));
  expect([...whole].map(Number.isNaN)).toEqual([...whole].map((_, i) => Math.floor(i / field.columns) === 70));
});
