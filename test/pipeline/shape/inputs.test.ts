import { gzipSync, strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { readNpy } from "../../../src/formats/npy.ts";
import { writeColumns } from "../../../src/formats/writers/columns.ts";
import { writeObj } from "../../../src/formats/writers/obj.ts";
import { writePly } from "../../../src/formats/writers/ply.ts";
import { distanceBetween } from "../../../src/mesh/measure.ts";
import { optionsSchema } from "../../../src/pipeline/options.ts";
import { quoteShape } from "../../../src/pipeline/quote.ts";
import { archivePlan } from "../../../src/pipeline/shape/archive.ts";
import { openShape } from "../../../src/pipeline/shape/folder.ts";
import { BLOCK_VERTICES } from "../../../src/pipeline/shape/input-blocks.ts";
import { resultKey } from "../../../src/pipeline/storage/keys.ts";
import { evaluateSurface } from "../../../src/subdivision/evaluate.ts";
import { MemoryStore } from "../../support/memory-store.ts";
import { quadSphere } from "../../support/meshes.ts";
import { runInStore, runShape, upload } from "../../support/pipeline.ts";
import { BLOB, etagsOf, runFile, runMesh, SMALL } from "./fixtures.ts";

const plain = await runMesh(BLOB);

test("each vertex's place lies at its distance, and the report sums those up", async () => {
  const folder = openShape(plain.store, plain.result.shape);
  const { positions, points, distances } = await folder.vertices(0, Infinity);
  const places = evaluateSurface(await folder.surface(), points);
  expect(positions).toEqual(BLOB.positions.map((value) => value + 0));
  for (const [i, distance] of distances.entries())
    expect(distanceBetween(positions, i, places, i)).toBeCloseTo(distance, 5);
  const { mean, max } = plain.result.report.distance.inputToSurface;
  expect(mean).toBeCloseTo(distances.reduce((sum, value) => sum + value) / distances.length, 12);
  expect(max).toBe(Math.max(...distances));
  expect(max).toBeLessThan(0.03);
  expect(await folder.triangles()).toEqual(BLOB.triangles);
});

test("a zip's gzipped .vert and .tri give the files that the plain mesh does", async () => {
  const store = new MemoryStore();
  const zip = zipSync({
    "set/a.tri": writeColumns(
      BLOB.triangles.map((vertex) => vertex + 1),
      3,
    ),
    "set/README.md": strToU8("notes"),
    "set/a.vert.gz": gzipSync(writeColumns(BLOB.positions, 3)),
    "set/lone.tri": strToU8("1 2 3\n"),
  });
  const { result: shapes } = await runInStore(store, archivePlan, await upload(store, "set.zip", zip));
  expect(shapes.map((files) => files.map(({ name }) => name))).toEqual([
    ["set/a.vert.gz", "set/a.tri"],
    ["set/lone.tri"],
  ]);
  const { result } = await runShape(store, shapes[0], SMALL);
  expect(etagsOf(store, result.shape)).toEqual(etagsOf(plain.store, plain.result.shape));
  expect(await runShape(store, shapes[1], SMALL)).toMatchObject({ ok: false, code: "missing-companion" });
});

test("an archive with no shape in it says so", async () => {
  const store = new MemoryStore();
  const file = await upload(store, "notes.zip", zipSync({ "a.md": strToU8("text") }));
  expect(await runInStore(store, archivePlan, file)).toMatchObject({
    code: "empty-archive",
    message: expect.stringMatching(/^notes.zip/),
  });
});

test("a large file, in its many chunks, keeps its vertex order and gives the same surface", async () => {
  // Unused vertices put the mesh across the end of the first block, and leave the last with no answer at all.
  const offset = BLOCK_VERTICES - 100;
  const positions = new Float64Array(3 * (2 * BLOCK_VERTICES + 5));
  positions.set(BLOB.positions, 3 * offset);
  const triangles = BLOB.triangles.map((vertex) => vertex + offset);
  const { store, result, steps } = await runFile("large.ply", writePly({ positions, triangles }));
  expect(steps.map(({ name }) => name)).toEqual(expect.arrayContaining(["load", "repair", "target", "collapse 60"]));
  const [folder, expected] = [openShape(store, result.shape), openShape(plain.store, plain.result.shape)];
  expect(await folder.surface()).toEqual(await expected.surface());
  const count = BLOB.positions.length / 3;
  expect((await folder.vertices(offset, count)).points).toEqual((await expected.vertices(0, count)).points);
  const table = readNpy("vertices.npy", await store.get(resultKey(result.shape, "vertices.npy")));
  expect([...table.values.subarray(-7)]).toEqual([0, 0, 0, -1, NaN, NaN, NaN]);
  for (const measure of ["mean", "rms", "max"]) {
    expect(result.report.distance.inputToSurface[measure]).toBeCloseTo(
      plain.result.report.distance.inputToSurface[measure],
      12,
    );
  }
});

test("a compact surface file is analysed without a fit", async () => {
  const bytes = await plain.store.get(resultKey(plain.result.shape, "surface.ssf"));
  const { store, result, steps } = await runFile("again.ssf", bytes);
  expect(steps.map(({ request }) => request.kind)).not.toContain("shape.fit");
  expect(result.report).toMatchObject({ fit: null, distance: null, surface: plain.result.report.surface });
  expect(result.eigenvalues[9] / plain.result.eigenvalues[9]).toBeCloseTo(1, 3);
  const folder = openShape(store, result.shape);
  const { positions, points } = await folder.vertices(0, Infinity);
  const places = evaluateSurface(await folder.surface(), points);
  for (const [i, value] of positions.entries()) expect(places[i]).toBeCloseTo(value, 9);
});

test("a cloud is reconstructed, and its missing and stray points get no place", async () => {
  const positions = Float64Array.from([NaN, NaN, NaN, 1.6, 1.6, 1.6, ...quadSphere(4).positions]);
  const { store, result } = await runFile("ball.ply", writePly({ positions }));
  expect(result.eigenvalues[1]).toBeCloseTo(2, 1);
  expect(result.report.distance.inputToSurface.max).toBeLessThan(0.02);
  expect(result.report.scan.outlierShare).toBeGreaterThan(0);
  const { points } = await openShape(store, result.shape).vertices(0, 3);
  expect([...points.faces].map((face) => face >= 0)).toEqual([false, false, true]);
});

test("a tolerance is met with fewer control vertices than allowed", async () => {
  const tolerance = 1.5 * plain.result.report.distance.inputToSurface.mean;
  const { report } = (await runMesh(BLOB, { ...SMALL, controlVertices: 100, tolerance })).result;
  expect(report.fit.trials.length).toBeGreaterThan(1);
  expect(report.surface.controlVertices).toBeLessThan(80);
  expect(report.distance.inputToSurface.mean).toBeLessThanOrEqual(tolerance);
  expect(report.warnings).toEqual([]);
});

test("a tolerance out of reach, and more eigenpairs than there are, give warnings", async () => {
  const { report } = (await runMesh(BLOB, { controlVertices: 30, tolerance: 1e-9 })).result;
  expect(report.warnings).toEqual([
    expect.stringContaining("misses the tolerance"),
    expect.stringContaining("of the 200"),
  ]);
});

test.each([
  ["empty.off", "", "empty-file"],
  ["flat.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "no-surface"],
])("%s fails with its name, once", async (name, content, code) => {
  const failure = await runFile(name, content);
  expect(failure).toMatchObject({ ok: false, cause: "input", code });
  expect(failure.message.split(name)).toEqual(["", expect.any(String)]);
});

test("a file that is replaced before it is read is not stored under the old one's id", async () => {
  const store = new MemoryStore();
  const file = await upload(store, "a.obj", writeObj(BLOB));
  await upload(store, "a.obj", writeObj(BLOB).with(2, 48));
  expect(await runShape(store, [file], SMALL)).toMatchObject({ ok: false, code: "source-changed" });
});

test("the quote covers the counted work", () => {
  expect(quoteShape({ files: [plain.file], options: optionsSchema.parse(SMALL) })).toBeGreaterThan(plain.work);
});
