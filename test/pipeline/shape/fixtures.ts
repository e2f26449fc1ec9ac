import { writeObj } from "../../../src/formats/writers/obj.ts";
import { SHAPE_FILES } from "../../../src/pipeline/shape/output-files.ts";
import { resultKey } from "../../../src/pipeline/storage/keys.ts";
import { MemoryStore } from "../../support/memory-store.ts";
import { deformed, quadSphere, triangulated } from "../../support/meshes.ts";
import { runShape, upload } from "../../support/pipeline.ts";

export const SMALL = { controlVertices: 60, eigenpairs: 10 };

export const BLOB = triangulated(deformed(quadSphere(3), (x, y, z) => [2 * x + 0.3 * y * y, y, 0.7 * z + 0.2 * x * x]));

export async function runFile(name, content, options = SMALL) {
  const store = new MemoryStore();
  const file = await upload(store, name, content);
  return { store, file, ...(await runShape(store, [file], options)) };
}

export function runMesh(mesh, options = SMALL) {
  return runFile("shape.obj", writeObj(mesh), options);
}

/** Of every output file but the report, which has timings. */
export function etagsOf(store, shape) {
  const names = Object.keys(SHAPE_FILES).filter((name) => name !== "report.json");
  return names.map((name) => store.objects.get(resultKey(shape, name)).etag);
}

export function computedSteps({ steps }) {
  return steps.filter(({ result }) => result.ok && !result.reused).map(({ name }) => name);
}
