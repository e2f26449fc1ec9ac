import { describe, expect, test } from "vitest";
import { InputError } from "../../src/errors.ts";
import { boundingBox, surfaceArea, vertexNormals } from "../../src/mesh/measure.ts";
import { dotBetween } from "../../src/scan/arrays.ts";
import { fitScan, reconstructScan } from "../../src/scan/reconstruct.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { cloudOf, onSphere, onTorus, pointsOf, scatter, withNoise } from "../support/clouds.ts";
import { topologyOf } from "../support/topology.ts";

const SPHERE = scatter(1500, onSphere);
const CLOSED = { pieces: 1, euler: 2, boundaries: 0 };
const DISC = { pieces: 1, euler: 1, boundaries: 1 };

const reconstruct = (points, options) => reconstructScan(cloudOf(points), options);
const radialErrors = ({ positions }) => pointsOf(positions).map((point) => Math.abs(Math.hypot(...point) - 1));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const largest = (values) => values.reduce((a, b) => Math.max(a, b));
const inCube = (count, side) => scatter(count, (...uvw) => uvw.map((t) => side * (t - 0.5)), 7);

test.each([{ q: 5 }, { holes: "mend" }])("%o is refused before the points are looked at", (options) => {
  expect(() => fitScan(cloudOf([]), options)).toThrow(expect.objectContaining({ code: "invalid-option" }));
});

describe("closed scans", () => {
  test("a noisy sphere among outliers comes back whole, with its noise and their share", () => {
    const { mesh, report } = reconstruct([...withNoise(scatter(4000, onSphere), 0.01), ...inCube(1000, 4)]);
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
    expect(mean(radialErrors(mesh))).toBeLessThan(0.006);
    expect(Math.abs(report.noise / 0.01 - 1)).toBeLessThan(0.15);
    expect(Math.abs(report.outlierShare - 0.2)).toBeLessThan(0.015);
    expect(Math.abs(report.area / (4 * Math.PI) - 1)).toBeLessThan(0.03);
    const normals = vertexNormals(mesh);
    expect(mean(mesh.positions.map((x, i) => 3 * x * normals[i]))).toBeGreaterThan(0.98);
  });

  test("the fitted surface is nearer the truth than the noise is", () => {
    const { surface } = fitScan(cloudOf(withNoise(scatter(3000, onSphere), 0.02)), { controlVertices: 60 });
    expect(topologyOf(surface)).toMatchObject(CLOSED);
    expect(mean(radialErrors(tessellate(surface, 2)))).toBeLessThan(0.005);
  });

  test("a fit with more control vertices than the noise allows does not crumple", () => {
    const { surface } = fitScan(cloudOf(withNoise(SPHERE, 0.02)), { controlVertices: 500 });
    const limit = tessellate(surface, 2);
    expect(Math.abs(surfaceArea(limit) / (4 * Math.PI) - 1)).toBeLessThan(0.02);
    expect(mean(radialErrors(limit))).toBeLessThan(0.008);
  });

  test("the fit gets as many raw points as its size and the noise call for", () => {
    const points = scatter(3000, onSphere);
    const fitted = (noise) => reconstruct(withNoise(points, noise), { controlVertices: 40 }).report.fittedPoints;
    expect(Math.abs(fitted(0) / (36 * 40) - 1)).toBeLessThan(0.1);
    expect(fitted(0.03)).toBeGreaterThan(2900);
  });

  test("a hollow ball has two walls, and the inner one faces the cavity", () => {
    const inner = scatter(800, onSphere, 2).map((point) => point.map((x) => 0.6 * x));
    const { mesh, report } = reconstruct([...SPHERE, ...inner]);
    expect(topologyOf(mesh)).toMatchObject({ pieces: 2, euler: 4, boundaries: 0 });
    expect(Math.abs(report.area / (4 * Math.PI * 1.36) - 1)).toBeLessThan(0.03);
    const normals = pointsOf(vertexNormals(mesh));
    const facing = pointsOf(mesh.positions).map((point, i) => dotBetween(point, 0, normals[i], 0));
    expect(facing.every((height) => Math.abs(height - 1) < 0.1 || Math.abs(height + 0.6) < 0.1)).toBe(true);
  });

  test("a torus keeps its handle", () => {
    expect(topologyOf(reconstruct(scatter(1500, onTorus)).mesh)).toMatchObject({ ...CLOSED, euler: 0 });
  });

  test.each([60, 200])("%i points are enough for a sphere", (count) => {
    expect(topologyOf(reconstruct(scatter(count, onSphere)).mesh)).toMatchObject(CLOSED);
  });

  test("a part that is a hundred times more thinly scanned is not taken for outliers", () => {
    const { mesh, report } = reconstruct([
      ...scatter(500, onSphere),
      ...scatter(2500, (u, v) => onSphere(u / 20, v), 2),
    ]);
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
    expect(largest(radialErrors(mesh))).toBeLessThan(0.04);
    expect(report.outlierShare).toBeLessThan(0.01);
  });

  test("scan lines far apart still give a surface", () => {
    const rings = scatter(6000, (u, v) => onSphere((1 - Math.cos((Math.PI * (Math.floor(16 * u) + 0.5)) / 16)) / 2, v));
    const { mesh } = reconstruct(withNoise(rings, 0.001));
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
    expect(largest(radialErrors(mesh))).toBeLessThan(0.04);
  });

  test.each([2.5, 300])("two objects %d radii apart stay two", (apart) => {
    const other = scatter(500, onSphere, 2).map(([x, y, z]) => [apart + 0.6 * x, 0.6 * y, 0.6 * z]);
    expect(topologyOf(reconstruct([...SPHERE, ...other]).mesh)).toMatchObject({ pieces: 2, euler: 4, boundaries: 0 });
  });
});

describe("gaps and edges", () => {
  test("a scan from one side ends where its points do", () => {
    const { mesh, report } = reconstruct(SPHERE.filter(([, , z]) => z > 0.2));
    expect(topologyOf(mesh)).toMatchObject(DISC);
    expect(report.closed).toBe(false);
    expect(Math.abs(report.area / (1.6 * Math.PI) - 1)).toBeLessThan(0.1);
    expect(boundingBox(mesh.positions).min[2]).toBeGreaterThan(0.1);
  });

  test("an exactly flat grid of points gives a flat patch", () => {
    const grid = Array.from({ length: 400 }, (_, i) => [i % 20, Math.floor(i / 20), 3]);
    const mesh = tessellate(fitScan(cloudOf(grid), { controlVertices: 100 }).surface, 2);
    expect(topologyOf(mesh)).toMatchObject(DISC);
    const { min, max } = boundingBox(mesh.positions);
    for (const [found, truth] of [
      [min[0], 0],
      [max[0], 19],
      [min[1], 0],
      [max[1], 19],
    ])
      expect(Math.abs(found - truth)).toBeLessThan(0.6);
    expect(Math.max(3 - min[2], max[2] - 3)).toBeLessThan(0.05);
  });

  test("a small gap is closed and held, unless holes are kept", () => {
    const points = scatter(4000, onSphere).filter(([, , z]) => z < 0.96);
    const { mesh, target, report } = reconstruct(points);
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
    // The cap is 2% of the sphere, and the points' discs cover its edge.
    expect(report.filledShare).toBeGreaterThan(0.005);
    expect(report.filledShare).toBeLessThan(0.02);
    const light = pointsOf(target.positions).filter((_, i) => target.weights[i] < 1);
    expect(mean(light.map(([, , z]) => z * target.frame.size + target.frame.centre[2]))).toBeGreaterThan(0.93);
    expect(topologyOf(reconstruct(points, { holes: "keep" }).mesh)).toMatchObject(DISC);
  });

  test("a large opening stays open, unless holes are filled", () => {
    const points = SPHERE.filter(([, , z]) => z < 0.7);
    expect(topologyOf(reconstruct(points).mesh)).toMatchObject(DISC);
    expect(topologyOf(reconstruct(points, { holes: "fill" }).mesh)).toMatchObject(CLOSED);
  });
});

describe("sheets that lie near one another", () => {
  const tilted = ([x, y, z]) => [
    0.8 * x + 0.6 * z,
    0.6 * y + 0.8 * (0.8 * z - 0.6 * x),
    0.6 * (0.8 * z - 0.6 * x) - 0.8 * y,
  ];
  const squares = (gap) => scatter(2000, (u, v, w) => tilted([u, v, w < 0.5 ? 0 : gap]));
  const grids = (gap) =>
    Array.from({ length: 1800 }, (_, i) => [(i % 30) / 29, (Math.floor(i / 30) % 30) / 29, gap * (i >= 900)]);
  const bowls = scatter(2000, (u, v, w) => onSphere(0.5 + u / 2, v).map((x) => x * (w < 0.4 ? 0.7 : 1)));
  const folded = scatter(2000, (u, v) => {
    const along = (2 * u - 1) * (1 + 0.04 * Math.PI);
    const beyond = Math.abs(along) - 0.04 * Math.PI;
    return beyond > 0
      ? [beyond, v, 0.08 * Math.sign(along)]
      : [-0.08 * Math.cos(along / 0.08), v, 0.08 * Math.sin(along / 0.08)];
  });

  test.each([
    ["squares three spacings apart", squares(0.1), 2, 2],
    ["noisy squares", withNoise(squares(0.17), 0.004), 2, 2],
    ["regular grids", grids(0.14), 2, 2],
    ["regular grids, the other way up", grids(-0.14), 2, 2],
    ["nested bowls", bowls, 2, 2 * Math.PI * 1.49],
    ["the halves of a folded sheet", folded, 1, 2 + 0.08 * Math.PI],
  ])("%s are not joined at their rims", (_, points, pieces, area) => {
    const { mesh, report } = reconstruct(points);
    expect(topologyOf(mesh)).toMatchObject({ pieces, boundaries: pieces, euler: pieces });
    expect(Math.abs(report.area / area - 1)).toBeLessThan(0.05);
  });

  test("the fit of two squares reaches their edges", () => {
    const { surface } = fitScan(cloudOf(squares(0.15)), { controlVertices: 200 });
    expect(Math.abs(surfaceArea(tessellate(surface, 2)) / 2 - 1)).toBeLessThan(0.025);
  });

  test("the front and back of a ball are joined across a narrow band", () => {
    const { mesh } = reconstruct(scatter(3000, onSphere).filter(([, , z]) => Math.abs(z) > 0.11));
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
  });
});

describe("clouds as they are saved", () => {
  const points = scatter(400, onSphere);

  test("order, repeats and missing points change nothing", () => {
    const spoilt = [[Number.NaN, 0, 0], ...points.toReversed(), [0, Infinity, 0], ...points];
    expect(reconstruct(spoilt).mesh).toEqual(reconstruct(points).mesh);
  });

  test.each([
    [1e-9, 0],
    [1e9, 0],
    [1, 5e6],
  ])("a scale of %d at %d, with a stray point at 1e30", (scale, offset) => {
    const { mesh } = reconstruct([...points.map((point) => point.map((x) => offset + scale * x)), [1e30, 0, 0]]);
    expect(topologyOf(mesh)).toMatchObject(CLOSED);
    expect(largest(radialErrors({ positions: mesh.positions.map((x) => (x - offset) / scale) }))).toBeLessThan(0.05);
  });

  test.each([
    ["a handful of points", scatter(12, onSphere), "too-few-points"],
    ["one point many times", scatter(500, () => [1, 2, 3]), "too-few-points"],
    ["missing points only", scatter(500, () => [Number.NaN, 0, 0]), "too-few-points"],
    ["a line", scatter(2000, (u) => [u, 2 * u, -u]), "not-a-surface"],
    [
      "a noisy line",
      withNoise(
        scatter(2000, (u) => [u, 0, 0]),
        0.003,
      ),
      "not-a-surface",
    ],
    ["a circle", scatter(2000, (u) => onTorus(u, 0)), "not-a-surface"],
    ["a helix", scatter(2000, (u) => [Math.cos(12 * u), Math.sin(12 * u), 3 * u]), "not-a-surface"],
    ["a little uniform noise", inCube(60, 1), "not-a-surface"],
    ["uniform noise", inCube(5000, 1), "not-a-surface"],
    [
      "a Gaussian ball",
      withNoise(
        scatter(3000, () => [0, 0, 0]),
        1,
      ),
      "not-a-surface",
    ],
  ])("%s is refused", (_, cloud, code) => {
    expect(() => reconstruct(cloud)).toThrow(expect.objectContaining({ name: InputError.name, code }));
  });
});
