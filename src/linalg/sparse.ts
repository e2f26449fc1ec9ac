/** Compressed sparse rows. Row i has the entries `rowStart[i]` up to `rowStart[i + 1]`, with ascending columns. */
export interface SparseMatrix {
  rows: number;
  columns: number;
  rowStart: Int32Array;
  column: Int32Array;
  value: Float64Array;
}

/** The product with a row-major dense matrix of `width` columns, such as xyz-interleaved positions for a width of 3. */
export function multiply(matrix: SparseMatrix, dense: ArrayLike<number>, width: number = 1): Float64Array {
  const { rows, rowStart, column, value } = matrix;
  const result = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      const weight = value[entry];
      const from = column[entry] * width;
      for (let k = 0; k < width; k++) result[row * width + k] += weight * dense[from + k];
    }
  }
  return result;
}
