import { npyHeader } from "../../formats/npy.ts";
import { bytesOf } from "./container.ts";
import type { SizedBody } from "./object-store.ts";

type Values = Float64Array | Int32Array;

/** A row-major .npy file from its values in consecutive pieces, none of which is copied. */
export function npyBody(
  type: Float64ArrayConstructor | Int32ArrayConstructor,
  shape: number[],
  pieces: Iterable<Values> | AsyncIterable<Values>,
): SizedBody {
  const header = npyHeader(new type(0), shape);
  async function* parts(): AsyncGenerator<Uint8Array> {
    yield header;
    for await (const piece of pieces) if (piece.length > 0) yield bytesOf(piece);
  }
  const count = shape.reduce((product, length) => product * length, 1);
  return { size: header.length + count * type.BYTES_PER_ELEMENT, parts: parts() };
}
