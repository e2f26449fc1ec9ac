import type { ShapeBuilder } from "../shape-builder.ts";
import type { NamedSource } from "../types.ts";
import { IndexRange } from "./index-range.ts";
import { openTable, readTable, readTableRows } from "./table.ts";

/** TOSCA's pair of tables: x y z in one, and three vertex numbers, from 1, in the other. */
export async function readVertTri(vert: NamedSource, tri: NamedSource, out: ShapeBuilder): Promise<void> {
  out.place.name = vert.name;
  await readTable(vert.source, out);
  out.place.name = tri.name;
  out.place.moveTo(undefined);
  const layout = await openTable(tri.source, out);
  if (layout.numeric.length !== 3) {
    const cause = `the rows have ${layout.numeric.length} numbers, so which three are a triangle's is not clear`;
    throw out.place.error("ambiguous-file", `${cause}. Keep only the three vertex numbers.`);
  }
  const range = new IndexRange();
  const [a, b, c] = layout.numeric;
  await readTableRows(tri.source, layout, out, (lines) => {
    for (const column of layout.numeric) range.add(lines.number(column));
  });
  out.indexBase = range.base(out.vertexCount);
  await readTableRows(tri.source, layout, out, (lines) =>
    out.triangle(lines.number(a), lines.number(b), lines.number(c)),
  );
}
