/**
 * Writes twice the triangle's area vector to `normal`, and returns its roundness: 1 if it is equilateral, about 0.87
 * for half a square, and 0 if it has no area.
 */
export function triangleShape(positions: Float32Array, a: number, b: number, c: number, normal: Float64Array): number {
  const ux = positions[3 * b] - positions[3 * a];
  const uy = positions[3 * b + 1] - positions[3 * a + 1];
  const uz = positions[3 * b + 2] - positions[3 * a + 2];
  const vx = positions[3 * c] - positions[3 * a];
  const vy = positions[3 * c + 1] - positions[3 * a + 1];
  const vz = positions[3 * c + 2] - positions[3 * a + 2];
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  normal[0] = x;
  normal[1] = y;
  normal[2] = z;
  const halfSquares = ux * (ux - vx) + uy * (uy - vy) + uz * (uz - vz) + vx * vx + vy * vy + vz * vz;
  return Math.sqrt(3 * (x * x + y * y + z * z)) / (halfSquares + 1e-30);
}

/** The cosine of the angle between two vectors; 0 if either has no length. */
export function cosineBetween(a: Float64Array, b: Float64Array): number {
  const squares = (a[0] * a[0] + a[1] * a[1] + a[2] * a[2]) * (b[0] * b[0] + b[1] * b[1] + b[2] * b[2]);
  return squares > 0 ? (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / Math.sqrt(squares) : 0;
}

/** Orders two points of an xyz-interleaved array by x, then y, then z. */
export function comparePoints(positions: ArrayLike<number>, a: number, b: number): number {
  return (
    positions[3 * a] - positions[3 * b] ||
    positions[3 * a + 1] - positions[3 * b + 1] ||
    positions[3 * a + 2] - positions[3 * b + 2]
  );
}
