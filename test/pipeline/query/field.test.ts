import { expect, test } from "vitest";
import { readNpy } from "../../../src/formats/npy.ts";
import { readShape } from "../../../src/formats/read-shape.ts";
import { chunkRequest } from "../../../src/pipeline/engine/chunk.ts";
import { fieldChunk, quoteQuery } from "../../../src/pipeline/query/chunk.ts";
import { encodeField } from "../../../src/pipeline/query/encode.ts";
import { computeField } from "../../../src/pipeline/query/field.ts";
import { fieldAnswerSchema, fieldQuerySchema } from "../../../src/pipeline/query/schema.ts";
import { forgetSolver } from "../../../src/pipeline/query/solver-cache.ts";
import { runChunk } from "../../../src/pipeline/run-chunk.ts";
import { openShape, ShapeFolder } from "../../../src/pipeline/shape/folder.ts";
import { resultKey } from "../../../src/pipeline/storage/keys.ts";
import { quadSphere, triangulated } from "../../support/meshes.ts";
import { runMesh } from "../shape/fixtures.ts";

// A sphere of radius 2, and a last vertex that no face uses.
const SPHERE = triangulated(quadSphere(4));
const POSITIONS = Float64Array.from([...SPHERE.positions.map((value) => 2 * value + 0), 9, 9, 9]);
const UNUSED = SPHERE.positions.length / 3;

const stored = await runMesh(
  { positions: POSITIONS, triangles: SPHERE.triangles },
  { controlVertices: 200, eigenpairs: 16 },
);

async function ask(query) {
  const input = { shape: stored.result.shape, query: fieldQuerySchema.parse(query), answerKey: "answer" };
  const result = await runChunk(stored.store, chunkRequest(fieldChunk, input));
  if (!result.ok) return result;
  expect(result.work).toBe(quoteQuery(stored.result.report, input.query));
  const bytes = Buffer.concat(await Promise.all(result.output.keys.map((key) => stored.store.get(key))));
  if (query.format === "npy") return readNpy("answer", bytes);
  return fieldAnswerSchema.parse(JSON.parse(new TextDecoder().decode(bytes)));
}

function position(vertex) {
  return [...POSITIONS.subarray(3 * vertex, 3 * vertex + 3)];
}

test("normals point outward at the file's own vertices, and an unused one has none", async () => {
  const { shape, values } = await ask({ field: "normals", format: "npy" });
  expect(shape).toEqual([UNUSED + 1, 3]);
  expect(Math.max(...values.subarray(0, -3).map((value, i) => Math.abs(value - POSITIONS[i] / 2)))).toBeLessThan(0.05);
  expect([...values.subarray(-3)]).toEqual([NaN, NaN, NaN]);
});

test("mean curvature is one over the radius", async () => {
  const { names, values } = await ask({ field: "curvature", column: 2, count: UNUSED });
  expect(names).toEqual(["mean"]);
  expect(values.reduce((sum, value) => sum + value) / UNUSED).toBeCloseTo(0.5, 1);
});

test("the squares of the first four eigenfunctions sum to 4 / area everywhere", async () => {
  const { values } = await ask({ field: "eigenfunctions", columns: 4, step: 50 });
  for (const row of values) expect(Math.hypot(...row) ** 2 * 16 * Math.PI).toBeCloseTo(4, 1);
});

test("a wave kernel signature on a sphere is 1 / area, and a heat kernel falls towards it", async () => {
  const wave = await ask({ field: "wks", columns: 5, vertices: [7] });
  for (const value of wave.values[0]) expect(value * 16 * Math.PI).toBeCloseTo(1, 1);
  const heat = await ask({ field: "hks", columns: 5, vertices: [7] });
  expect(heat.scales).toHaveLength(5);
  expect(heat.values[0]).toEqual(heat.values[0].toSorted((a, b) => b - a));
  expect(heat.values[0][4] * 16 * Math.PI).toBeCloseTo(1, 1);
});

test("geodesics follow great circles from the nearer source", async () => {
  const from = [0, 100];
  const { values } = await ask({ field: "geodesic", from });
  const arc = (a, b) =>
    4 * Math.asin(Math.min(1, Math.hypot(...position(a).map((value, axis) => value - position(b)[axis])) / 4));
  const errors = values.slice(0, UNUSED).map((value, i) => Math.abs(value - Math.min(arc(i, 0), arc(i, 100))));
  expect(Math.max(...errors)).toBeLessThan(0.1);
  expect([values[0], values[100], values[UNUSED]]).toEqual([0, 0, null]);
});

test("chosen vertices come in the order asked, and a range stops at the end", async () => {
  const vertices = [900, 3, 900, UNUSED];
  expect((await ask({ field: "positions", vertices })).values).toEqual(vertices.map(position));
  const range = await ask({ field: "positions", start: UNUSED - 6, count: 100, step: 3 });
  expect(range.values).toEqual([UNUSED - 6, UNUSED - 3, UNUSED].map(position));
});

test("JSON that spans several objects holds the same values as .npy", async () => {
  const { values } = await ask({ field: "wks", columns: 500 });
  const array = await ask({ field: "wks", columns: 500, format: "npy" });
  expect(await stored.store.head("answer-2")).not.toBeNull();
  expect(values).toHaveLength(UNUSED + 1);
  expect(values.flat().every((value, i) => Object.is(value ?? NaN, array.values[i]))).toBe(true);
});

test.each([
  [{ field: "error", vertices: [UNUSED + 1] }, "vertex-out-of-range"],
  [{ field: "error", vertices: [1], step: 2 }, "invalid-query"],
  [{ field: "geodesic" }, "invalid-query"],
  [{ field: "geodesic", from: [UNUSED] }, "invalid-source"],
  [{ field: "eigenfunctions", column: 16 }, "invalid-query"],
])("%j is refused as %s", async (query, code) => {
  expect(await ask(query)).toMatchObject({ ok: false, cause: "input", code });
});

test("the output files alone give the same answer as the store, as text and as a PLY mesh", async () => {
  const folder = new ShapeFolder((name, range) => stored.store.get(resultKey(stored.result.shape, name), { range }));
  const encode = async (format) => {
    const answer = await computeField(folder, { field: "error" });
    return Buffer.concat(await Array.fromAsync(encodeField(answer, format, await folder.triangles())));
  };
  const { values } = await ask({ field: "error", format: "npy" });
  expect((await encode("txt")).toString().trim().split("\n").map(Number)).toEqual([...values]);
  expect(await readShape("error.ply", await encode("ply"))).toMatchObject({
    positions: POSITIONS,
    triangles: SPHERE.triangles,
  });
});

test("a folder with another shape's control mesh is refused", async () => {
  const report = new TextEncoder().encode(JSON.stringify(await openShape(stored.store, stored.result.shape).report()));
  const quad = new TextEncoder().encode("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
  const folder = new ShapeFolder(async (name) => (name === "report.json" ? report : quad));
  await expect(folder.surface()).rejects.toThrow("control.obj does not go with report.json");
});

test("a geodesic is the same whether or not its factorisation was kept", async () => {
  await ask({ field: "geodesic", from: [900] });
  const kept = await ask({ field: "geodesic", from: [5] });
  forgetSolver();
  expect(await ask({ field: "geodesic", from: [5] })).toEqual(kept);
});
