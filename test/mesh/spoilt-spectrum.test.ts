import { expect, test } from "vitest";
import { fitSurface } from "../../src/fit/fit-surface.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";
import { deformed, joined, quadGrid, quadSphere, triangulated } from "../support/meshes.ts";
import { SPOILERS } from "../support/spoil.ts";

const COUNT = 40;
const shape = deformed(triangulated(quadSphere(4)), (x, y, z) => [
  1.3 * x + 0.2 * y * y,
  y + 0.15 * Math.sin(3 * x),
  0.8 * z + 0.2 * x * y,
]);

function eigenvalues(mesh, controlVertices = 400) {
  return computeSpectrum(fitSurface(mesh, { controlVertices }).surface, { eigenpairs: COUNT + 1 }).values;
}

/** The greatest relative difference, after the zero. */
function worstError(found, expected) {
  return Math.max(...Array.from({ length: COUNT }, (_, i) => Math.abs(found[i + 1] / expected[i + 1] - 1)));
}

const clean = eigenvalues(shape);

test.each(Object.keys(SPOILERS))("the first 40 eigenvalues are within 1 per cent of the clean shape's: %s", (name) => {
  expect(worstError(eigenvalues(SPOILERS[name](shape)), clean)).toBeLessThan(0.01);
});

test.each([1e-9, 1e9])("scaling by %s divides the eigenvalues by its square", (scale) => {
  const found = eigenvalues(deformed(shape, (...p) => p.map((c) => c * scale)));
  expect(
    worstError(
      found.map((value) => value * scale ** 2),
      clean,
    ),
  ).toBeLessThan(0.01);
});

test("all faults at once", () => {
  const order = ["capped-holes", "t-junctions", "non-manifold-edges", "duplicate-faces", "mixed-winding", "specks"];
  const spoilt = [...order, "welded-vertices", "another order", "survey coordinates"].reduce(
    (mesh, name) => SPOILERS[name](mesh),
    shape,
  );
  expect(worstError(eigenvalues(spoilt), clean)).toBeLessThan(0.01);
});

test("two copies have every eigenvalue twice", () => {
  const found = eigenvalues(
    joined(
      shape,
      deformed(shape, (x, y, z) => [x + 4, y, z]),
    ),
    800,
  );
  expect(Math.abs(found[1])).toBeLessThan(1e-9);
  expect(worstError(found.with(1, 1), found.map((_, i) => clean[i >> 1]).with(1, 1))).toBeLessThan(0.01);
});

test("a rectangle of two triangles has its Neumann spectrum", () => {
  const exact = Array.from({ length: 144 }, (_, i) => Math.PI ** 2 * (((i % 12) / 1.5) ** 2 + Math.floor(i / 12) ** 2));
  const found = eigenvalues(triangulated(quadGrid(1, 1, (u, v) => [1.5 * u, v, 0])), 400);
  expect(
    worstError(
      found,
      exact.sort((a, b) => a - b),
    ),
  ).toBeLessThan(0.01);
});
