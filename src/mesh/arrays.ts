type Column = Float64Array | Float32Array | Int32Array | Uint8Array;

/** The array itself if it is long enough, or else a copy with room to grow. */
export function withRoom<T extends Column>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.ceil(1.25 * length));
  larger.set(array);
  return larger;
}
