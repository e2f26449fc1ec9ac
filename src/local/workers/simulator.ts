/** Miniflare's R2 simulator, fed in large pieces. Left alone it hashes a body 4 KB at a time, at thrice the CPU time. */
// @ts-expect-error: the host supplies this module from Miniflare's package, which has no types for it.
import { R2BucketObject as Untyped } from "./r2-bucket.js";

const Simulator: new () => { fetch(request: Request): Promise<Response> } = Untyped;
const PIECE_BYTES = 2 ** 17;

export class R2BucketObject extends Simulator {
  override fetch(request: Request): Promise<Response> {
    const { body } = request;
    // The simulator reads its metadata from the body, and then pipes the rest through an identity stream.
    if (body !== null) body.pipeThrough = (): ReadableStream => inLargePieces(body);
    return super.fetch(request);
  }
}

function inLargePieces(body: ReadableStream): ReadableStream {
  const reader = body.getReader({ mode: "byob" });
  return new ReadableStream({
    async pull(controller: ReadableStreamDefaultController): Promise<void> {
      const { value, done } = await reader.readAtLeast(PIECE_BYTES, new Uint8Array(PIECE_BYTES));
      if (value?.length) controller.enqueue(value);
      if (done) controller.close();
    },
    cancel: (reason: unknown): Promise<void> => reader.cancel(reason),
  });
}
