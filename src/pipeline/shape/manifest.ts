/** A shape's first and last chunks. Its manifest is written last, and outlives its checkpoints. */
import { type Chunk, MEGABYTE } from "../engine/chunk.ts";
import { areIntact } from "../engine/receipt.ts";
import { findRecord, readRecord, writeRecord } from "../storage/container.ts";
import { resultKey, type Scope } from "../storage/keys.ts";
import { DamagedObjectError, type ObjectStore } from "../storage/object-store.ts";
import { type ShapeFile, type WrittenFiles, writeFiles } from "./output-files.ts";
import type { ShapeReport } from "./report.ts";

export interface Manifest {
  report: ShapeReport;
  eigenvalues: number[];
  files: WrittenFiles;
}

export function readManifest(store: ObjectStore, shape: Scope): Promise<Manifest> {
  return readRecord<Manifest>(store, manifestKey(shape));
}

/** Gives the manifest of a shape that is finished and whole. It counts the work that the shape took back then. */
export const findChunk: Chunk<Scope, Manifest | null> = {
  kind: "shape.find",
  scope: () => null,
  memory: () => MEGABYTE,
  async run(store, shape) {
    const manifest = await findRecord<Manifest>(store, manifestKey(shape));
    if (manifest === null || !(await hasFiles(store, shape, manifest.files))) return { output: null, work: 0 };
    return { output: manifest, work: manifest.report.chunks.reduce((sum, { work }) => sum + work, 0) };
  },
};

/** Adds report.json to the other files, and then the manifest. */
export const finishChunk: Chunk<{ shape: Scope } & Manifest, WrittenFiles> = {
  kind: "shape.finish",
  scope: () => null,
  memory: () => MEGABYTE,
  async run(store, { shape, report, eigenvalues, files }) {
    if (!(await hasFiles(store, shape, files))) throw new DamagedObjectError("an output file is missing or altered");
    const text = new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`);
    const all = { ...files, ...(await writeFiles(store, shape, { "report.json": text })) };
    await writeRecord(store, manifestKey(shape), { report, eigenvalues, files: all } satisfies Manifest);
    return { output: all, work: 0 };
  },
};

export function fileSizes(files: WrittenFiles): Record<ShapeFile, number> {
  const sizes = Object.entries(files).map(([name, { size }]) => [name, size]);
  return Object.fromEntries(sizes);
}

function hasFiles(store: ObjectStore, shape: Scope, files: WrittenFiles): Promise<boolean> {
  const etags = Object.entries(files).map(([name, { etag }]) => [resultKey(shape, name), etag]);
  return areIntact(store, Object.fromEntries(etags));
}

function manifestKey(shape: Scope): string {
  return resultKey(shape, "manifest");
}
