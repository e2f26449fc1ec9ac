import { findRecord, writeRecord } from "../storage/container.ts";
import { digestJson } from "../storage/digest.ts";
import { workKey } from "../storage/keys.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import type { Chunk, ChunkResult, ChunkSuccess } from "./chunk.ts";
import { failureOf } from "./failure.ts";

/** Written after all of a chunk's objects, so that it exists only if the chunk finished. */
interface Receipt<Output> {
  result: ChunkSuccess<Output>;
  /** The etag of each object that the chunk wrote, by key. */
  objects: Record<string, string>;
}

/** Runs a chunk, unless its receipt shows that it has run and all that it wrote is still there. */
export async function runOnce<Input, Output>(
  store: ObjectStore,
  chunk: Chunk<Input, Output>,
  input: Input,
): Promise<ChunkResult<Output>> {
  try {
    const scope = chunk.scope(input);
    if (scope === null) return (await compute(store, chunk, input)).result;
    const key = workKey(scope, `receipts/${chunk.kind}-${await digestJson(input)}`);
    const found = await findRecord<Receipt<Output>>(store, key);
    if (found !== null && (await areIntact(store, found.objects))) return { ...found.result, reused: true };
    const receipt = await compute(store, chunk, input);
    await writeRecord(store, key, receipt);
    return receipt.result;
  } catch (error) {
    const failure = failureOf(error);
    if (failure === null) throw error;
    return failure;
  }
}

/** Whether each key still has the given etag. */
export async function areIntact(store: ObjectStore, objects: Record<string, string>): Promise<boolean> {
  const checks = Object.entries(objects).map(async ([key, etag]) => (await store.head(key))?.etag === etag);
  return (await Promise.all(checks)).every(Boolean);
}

async function compute<Input, Output>(
  store: ObjectStore,
  chunk: Chunk<Input, Output>,
  input: Input,
): Promise<Receipt<Output>> {
  const objects: Record<string, string> = {};
  // A Worker's clock only moves at I/O. A chunk ends with a write, so the span does include its CPU time.
  const start = Date.now();
  const { output, work } = await chunk.run(notingWrites(store, objects), input);
  const milliseconds = Date.now() - start;
  return { result: { ok: true, output, work: Math.ceil(work), milliseconds, reused: false }, objects };
}

function notingWrites(store: ObjectStore, objects: Record<string, string>): ObjectStore {
  return {
    head: (key) => store.head(key),
    get: (key, options) => store.get(key, options),
    stream: (key, options) => store.stream(key, options),
    delete: (key) => store.delete(key),
    put: async (key, body) => {
      const info = await store.put(key, body);
      objects[key] = info.etag;
      return info;
    },
  };
}
