import { Cursor } from "../bytes/cursor.ts";
import { type ByteSource, decodedSource, truncatedError } from "../bytes/source.ts";
import { damagedError } from "./inflate.ts";

const FARTHEST_MATCH = 2 ** 13;
const LONGEST_MATCH = 264;
const LONGEST_TOKEN = 33;
const BLOCK_BYTES = 2 ** 16;

/** The `size` bytes that Lehmann's LZF, as in PCD files, has packed into `source`. */
export function lzfSource(name: string, source: ByteSource, size: number): ByteSource {
  return decodedSource(size, async function* (): AsyncGenerator<Uint8Array> {
    const cursor = new Cursor(source);
    const window = new Uint8Array(FARTHEST_MATCH + BLOCK_BYTES + LONGEST_MATCH);
    for (let total = 0, start = 0; total < size; ) {
      const isLast = !(await cursor.fill(LONGEST_TOKEN));
      const end = decode(cursor, isLast ? cursor.end : cursor.end - LONGEST_TOKEN + 1, window, start);
      if (end === start || cursor.available < 0) throw truncatedError(name, "inside its compressed points");
      total += end - start;
      if (end < 0 || total > size) throw damagedError(name, "it does not unpack to the declared points");
      yield window.slice(start, end);
      start = Math.min(end, FARTHEST_MATCH);
      window.copyWithin(0, end - start, end);
    }
  });
}

/** Decodes the tokens that start before `limit` while the window has room. Returns its new end, or -1 on damage. */
function decode(cursor: Cursor, limit: number, window: Uint8Array, start: number): number {
  const { bytes } = cursor;
  let at = cursor.position;
  let end = start;
  while (at < limit && end + LONGEST_MATCH <= window.length) {
    const control = bytes[at++];
    if (control < 32) {
      for (let i = 0; i <= control; i++) window[end++] = bytes[at++];
      continue;
    }
    const length = 2 + (control >> 5) + (control >> 5 === 7 ? bytes[at++] : 0);
    let from = end - 1 - (((control & 31) << 8) | bytes[at++]);
    if (from < 0) return -1;
    for (let i = 0; i < length; i++) window[end++] = window[from++];
  }
  cursor.position = at;
  return end;
}
