import { CHUNK_MEMORY, type ChunkRequest } from "../../pipeline/engine/chunk.ts";
import { runChunk } from "../../pipeline/run-chunk.ts";
import { log, logError, messageOf } from "../log.ts";
import { storeOf } from "../storage/bucket.ts";
import { MemoryGate } from "./memory-gate.ts";

/** One for the isolate, whose 128 MB all concurrent requests share. */
const gate = new MemoryGate(CHUNK_MEMORY);

/** The far side of `callCompute`. It needs only the bucket, so a local host can run it in other processes. */
export async function serveChunk(request: Request, bucket: R2Bucket): Promise<Response> {
  const chunk = await request.json<ChunkRequest>();
  const fields = { job: request.headers.get("x-job-id"), kind: chunk.kind };
  try {
    const result = await gate.run(chunk.memory, () => runChunk(storeOf(bucket), chunk));
    log("chunk.ended", { ...fields, ...(result.ok ? { work: result.work, reused: result.reused } : result) });
    return Response.json(result);
  } catch (error) {
    logError("chunk.threw", error, fields);
    return new Response(messageOf(error), { status: 500 });
  }
}
