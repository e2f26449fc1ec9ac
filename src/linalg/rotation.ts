/** Rotations as 3 x 3 matrices, row-major. */

/**
 * Writes the rotation R that maximises trace(Rᵀ C), for C the sum of (to)(from)ᵀ. Its quaternion is the top eigenvector
 * of a symmetric 4 x 4 matrix (Horn 1987), found here by repeated squaring, which needs no start and copes with a flat C.
 */
export function nearestRotation(covariances: Float64Array, at: number, rotations: Float64Array): void {
  const xx = covariances[at];
  const yx = covariances[at + 1];
  const zx = covariances[at + 2];
  const xy = covariances[at + 3];
  const yy = covariances[at + 4];
  const zy = covariances[at + 5];
  const xz = covariances[at + 6];
  const yz = covariances[at + 7];
  const zz = covariances[at + 8];
  // The shift keeps the most negative eigenvalue from winning.
  const shift = Math.sqrt(xx * xx + xy * xy + xz * xz + yx * yx + yy * yy + yz * yz + zx * zx + zy * zy + zz * zz) || 1;
  let [a, b, c, d] = [xx + yy + zz + shift, yz - zy, zx - xz, xy - yx];
  let [e, f, g] = [xx - yy - zz + shift, xy + yx, zx + xz];
  let [h, i, j] = [yy - xx - zz + shift, yz + zy, zz - xx - yy + shift];
  for (let round = 0; round < MOST_SQUARINGS; round++) {
    const scale = 1 / (a + e + h + j) ** 2;
    const aa = (a * a + b * b + c * c + d * d) * scale;
    const ab = (a * b + b * e + c * f + d * g) * scale;
    const ac = (a * c + b * f + c * h + d * i) * scale;
    const ad = (a * d + b * g + c * i + d * j) * scale;
    const bb = (b * b + e * e + f * f + g * g) * scale;
    const bc = (b * c + e * f + f * h + g * i) * scale;
    const bd = (b * d + e * g + f * i + g * j) * scale;
    const cc = (c * c + f * f + h * h + i * i) * scale;
    const cd = (c * d + f * g + h * i + i * j) * scale;
    j = (d * d + g * g + i * i + j * j) * scale;
    a = aa;
    b = ab;
    c = ac;
    d = ad;
    e = bb;
    f = bc;
    g = bd;
    h = cc;
    i = cd;
    if (round > 0 && a + e + h + j > 1 - RANK_ONE) break;
  }
  const largest = Math.max(a, e, h, j);
  if (largest === a) writeRotation(rotations, at, a, b, c, d);
  else if (largest === e) writeRotation(rotations, at, b, e, f, g);
  else if (largest === h) writeRotation(rotations, at, c, f, h, i);
  else writeRotation(rotations, at, d, g, i, j);
}

const MOST_SQUARINGS = 40;
/** The other eigenvalues then hold about the square of this share, which is rounding. */
const RANK_ONE = 1e-8;

function writeRotation(rotations: Float64Array, at: number, w: number, x: number, y: number, z: number): void {
  const twice = 2 / (w * w + x * x + y * y + z * z);
  rotations[at] = 1 - twice * (y * y + z * z);
  rotations[at + 1] = twice * (x * y - w * z);
  rotations[at + 2] = twice * (x * z + w * y);
  rotations[at + 3] = twice * (x * y + w * z);
  rotations[at + 4] = 1 - twice * (x * x + z * z);
  rotations[at + 5] = twice * (y * z - w * x);
  rotations[at + 6] = twice * (x * z - w * y);
  rotations[at + 7] = twice * (y * z + w * x);
  rotations[at + 8] = 1 - twice * (x * x + y * y);
}
