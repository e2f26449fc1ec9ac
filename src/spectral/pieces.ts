import type { SparseMatrix } from "../linalg/sparse.ts";
import type { Pencil } from "../linalg/sparse-eigen.ts";
import { DisjointSets } from "../mesh/disjoint-sets.ts";
import { groupByKey, nextInQuad } from "../mesh/half-edges.ts";

/** The eigenproblem of one connected component of a surface. */
export interface Piece extends Pencil {
  /** The rows of the whole problem that it has, ascending. */
  rows: Int32Array;
  /** How many independent functions it has. */
  dimension: number;
  area: number;
}

/** The components that have any area, largest first. They may share the pencil's arrays, and alter them. */
export function splitIntoPieces({ mass, stiffness }: Pencil, quads: Int32Array): Piece[] {
  const corners = groupByKey(quads, mass.rows).start;
  const sets = new DisjointSets(mass.rows);
  for (let h = 0; h < quads.length; h++) sets.unite(quads[h], quads[nextInQuad(h)]);
  const partOf = new Int32Array(mass.rows);
  let count = 0;
  for (let row = 0; row < mass.rows; row++) partOf[row] = sets.find(row) === row ? count++ : partOf[sets.find(row)];
  const { start, items } = groupByKey(partOf, count);
  const localRow = new Int32Array(mass.rows);
  for (let i = 0; i < items.length; i++) localRow[items[i]] = i - start[partOf[items[i]]];
  const pieces = Array.from({ length: count }, (_: unknown, part: number): Piece => {
    const rows = items.subarray(start[part], start[part + 1]);
    const own = (matrix: SparseMatrix): SparseMatrix => (count === 1 ? matrix : restrict(matrix, rows, localRow));
    const piece = { rows, mass: own(mass), stiffness: own(stiffness), dimension: rows.length, area: 0 };
    for (let i = 0; i < piece.mass.value.length; i++) piece.area += piece.mass.value[i];
    // The functions of a cube are dependent: with alternating signs they sum to
    // nothing. So one coefficient can be tied to zero, which loses no function.
    if (rows.length === 8 && rows.every((row: number): boolean => corners[row + 1] - corners[row] === 3)) {
      piece.stiffness.value[0] += 1;
      piece.dimension--;
    }
    return piece;
  });
  pieces.sort((a: Piece, b: Piece): number => b.area - a.area);
  return pieces.filter(({ area }: Piece): boolean => area > Number.EPSILON * pieces[0].area);
}

function restrict(matrix: SparseMatrix, rows: Int32Array, localRow: Int32Array): SparseMatrix {
  const rowStart = new Int32Array(rows.length + 1);
  for (const [i, row] of rows.entries())
    rowStart[i + 1] = rowStart[i] + matrix.rowStart[row + 1] - matrix.rowStart[row];
  const column = new Int32Array(rowStart[rows.length]);
  const value = new Float64Array(column.length);
  for (const [i, row] of rows.entries()) {
    for (let entry = matrix.rowStart[row], next = rowStart[i]; next < rowStart[i + 1]; entry++, next++) {
      column[next] = localRow[matrix.column[entry]];
      value[next] = matrix.value[entry];
    }
  }
  return { rows: rows.length, columns: rows.length, rowStart, column, value };
}
