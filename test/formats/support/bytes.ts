import { joinBytes } from "../../../src/formats/bytes/source.ts";

const WRITERS = {
  i1: "setInt8",
  u1: "setUint8",
  i2: "setInt16",
  u2: "setUint16",
  i4: "setInt32",
  u4: "setUint32",
  f4: "setFloat32",
  f8: "setFloat64",
  i8: "setBigInt64",
  u8: "setBigUint64",
};

/** Numbers in one of NumPy's types. */
export function pack(type, values, littleEndian = true) {
  const size = Number(type[1]);
  const view = new DataView(new ArrayBuffer(size * values.length));
  const convert = /[iu]8/.test(type) ? BigInt : Number;
  for (const [i, value] of values.entries()) view[WRITERS[type]](size * i, convert(value), littleEndian);
  return new Uint8Array(view.buffer);
}

/** Strings as UTF-8, and bytes as they are, in lists of any depth. */
export function bytesOf(...parts) {
  return joinBytes(parts.flat(9).map((part) => (typeof part === "string" ? new TextEncoder().encode(part) : part)));
}

export function patched(bytes, offset, patch) {
  const copy = bytes.slice();
  copy.set(patch, offset);
  return copy;
}

/** A source that gives a few bytes at a time, so that records cross blocks, and spoils each block once it is spent. */
export function trickle(bytes, step) {
  return {
    size: bytes.length,
    async *blocks(start) {
      for (let at = start; at < bytes.length; at += step) {
        const block = bytes.slice(at, at + step);
        yield block;
        block.fill(255);
      }
    },
  };
}
