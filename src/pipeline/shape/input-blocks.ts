import type { ShapeSummary } from "../../formats/types.ts";
import { readRecord, writeRecord } from "../storage/container.ts";
import { type Scope, workKey } from "../storage/keys.ts";
import type { ObjectStore } from "../storage/object-store.ts";

/** Vertices in every block but the last. */
export const BLOCK_VERTICES = 131_072;

/** A run of the input's vertices or points, in the file's own order. */
export interface InputBlock {
  /** 3n, xyz interleaved; NaN where a scanner saw nothing. */
  positions: Float64Array;
  /** 3n. A cloud's are as its file gives them, if it does. A mesh's point outward. */
  normals?: Float32Array;
  /** Of a mesh: 1 for each vertex that repair found unused or dropped. */
  dropped?: Uint8Array;
}

/** What reading found. */
export interface InputSummary {
  kind: "mesh" | "cloud" | "surface";
  format: string;
  /** As the file counts them. */
  vertices: number;
  faces: number;
  /** [min, max] of the finite positions. */
  bbox: [number[], number[]];
}

export function blockCount(vertices: number): number {
  return Math.ceil(vertices / BLOCK_VERTICES);
}

function inputBlockKey(shape: Scope, block: number): string {
  return workKey(shape, `input-${block}`);
}

export function readInputBlock(store: ObjectStore, shape: Scope, block: number): Promise<InputBlock> {
  return readRecord<InputBlock>(store, inputBlockKey(shape, block));
}

export function writeInputBlock(store: ObjectStore, shape: Scope, block: number, content: InputBlock): Promise<void> {
  return writeRecord(store, inputBlockKey(shape, block), content);
}

export function summariseInput({ kind, format, vertexCount, faceCount, bbox }: ShapeSummary): InputSummary {
  return { kind, format, vertices: vertexCount, faces: faceCount, bbox };
}
