/** Points and normals are packed in threes, and rotations in nines, by column. A spare number must follow each array. */
import { plusProduct } from "../../../linalg/kernels/shared/vectors";

export function packed(array: usize, index: i32): v128 {
  return v128.and(v128.load(array + <usize>index * 12), i32x4(-1, -1, -1, 0));
}

export function setPacked(array: usize, index: i32, value: v128): void {
  v128.store64_lane(array + <usize>index * 12, value, 0);
  v128.store32_lane(array + <usize>index * 12, value, 2, 8);
}

export function splatAt(array: usize, index: i32): v128 {
  return v128.load32_splat(array + ((<usize>index) << 2));
}

export function laneSum(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The matrix with columns a, b and c, times v. */
export function times(a: v128, b: v128, c: v128, v: v128): v128 {
  const first = f32x4.mul(a, v128.shuffle<f32>(v, v, 0, 0, 0, 0));
  return plusProduct(
    plusProduct(first, b, v128.shuffle<f32>(v, v, 1, 1, 1, 1)),
    c,
    v128.shuffle<f32>(v, v, 2, 2, 2, 2),
  );
}

export function vector(x: f32, y: f32, z: f32, w: f32): v128 {
  return f32x4.replace_lane(f32x4.replace_lane(f32x4.replace_lane(f32x4.splat(x), 1, y), 2, z), 3, w);
}

export function squaredDistance(a: v128, b: v128): f32 {
  const step = f32x4.sub(a, b);
  return laneSum(f32x4.mul(step, step));
}
