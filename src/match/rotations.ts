/** Each doubles the power, so the leading eigenvector wins even when it leads by a few percent. */
const SQUARINGS = 7;

/**
 * Writes the rotation R that maximises trace(Rᵀ S), row-major, to `out` from `at`. It is never a reflection.
 * The quaternion is the leading eigenvector of a 4 x 4 matrix (Horn 1987), found here by repeated squaring.
 *
 * @param s 3 x 3, row-major: the sum of target times source transposed
 */
export function bestRotation(s: Float64Array, out: Float32Array, at: number): void {
  let squares = 0;
  for (let i = 0; i < 9; i++) squares += s[i] * s[i];
  // No eigenvalue is below -√3 |S|, so this shift makes the largest one the largest in size too.
  const shift = Math.sqrt(3 * squares) || 1;
  let ww = shift + s[0] + s[4] + s[8];
  let xx = shift + s[0] - s[4] - s[8];
  let yy = shift - s[0] + s[4] - s[8];
  let zz = shift - s[0] - s[4] + s[8];
  let wx = s[7] - s[5];
  let wy = s[2] - s[6];
  let wz = s[3] - s[1];
  let xy = s[1] + s[3];
  let xz = s[2] + s[6];
  let yz = s[5] + s[7];
  for (let i = 0; i < SQUARINGS; i++) {
    const scale = 1 / (ww + xx + yy + zz) ** 2;
    const nextWx = wx * (ww + xx) + wy * xy + wz * xz;
    const nextWy = wy * (ww + yy) + wx * xy + wz * yz;
    const nextWz = wz * (ww + zz) + wx * xz + wy * yz;
    const nextXy = xy * (xx + yy) + wx * wy + xz * yz;
    const nextXz = xz * (xx + zz) + wx * wz + xy * yz;
    const nextYz = yz * (yy + zz) + wy * wz + xy * xz;
    ww = scale * (ww * ww + wx * wx + wy * wy + wz * wz);
    xx = scale * (xx * xx + wx * wx + xy * xy + xz * xz);
    yy = scale * (yy * yy + wy * wy + xy * xy + yz * yz);
    zz = scale * (zz * zz + wz * wz + xz * xz + yz * yz);
    wx = scale * nextWx;
    wy = scale * nextWy;
    wz = scale * nextWz;
    xy = scale * nextXy;
    xz = scale * nextXz;
    yz = scale * nextYz;
  }
  const largest = Math.max(ww, xx, yy, zz);
  if (ww === largest) writeQuaternion(ww, wx, wy, wz, out, at);
  else if (xx === largest) writeQuaternion(wx, xx, xy, xz, out, at);
  else if (yy === largest) writeQuaternion(wy, xy, yy, yz, out, at);
  else writeQuaternion(wz, xz, yz, zz, out, at);
}

/** Writes rotation `index` of `rotations` times (x, y, z) to `out`. */
export function rotate(
  rotations: Float32Array,
  index: number,
  x: number,
  y: number,
  z: number,
  out: Float64Array,
): void {
  const at = 9 * index;
  out[0] = rotations[at] * x + rotations[at + 1] * y + rotations[at + 2] * z;
  out[1] = rotations[at + 3] * x + rotations[at + 4] * y + rotations[at + 5] * z;
  out[2] = rotations[at + 6] * x + rotations[at + 7] * y + rotations[at + 8] * z;
}

function writeQuaternion(w: number, x: number, y: number, z: number, out: Float32Array, at: number): void {
  const scale = 2 / (w * w + x * x + y * y + z * z);
  out[at] = 1 - scale * (y * y + z * z);
  out[at + 1] = scale * (x * y - w * z);
  out[at + 2] = scale * (x * z + w * y);
  out[at + 3] = scale * (x * y + w * z);
  out[at + 4] = 1 - scale * (x * x + z * z);
  out[at + 5] = scale * (y * z - w * x);
  out[at + 6] = scale * (x * z - w * y);
  out[at + 7] = scale * (y * z + w * x);
  out[at + 8] = 1 - scale * (x * x + y * y);
}
