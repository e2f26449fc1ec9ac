/** Runs a query's chunk, which leaves its answer in the bucket, and streams that answer. */
import { type Chunk, chunkRequest } from "../../pipeline/engine/chunk.ts";
import { workKey } from "../../pipeline/storage/keys.ts";
import { callCompute } from "../compute/call-compute.ts";
import type { Environment } from "../environment.ts";
import { Problem } from "../problem.ts";
import { randomId } from "../secrets.ts";
import { download } from "./download.ts";

/** A key for something that one request needs. The sweep removes it with the checkpoints. */
export function scratchKey(tenant: string): string {
  return workKey({ tenant, id: "requests" }, randomId());
}

export async function answer<Input extends { answerKey: string }>(
  env: Environment,
  chunk: Chunk<Input, { contentType: string }>,
  input: Input,
): Promise<Response> {
  const result = await callCompute(env, chunkRequest(chunk, input));
  if (!result.ok) throw new Problem(result.cause === "input" ? 400 : 409, result.code, result.message);
  return download(env, input.answerKey, (result.output as { contentType: string }).contentType);
}

export function acceptedFormat({ headers }: Request): "json" | "npy" {
  return /npy|octet-stream/.test(headers.get("accept") ?? "") ? "npy" : "json";
}
