import { InputError } from "../../errors.ts";
import type { ShapeFolder } from "../shape/folder.ts";
import { unpackVertices, VERTEX_COLUMNS, type Vertices } from "../shape/vertex-table.ts";
import type { FieldQuery } from "./schema.ts";

/** Rows of vertices.npy to fetch at once. */
const WINDOW = 32_768;

/** The input vertices that a query answers for, in the order of its rows. */
export interface Selection {
  count: number;
  at(row: number): number;
}

export function selectVertices(query: Partial<FieldQuery>, total: number): Selection {
  const { vertices, start = 0, count = total, step = 1 } = query;
  if (vertices && [query.start, query.count, query.step].some((value) => value !== undefined)) {
    throw new InputError("invalid-query", "Give either `vertices` or a range (`start`, `count`, `step`), not both.");
  }
  const beyond = (vertices ?? [start]).find((vertex) => vertex >= total);
  if (beyond !== undefined) {
    throw new InputError(
      "vertex-out-of-range",
      `There is no vertex ${beyond}: the shape's run from 0 to ${total - 1}.`,
    );
  }
  if (vertices) return { count: vertices.length, at: (row) => vertices[row] };
  return { count: Math.ceil(Math.min(count, total - start) / step), at: (row) => start + row * step };
}

/** Reads rows `first` up to `end` of a selection, fetching each part of the file at most once. */
export async function readSelected(
  folder: ShapeFolder,
  selection: Selection,
  first: number,
  end: number,
): Promise<Vertices> {
  const rows = Int32Array.from({ length: end - first }, (_, i) => first + i).sort(
    (a, b) => selection.at(a) - selection.at(b),
  );
  const table = new Float64Array(VERTEX_COLUMNS * rows.length);
  for (let from = 0, to = 0; from < rows.length; from = to) {
    const start = selection.at(rows[from]);
    while (to < rows.length && selection.at(rows[to]) < start + WINDOW) to++;
    const stored = await folder.vertexRows(start, selection.at(rows[to - 1]) - start + 1);
    for (const row of rows.subarray(from, to)) {
      const source = VERTEX_COLUMNS * (selection.at(row) - start);
      for (let k = 0; k < VERTEX_COLUMNS; k++) table[VERTEX_COLUMNS * (row - first) + k] = stored[source + k];
    }
  }
  return unpackVertices(table);
}
