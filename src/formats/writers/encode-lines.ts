import { joinBytes } from "../bytes/source.ts";

const encoder = new TextEncoder();

/** UTF-8 for `count` lines, built in pieces, since one string of a million lines would take several times its size. */
export function encodeLines(count: number, line: (index: number) => string): Uint8Array<ArrayBuffer> {
  const pieces: Uint8Array[] = [];
  let text = "";
  for (let index = 0; index < count; index++) {
    text += `${line(index)}\n`;
    if (text.length < 2 ** 16 && index < count - 1) continue;
    pieces.push(encoder.encode(text));
    text = "";
  }
  return joinBytes(pieces);
}
