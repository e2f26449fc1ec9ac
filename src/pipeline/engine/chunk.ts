import type { Scope } from "../storage/keys.ts";
import type { ObjectStore } from "../storage/object-store.ts";

export const MEGABYTE = 2 ** 20;
/** No chunk may need more, so that one always fits an isolate's 128 MB beside the runtime. */
export const CHUNK_MEMORY = 96 * MEGABYTE;
/** The most work to plan for one chunk. It leaves a margin under 10 s of CPU, since work is only an estimate. */
export const CHUNK_WORK = 6000;

export interface Computed<Output> {
  /** Small JSON, without NaN or typed arrays: a Workflow step's result holds at most 1 MiB. */
  output: Output;
  /** Counted from sizes and iterations, never timed. One unit is about a millisecond of one core. */
  work: number;
}

/** A stateless, deterministic function from stored objects to stored objects. Its input is small JSON. */
export interface Chunk<Input, Output> {
  kind: string;
  /** Where the receipt goes that keeps it from being repeated. Null for a chunk that should always run. */
  scope(input: Input): Scope | null;
  /** Estimated peak in bytes: heap, typed arrays and wasm together. */
  memory(input: Input): number;
  /** Writes each key at most once, since R2 allows one write a second to a key. */
  run(store: ObjectStore, input: Input): Promise<Computed<Output>>;
}

/** JSON, to send over the compute binding. */
export interface ChunkRequest {
  kind: string;
  input: unknown;
  /** For admission: requests that share an isolate must not sum to more than `CHUNK_MEMORY`. */
  memory: number;
}

export interface ChunkSuccess<Output = unknown> extends Computed<Output> {
  ok: true;
  /** Wall time of the run that did the work, storage included. */
  milliseconds: number;
  /** Whether an earlier run had done it. The other fields are then that run's. */
  reused: boolean;
}

/** Trying the same request again cannot help. Faults that may pass, such as R2's, are thrown instead. */
export interface ChunkFailure {
  ok: false;
  cause: "input" | "solver" | "damage";
  code: string;
  message: string;
}

/** JSON, to send back over the compute binding and return from a Workflow step. */
export type ChunkResult<Output = unknown> = ChunkSuccess<Output> | ChunkFailure;

export function chunkRequest<Input>(chunk: Chunk<Input, unknown>, input: Input): ChunkRequest {
  return { kind: chunk.kind, input, memory: Math.min(Math.ceil(chunk.memory(input)), CHUNK_MEMORY) };
}
