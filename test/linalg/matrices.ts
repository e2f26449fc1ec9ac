/** The graph Laplacian of weighted edges [a, b, weight], and the identity in the same pattern. */
export function graphPencil(size, edges) {
  const rows = Array.from({ length: size }, (_, i) => new Map([[i, 0]]));
  const add = (i, j, value) => rows[i].set(j, (rows[i].get(j) ?? 0) + value);
  for (const [a, b, weight = 1] of edges) {
    add(a, a, weight);
    add(b, b, weight);
    add(a, b, -weight);
    add(b, a, -weight);
  }
  const entries = rows.flatMap((row, i) => [...row].sort((a, b) => a[0] - b[0]).map(([j, value]) => ({ i, j, value })));
  const rowStart = new Int32Array(size + 1);
  for (const [i, row] of rows.entries()) rowStart[i + 1] = rowStart[i] + row.size;
  const pattern = { rows: size, columns: size, rowStart, column: Int32Array.from(entries, ({ j }) => j) };
  return {
    stiffness: { ...pattern, value: Float64Array.from(entries, ({ value }) => value) },
    mass: { ...pattern, value: Float64Array.from(entries, ({ i, j }) => Number(i === j)) },
  };
}

/** A periodic grid, whose eigenvalues are known and repeat up to eight times. */
export function torusGraph(side) {
  const at = (i, j) => (i % side) * side + (j % side);
  const cells = Array.from({ length: side * side }, (_, k) => [Math.floor(k / side), k % side]);
  const edges = cells.flatMap(([i, j]) => [
    [at(i, j), at(i + 1, j)],
    [at(i, j), at(i, j + 1)],
  ]);
  const wave = (k) => 2 - 2 * Math.cos((2 * Math.PI * k) / side);
  return { ...graphPencil(side * side, edges), values: Float64Array.from(cells, ([i, j]) => wave(i) + wave(j)).sort() };
}

/** The largest entry of A^T B - I, for two row-major matrices of `width` columns. */
export function distanceFromIdentity(a, b, width) {
  let worst = 0;
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = i === j ? -1 : 0;
      for (let row = 0; row < a.length; row += width) sum += a[row + i] * b[row + j];
      worst = Math.max(worst, Math.abs(sum));
    }
  }
  return worst;
}
