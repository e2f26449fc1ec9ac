// The search for the point that a sample's largest inscribed ball touches.
import { floatAt, integerAt, vectorAt } from "../../linalg/kernels/shared/arrays";
import { plusProduct } from "../../linalg/kernels/shared/vectors";

/** Four squared distances and four diameters. */
const lanes = memory.data(32, 16);

/** The dot products of four pairs of vectors, given by coordinate. */
function dots(x: v128, y: v128, z: v128, a: v128, b: v128, c: v128): v128 {
  return plusProduct(plusProduct(f32x4.mul(x, a), y, b), z, c);
}

/**
 * The point behind point i that faces away from it and allows the smallest ball, or i itself if there is none.
 * Needs count % 4 = 0.
 *
 * @param rows six of `stride` numbers: the points' x, y and z, and their normals'
 * @param waysRound the distances along the surface from point i to each cell
 * @param longest a way round may be so many times the way through, and `slack` more
 */
export function findOpposite(
  i: i32,
  count: i32,
  rows: usize,
  stride: i32,
  cells: usize,
  waysRound: usize,
  longest: f32,
  slack: f32,
): i32 {
  const row = stride >> 2;
  const pointX = f32x4.splat(floatAt(rows, i));
  const pointY = f32x4.splat(floatAt(rows, stride + i));
  const pointZ = f32x4.splat(floatAt(rows, 2 * stride + i));
  const inwardX = f32x4.splat(-floatAt(rows, 3 * stride + i));
  const inwardY = f32x4.splat(-floatAt(rows, 4 * stride + i));
  const inwardZ = f32x4.splat(-floatAt(rows, 5 * stride + i));
  let best = i;
  let diameter: f32 = 1e30;
  for (let k = 0; k < count >> 2; k++) {
    const x = f32x4.sub(vectorAt(rows, k), pointX);
    const y = f32x4.sub(vectorAt(rows, row + k), pointY);
    const z = f32x4.sub(vectorAt(rows, 2 * row + k), pointZ);
    const depth = dots(x, y, z, inwardX, inwardY, inwardZ);
    const squared = dots(x, y, z, x, y, z);
    const isSmaller = f32x4.lt(squared, f32x4.mul(f32x4.splat(diameter), depth));
    if (!v128.any_true(isSmaller)) continue;
    const away = dots(x, y, z, vectorAt(rows, 3 * row + k), vectorAt(rows, 4 * row + k), vectorAt(rows, 5 * row + k));
    v128.store(lanes, squared);
    v128.store(lanes, f32x4.div(squared, depth), 16);
    for (let mask = i32x4.bitmask(v128.and(isSmaller, f32x4.gt(away, f32x4.splat(0)))); mask !== 0; mask &= mask - 1) {
      const lane = ctz(mask);
      const wayRound = floatAt(waysRound, integerAt(cells, 4 * k + lane));
      if (floatAt(lanes, 4 + lane) >= diameter || wayRound > longest * sqrt<f32>(floatAt(lanes, lane)) + slack)
        continue;
      diameter = floatAt(lanes, 4 + lane);
      best = 4 * k + lane;
    }
  }
  return best;
}
