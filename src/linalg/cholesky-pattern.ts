import { minimumDegreeOrder } from "./minimum-degree.ts";
import type { SparseMatrix } from "./sparse.ts";

/**
 * Where the Cholesky factor of a reordered matrix has entries. Neighbouring columns with the same rows form a
 * supernode, stored as one dense row-major panel whose first rows are its own columns.
 */
export interface CholeskyPattern {
  /** The matrix row at each place of the elimination order. */
  order: Int32Array;
  /** The inverse of `order`. */
  place: Int32Array;
  supernodeOf: Int32Array;
  /** For each supernode, and once more at the end: its first column, its start in `rows`, and its panel's start. */
  columnStart: Int32Array;
  rowStart: Int32Array;
  valueStart: Int32Array;
  /** Ascending within a supernode. */
  rows: Int32Array;
  /** Entries that hold any panel, or any update that one panel makes to another. */
  workSize: number;
}

/** Wider panels waste their upper triangle and leave less of the work to the matrix product. */
const MAX_WIDTH = 24;

/** Orders a matrix with a symmetric pattern and finds the structure of its factor. Values are not read. */
export function analyzePattern(matrix: SparseMatrix): CholeskyPattern {
  const order = minimumDegreeOrder(matrix);
  const place = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) place[order[k]] = k;
  const { parent, heights } = eliminationTree(matrix, order, place);

  const supernodeOf = new Int32Array(order.length);
  const starts: number[] = [];
  for (let k = 0; k < order.length; k++) {
    const continues = k > 0 && parent[k - 1] === k && heights[k - 1] === heights[k] + 1;
    if (!continues || k - starts[starts.length - 1] === MAX_WIDTH) starts.push(k);
    supernodeOf[k] = starts.length - 1;
  }
  const columnStart = Int32Array.from([...starts, order.length]);
  const rowStart = new Int32Array(columnStart.length);
  const valueStart = new Int32Array(columnStart.length);
  let tallest = 0;
  for (let node = 0; node < starts.length; node++) {
    const height = heights[starts[node]];
    rowStart[node + 1] = rowStart[node] + height;
    valueStart[node + 1] = valueStart[node] + height * (columnStart[node + 1] - starts[node]);
    tallest = Math.max(tallest, height);
  }
  const rows = new Int32Array(rowStart[starts.length]);
  const workSize = (tallest + 1) * (MAX_WIDTH + 4);
  const pattern = { order, place, supernodeOf, columnStart, rowStart, valueStart, rows, workSize };
  listRows(matrix, parent, pattern);
  return pattern;
}

/** Row k of the factor has the columns on the tree's paths from its own entries up to k (Liu 1990). */
function eliminationTree(
  { rows: size, rowStart, column }: SparseMatrix,
  order: Int32Array,
  place: Int32Array,
): { parent: Int32Array; heights: Int32Array } {
  const parent = new Int32Array(size).fill(-1);
  const heights = new Int32Array(size).fill(1);
  const visitedBy = new Int32Array(size).fill(-1);
  for (let k = 0; k < size; k++) {
    for (let entry = rowStart[order[k]]; entry < rowStart[order[k] + 1]; entry++) {
      for (let j = place[column[entry]]; j < k && visitedBy[j] !== k; j = parent[j]) {
        if (parent[j] < 0) parent[j] = k;
        visitedBy[j] = k;
        heights[j]++;
      }
    }
  }
  return { parent, heights };
}

/** Walks the same paths, a supernode at a time. */
function listRows(matrix: SparseMatrix, parent: Int32Array, pattern: CholeskyPattern): void {
  const { order, place, supernodeOf, columnStart, rows } = pattern;
  const next = pattern.rowStart.slice();
  const visitedBy = new Int32Array(next.length).fill(-1);
  for (let k = 0; k < order.length; k++) {
    visitedBy[supernodeOf[k]] = k;
    rows[next[supernodeOf[k]]++] = k;
    for (let entry = matrix.rowStart[order[k]]; entry < matrix.rowStart[order[k] + 1]; entry++) {
      for (let j = place[matrix.column[entry]]; j < k && visitedBy[supernodeOf[j]] !== k; ) {
        const node = supernodeOf[j];
        visitedBy[node] = k;
        rows[next[node]++] = k;
        j = parent[columnStart[node + 1] - 1];
      }
    }
  }
}
