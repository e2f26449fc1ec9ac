type Column = Float64Array | Float32Array | Int32Array | Uint8Array;

/** The array itself if it is long enough, or else a copy with room to grow. */
export function withRoom<T extends Column>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.ceil(1.25 * length));
  larger.set(array);
  return larger;
}

/** The listed rows of a row-major table, with NaN for a row of -1. */
export function pickRows(values: ArrayLike<number>, width: number, rows: ArrayLike<number>): Float32Array {
  const picked = new Float32Array(width * rows.length);
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < width; k++) picked[width * i + k] = values[width * rows[i] + k];
  }
  return picked;
}
