/** Runs a query's chunk, which leaves its answer in the bucket, and streams that answer. */
import { type Chunk, chunkRequest } from "../../pipeline/engine/chunk.ts";
import { workKey } from "../../pipeline/storage/keys.ts";
import { callCompute } from "../compute/call-compute.ts";
import type { Environment } from "../environment.ts";
import { logError } from "../log.ts";
import { Problem } from "../problem.ts";
import { randomId } from "../secrets.ts";
import { requireObject } from "./download.ts";

interface StoredAnswer {
  contentType: string;
  /** Of an answer in several objects. */
  keys?: string[];
}

/** A key for something that one request needs. If the request is cut off, the sweep removes it with the checkpoints. */
export function scratchKey(tenant: string): string {
  return workKey({ tenant, id: "requests" }, randomId());
}

export async function removeScratch(env: Environment, keys: string[]): Promise<void> {
  await env.BUCKET.delete(keys).catch((error) => logError("scratch.kept", error, { keys }));
}

export async function answer<Input extends { answerKey: string }>(
  env: Environment,
  chunk: Chunk<Input, StoredAnswer>,
  input: Input,
): Promise<Response> {
  const result = await callCompute(env, chunkRequest(chunk, input));
  if (!result.ok) throw new Problem(result.cause === "input" ? 400 : 409, result.code, result.message);
  const { contentType, keys = [input.answerKey] } = result.output as StoredAnswer;
  // Opened here, so that a fault of the bucket is refunded rather than cutting short a paid answer.
  const first = await requireObject(env, keys[0]);
  const { readable, writable } = new IdentityTransformStream();
  const send = async (): Promise<void> => {
    for (const key of keys) {
      const { body } = key === first.key ? first : await requireObject(env, key);
      await body.pipeTo(writable, { preventClose: true });
    }
    await removeScratch(env, keys);
    await writable.close();
  };
  send().catch((error) => writable.abort(error).catch(() => {}));
  return new Response(readable, { headers: { "content-type": contentType } });
}

export function acceptedFormat({ headers }: Request): "json" | "npy" {
  return /npy|octet-stream/.test(headers.get("accept") ?? "") ? "npy" : "json";
}
