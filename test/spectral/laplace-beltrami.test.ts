import { expect, test } from "vitest";
import { multiply } from "../../src/linalg/sparse.ts";
import { laplaceBeltrami } from "../../src/spectral/laplace-beltrami.ts";
import { refineMesh } from "../../src/subdivision/refine.ts";
import { deformed, quadGrid, quadSphere, trapezohedron } from "../support/meshes.ts";
import { integrate, worst } from "./shapes.ts";

const sum = (values) => values.reduce((a, b) => a + b);
const bent = (mesh) => deformed(mesh, (x, y, z) => [x + 0.2 * z * z, 1.3 * y, z + 0.2 * x * y]);
const form = (matrix, { positions }) => sum(multiply(matrix, positions, 3).map((value, i) => value * positions[i]));

test.each([
  ["a closed surface", bent(quadSphere(2))],
  ["a high valence", refineMesh(bent(trapezohedron(12)))],
  ["an open surface", bent(quadGrid(6, 5, (u, v) => [u, v, u * v]))],
])("on %s, mass sums to the area, constants have no energy and the coordinates have twice the area", (_, surface) => {
  const { mass, stiffness } = laplaceBeltrami(surface);
  const [area] = integrate(surface, { columns: 1, at: ({ faces }) => new Float64Array(faces.length).fill(1) }, 8);
  expect(Math.abs(sum(mass.value) / area - 1)).toBeLessThan(1e-4);
  expect(worst(multiply(stiffness, new Float64Array(mass.rows).fill(1)))).toBeLessThan(1e-10);
  expect(form(stiffness, surface) / sum(mass.value)).toBeCloseTo(2, 10);
});

test.each([3, 5, 8, 20])("quadrature converges next to a vertex of valence %i", (valence) => {
  const surface = bent(trapezohedron(valence));
  const exact = laplaceBeltrami(surface, 24);
  const error = (pencil) =>
    worst(
      ["mass", "stiffness"].map(
        (key) => worst(pencil[key].value.map((x, i) => x - exact[key].value[i])) / worst(exact[key].value),
      ),
    );
  const [none, four, twelve] = [0, 4, 12].map((rings) => error(laplaceBeltrami(surface, rings)));
  expect(four).toBeLessThan(none / 10);
  expect(twelve).toBeLessThan(four / 10);
  expect(error(laplaceBeltrami(surface))).toBeLessThan(2e-3);
});

test("a function has the same integrals in the refined basis, where every Gauss point is new", () => {
  const coarse = bent(trapezohedron(7));
  const fine = refineMesh(coarse);
  const twist = (mesh) => deformed(mesh, (x, y, z) => [x + z, 2 * y, 0]);
  const [a, b] = [laplaceBeltrami(coarse), laplaceBeltrami(fine)];
  expect(form(a.mass, twist(coarse)) / form(b.mass, twist(fine))).toBeCloseTo(1, 3);
  expect(form(a.stiffness, twist(coarse)) / form(b.stiffness, twist(fine))).toBeCloseTo(1, 3);
});
