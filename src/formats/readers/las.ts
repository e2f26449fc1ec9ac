import { Cursor } from "../bytes/cursor.ts";
import { readScalar } from "../bytes/scalars.ts";
import { type ByteSource, readBytes, viewOf } from "../bytes/source.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { readBinaryRecords } from "./records.ts";

const [SHORTEST_HEADER, HEADER_1_4, SHORTEST_RECORD] = [227, 375, 20];

/** ASPRS LAS 1.0 to 1.4. Every point format starts with three integers, which the header scales and offsets. */
export async function readLas(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const bytes = await readBytes(source, 0, HEADER_1_4);
  if (bytes.length < SHORTEST_HEADER) throw out.place.truncated("inside its LAS header");
  const header = viewOf(bytes);
  if (bytes[104] & 0xc0) {
    throw out.place.error("unsupported-format", "compressed LAZ is not read. Convert it to LAS with laszip or PDAL.");
  }
  const start = header.getUint32(96, true);
  const stride = header.getUint16(105, true);
  if (start < SHORTEST_HEADER || stride < SHORTEST_RECORD) throw out.place.malformed("the LAS header is broken");
  const hasLongCount = bytes[25] >= 4 && bytes.length === HEADER_1_4;
  const count = (hasLongCount && readScalar(header, 247, "u8", true)) || header.getUint32(107, true);
  out.expect(count, 0, start + count * stride, source.size);
  const [scaleX, scaleY, scaleZ, x, y, z] = [0, 1, 2, 3, 4, 5].map((i) => header.getFloat64(131 + 8 * i, true));
  if (scaleX * scaleY * scaleZ === 0) throw out.place.malformed("a scale factor in the LAS header is zero");
  await readBinaryRecords(new Cursor(source, start), out, { count, stride, what: "points" }, (view, at) => {
    out.vertex(
      view.getInt32(at, true) * scaleX + x,
      view.getInt32(at + 4, true) * scaleY + y,
      view.getInt32(at + 8, true) * scaleZ + z,
    );
  });
}
