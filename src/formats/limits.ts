/** The largest input that is read. Anything larger is refused before memory is set aside for it. */
export const LIMITS = {
  /** Of one file, after any decompression. */
  bytes: 512 * 2 ** 20,
  /** Points of a cloud, or vertices of a mesh. */
  vertices: 5_000_000,
  /** After polygons are split. */
  triangles: 1_500_000,
} as const;

/** A count as messages print it: 1,500,000. */
export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}
