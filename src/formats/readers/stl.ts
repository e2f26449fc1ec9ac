import { Cursor } from "../bytes/cursor.ts";
import { type ByteSource, viewOf } from "../bytes/source.ts";
import { quote } from "../place.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { LineScanner } from "../text/line-scanner.ts";
import { CornerIndex } from "./corner-index.ts";
import { goesOn, moreRecords, readBinaryRecords } from "./records.ts";

const [HEADER_BYTES, FACET_BYTES] = [84, 50];

/** Whether a file's size is just what the count in a binary STL header calls for. Its first word tells nothing. */
export function fitsBinaryStl(head: Uint8Array, size: number | undefined): boolean {
  return head.length >= HEADER_BYTES && size === HEADER_BYTES + FACET_BYTES * viewOf(head).getUint32(80, true);
}

export async function readBinaryStl(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const cursor = new Cursor(source);
  if (!(await cursor.fill(HEADER_BYTES))) throw out.place.truncated("inside its STL header");
  // A writer that cannot seek leaves the count at zero.
  const fitting = ((source.size ?? HEADER_BYTES) - HEADER_BYTES) / FACET_BYTES;
  const count = cursor.view.getUint32(80, true) || (Number.isInteger(fitting) ? fitting : 0);
  out.expect(0, count, HEADER_BYTES + FACET_BYTES * count, source.size);
  cursor.position = HEADER_BYTES;
  const corners = new CornerIndex(out);
  const run = { count, stride: FACET_BYTES, what: "triangles" };
  await readBinaryRecords(cursor, out, run, (view, start) => {
    for (let at = start + 12; at < start + 48; at += 12) {
      corners.add(view.getFloat32(at, true), view.getFloat32(at + 4, true), view.getFloat32(at + 8, true));
    }
    out.endFace();
  });
  if (await moreRecords(cursor, FACET_BYTES)) throw goesOn(out, run);
}

/** Any number of solids make one shape. The last must be closed, which is the only sign that the file is whole. */
export async function readTextStl(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const lines = new LineScanner(source, out.place);
  const corners = new CornerIndex(out);
  let size = 0;
  let isOpen = false;
  const readLine = (): boolean => {
    if (lines.accept("vertex")) {
      lines.need(3, "a vertex", 3);
      corners.add(lines.number(0), lines.number(1), lines.number(2));
      size++;
      isOpen = true;
    } else if (size > 0) {
      if (lines.unterminated) throw out.place.truncated("in the middle of a facet");
      if (size < 3) throw out.place.malformed(`a facet has ${size} of its 3 vertices before ${quote(lines.text())}`);
      out.endFace();
      size = 0;
    } else if (lines.accept("facet")) isOpen = true;
    else if (!lines.accept("endfacet") && !lines.accept("outer") && /^end\s*solid/i.test(lines.text())) isOpen = false;
    return true;
  };
  await lines.each(readLine, () => out.flush());
  if (isOpen) throw out.place.truncated('without the line "endsolid"');
}
