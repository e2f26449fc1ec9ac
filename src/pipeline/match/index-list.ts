import { npyHeader } from "../../formats/npy.ts";
import type { SizedBody } from "../storage/object-store.ts";

const PIECE = 65_536;
const encoder = new TextEncoder();

/** Vertex indices, or -1, as a file of known size that is never held whole: a line each, a JSON array or int32. */
export function encodeIndices(indices: Int32Array, format: "txt" | "json" | "npy"): SizedBody {
  if (format === "npy") {
    const parts = [
      npyHeader(indices, [indices.length]),
      new Uint8Array(indices.buffer, indices.byteOffset, indices.byteLength),
    ];
    return { size: parts[0].length + parts[1].length, parts };
  }
  const [open, separator, close] = format === "json" ? ["[", ",", "]"] : ["", "\n", "\n"];
  function* parts(): Generator<Uint8Array> {
    for (let start = 0; start < indices.length; start += PIECE) {
      const text = indices.subarray(start, start + PIECE).join(separator);
      yield encoder.encode((start === 0 ? open : "") + text + (start + PIECE < indices.length ? separator : close));
    }
  }
  return { size: indices.reduce((size, index) => size + digits(index) + 1, open.length), parts: parts() };
}

function digits(index: number): number {
  let count = index < 0 ? 2 : 1;
  for (let power = 10; power <= index; power *= 10) count++;
  return count;
}
