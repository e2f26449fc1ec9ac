import { expect, test } from "vitest";
import { LIMITS } from "../../../src/formats/limits.ts";
import { writePly } from "../../../src/formats/writers/ply.ts";
import { openShape } from "../../../src/pipeline/shape/folder.ts";
import { soup } from "../../support/spoil.ts";
import { BLOB, runFile, runMesh } from "./fixtures.ts";

test("a soup with too many vertices to hold is merged as it is read, and keeps its vertex order", async () => {
  const small = soup(BLOB);
  const count = small.positions.length / 3;
  const positions = new Float64Array(3 * (LIMITS.meshPositions + count));
  positions.set(small.positions, 3 * LIMITS.meshPositions);
  const triangles = small.triangles.map((vertex) => vertex + LIMITS.meshPositions);
  const [large, plain] = [await runFile("soup.ply", writePly({ positions, triangles })), await runMesh(small)];
  const [folder, expected] = [large, plain].map(({ store, result }) => openShape(store, result.shape));
  expect(await folder.vertices(LIMITS.meshPositions, count)).toEqual(await expected.vertices(0, count));
  expect((await folder.vertices(7, 1)).points.faces[0]).toBe(-1);
  expect(await folder.triangles()).toEqual(triangles);
  // The unused vertices are all at one place.
  expect(large.result.report.repairs).toMatchObject([
    { code: "unreferenced-vertices", count: 1 },
    { code: "welded-vertices", count: plain.result.report.repairs[0].count + LIMITS.meshPositions - 1 },
  ]);
});
