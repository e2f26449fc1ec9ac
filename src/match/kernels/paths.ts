// Shortest paths over a graph from many sources at once: a table has a row for each node and a column for each source.
import { floatAt, integerAt, setVector, vectorAt } from "../../linalg/kernels/shared/arrays";

/**
 * One sweep of Bellman and Ford's algorithm, through the rows in `order`. Returns whether any path became shorter.
 * Needs sources % 4 = 0.
 */
export function shortenPaths(
  table: usize,
  nodes: i32,
  sources: i32,
  order: usize,
  start: usize,
  items: usize,
  lengths: usize,
): bool {
  let shorter = i32x4.splat(0);
  for (let k = 0; k < nodes; k++) {
    const node = integerAt(order, k);
    const row = table + <usize>(node * sources) * 4;
    for (let link = integerAt(start, node), end = integerAt(start, node + 1); link < end; link++) {
      const other = table + <usize>(integerAt(items, link) * sources) * 4;
      const length = f32x4.splat(floatAt(lengths, link));
      for (let i = 0; i < sources >> 2; i++) {
        const least = f32x4.pmin(vectorAt(row, i), f32x4.add(vectorAt(other, i), length));
        shorter = v128.or(shorter, v128.xor(least, vectorAt(row, i)));
        setVector(row, i, least);
      }
    }
  }
  return v128.any_true(shorter);
}
