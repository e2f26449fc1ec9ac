import { FlateErrorCode, Inflate } from "fflate";
import { InputError } from "../../errors.ts";
import { type ByteSource, bytesSource, joinBytes, truncatedError } from "../bytes/source.ts";
import { checkByteLimit } from "../limits.ts";

/** Deflate expands at most 1032 times, so one step yields at most 8.5 MB. */
const STEP_BYTES = 2 ** 13;
/** No honest stream goes this far without output, and the decoder would keep all of it. */
const MOST_IDLE_BYTES = 2 ** 20;
/** Shapes compress some twenty times at best. Past this size, a stream that beats this ratio is not read on. */
const [TRUSTED_BYTES, MOST_RATIO] = [64 * 2 ** 20, 250];
export const MOST_HELD_BYTES = 8 * 2 ** 20;
/** What may be inflated and thrown away to reach the parts of one file: a few seconds. */
const MOST_SKIPPED_BYTES = 768 * 2 ** 20;

export interface Decoder {
  push(input: Uint8Array, final: boolean): void;
}

export function damagedError(name: string, cause: string): InputError {
  return new InputError(
    "damaged-archive",
    `${name}: the compressed data is damaged (${cause}). Copy or pack it again.`,
  );
}

/** Feeds a source to one of fflate's decoders in small steps, so that a bomb is stopped before it takes memory. */
export async function* inflateBlocks(
  name: string,
  source: ByteSource,
  create: (emit: (block: Uint8Array) => void) => Decoder = (emit): Decoder => new Inflate(emit),
): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  let total = 0;
  let consumed = 0;
  let idle = 0;
  const decoder = create((block) => {
    if (block.length === 0) return;
    idle = 0;
    total += block.length;
    checkByteLimit(name, total, "inflates to");
    if (total > Math.max(TRUSTED_BYTES, MOST_RATIO * consumed)) {
      const cause = `the file inflates to over ${MOST_RATIO} times its size, which no shape does`;
      throw new InputError("too-large", `${name}: ${cause}. Save the shape alone, or without compression.`);
    }
    output.push(block);
  });
  for await (const block of source.blocks(0)) {
    for (let at = 0; at < block.length; at += STEP_BYTES) {
      // A copy, as the decoder keeps the end of one input for the next.
      const input = new Uint8Array(block.subarray(at, at + STEP_BYTES));
      consumed += input.length;
      idle += input.length;
      if (idle > MOST_IDLE_BYTES) throw damagedError(name, "a long stretch yields nothing");
      push(name, decoder, input, false);
      yield* output.splice(0);
    }
  }
  push(name, decoder, new Uint8Array(0), true);
  yield* output;
}

function push(name: string, decoder: Decoder, input: Uint8Array, final: boolean): void {
  try {
    decoder.push(input, final);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as Error & { code?: number };
    if (code === FlateErrorCode.UnexpectedEOF) throw truncatedError(name, "inside its compressed data");
    throw damagedError(name, message);
  }
}

/**
 * For formats that are not read from front to back. A compressed source starts again at every jump, so a small one
 * is held in memory, and a large one may jump only so far.
 */
export async function seekable(name: string, source: ByteSource): Promise<ByteSource> {
  if (!source.verify) return source;
  const held = await holdIfSmall(source);
  if (held) return bytesSource(held);
  let skipped = 0;
  return {
    size: source.size,
    blocks(start: number): AsyncIterable<Uint8Array> {
      skipped += Math.min(start, MOST_SKIPPED_BYTES / 2);
      if (skipped <= MOST_SKIPPED_BYTES) return source.blocks(start);
      const cause = "the file has too many large parts to be read while compressed. Store it uncompressed.";
      throw new InputError("too-large", `${name}: ${cause}`);
    },
  };
}

async function holdIfSmall(source: ByteSource): Promise<Uint8Array | undefined> {
  if ((source.size ?? 0) > MOST_HELD_BYTES) return undefined;
  const blocks: Uint8Array[] = [];
  let size = 0;
  for await (const block of source.blocks(0)) {
    size += block.length;
    if (size > MOST_HELD_BYTES) return undefined;
    blocks.push(new Uint8Array(block));
  }
  return joinBytes(blocks);
}
