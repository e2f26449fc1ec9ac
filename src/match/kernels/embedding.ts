// Single-precision kernels for embeddings: matrices with a row for each coordinate and a column for each point.
// Strides count numbers, not bytes.
import { setVector, vectorAt } from "../../linalg/kernels/shared/arrays";
import { plusProduct } from "../../linalg/kernels/shared/vectors";
import { ORIENTING_FUNCTIONS } from "./layout";

/** out (rows x columns) = aᵀ b, for a (inner x rows) and b (inner x columns). Needs aStride % 4 = columns % 8 = 0. */
export function transposedProductF32(
  out: usize,
  outStride: i32,
  a: usize,
  aStride: i32,
  b: usize,
  bStride: i32,
  inner: i32,
  rows: i32,
  columns: i32,
): void {
  const aStep = <usize>aStride * 4;
  const bStep = <usize>bStride * 4;
  for (let column = 0; column < columns; column += 8) {
    for (let row = 0; row < rows; row += 4) {
      let left0 = f32x4.splat(0);
      let right0 = left0;
      let left1 = left0;
      let right1 = left0;
      let left2 = left0;
      let right2 = left0;
      let left3 = left0;
      let right3 = left0;
      let aAt = a + <usize>row * 4;
      let bAt = b + <usize>column * 4;
      for (let k = 0; k < inner; k++, aAt += aStep, bAt += bStep) {
        const left = v128.load(bAt);
        const right = v128.load(bAt, 16);
        let value = v128.load32_splat(aAt);
        left0 = plusProduct(left0, value, left);
        right0 = plusProduct(right0, value, right);
        value = v128.load32_splat(aAt, 4);
        left1 = plusProduct(left1, value, left);
        right1 = plusProduct(right1, value, right);
        value = v128.load32_splat(aAt, 8);
        left2 = plusProduct(left2, value, left);
        right2 = plusProduct(right2, value, right);
        value = v128.load32_splat(aAt, 12);
        left3 = plusProduct(left3, value, left);
        right3 = plusProduct(right3, value, right);
      }
      const at = out + <usize>(row * outStride + column) * 4;
      const outStep = <usize>outStride * 4;
      storeEight(at, left0, right0);
      if (row + 1 < rows) storeEight(at + outStep, left1, right1);
      if (row + 2 < rows) storeEight(at + 2 * outStep, left2, right2);
      if (row + 3 < rows) storeEight(at + 3 * outStep, left3, right3);
    }
  }
}

function storeEight(at: usize, left: v128, right: v128): void {
  v128.store(at, left);
  v128.store(at, right, 16);
}

/** Writes `scale` times each of some rows to `out`, and adds half of each column's squared length to `bias`. Needs columns % 4 = 0. */
export function appendRowsF32(
  out: usize,
  bias: usize,
  matrix: usize,
  stride: i32,
  rows: i32,
  columns: i32,
  scale: f32,
): void {
  const factor = f32x4.splat(scale);
  for (let row = 0; row < rows; row++) {
    const first = (row * stride) >> 2;
    for (let i = 0; i < columns >> 2; i++) setVector(out, first + i, f32x4.mul(factor, vectorAt(matrix, first + i)));
  }
  addColumnSquaresF32(bias, out, stride, rows, columns, 0.5);
}

/** Row i of `out` = weights[i] times row picks[i] of `matrix`. Both have the given stride; width % 4 = 0. */
export function gatherRowsF32(
  out: usize,
  matrix: usize,
  stride: i32,
  picks: usize,
  weights: usize,
  count: i32,
  width: i32,
): void {
  for (let i = 0; i < count; i++) {
    const from = matrix + <usize>(load<i32>(picks + <usize>i * 4) * stride) * 4;
    const to = out + <usize>(i * stride) * 4;
    const weight = v128.load32_splat(weights + <usize>i * 4);
    for (let at: usize = 0; at < <usize>width * 4; at += 16) {
      v128.store(to + at, f32x4.mul(weight, v128.load(from + at)));
    }
  }
}

/** Adds `weight` times each column's squared length to `sums`. Needs columns % 4 = 0. */
export function addColumnSquaresF32(
  sums: usize,
  matrix: usize,
  stride: i32,
  rows: i32,
  columns: i32,
  weight: f32,
): void {
  const factor = f32x4.splat(weight);
  for (let row = 0; row < rows; row++) {
    const from = matrix + <usize>(row * stride) * 4;
    for (let at: usize = 0; at < <usize>columns * 4; at += 16) {
      const value = v128.load(from + at);
      v128.store(sums + at, f32x4.add(v128.load(sums + at), f32x4.mul(factor, f32x4.mul(value, value))));
    }
  }
}

/**
 * For each two of `ORIENTING_FUNCTIONS` functions, a row of the cross products of their gradients, with each column
 * scaled to at most unit length. Row 2f of `gradients` holds function f's first derivatives, and row 2f + 1 its second.
 * Each function counts `scales[f]` times. Needs count % 4 = 0, and 8 `ORIENTING_FUNCTIONS` numbers in `scratch`.
 */
export function crossGradientsF32(
  out: usize,
  gradients: usize,
  stride: i32,
  scales: usize,
  count: i32,
  scratch: usize,
): void {
  const step = <usize>stride * 4;
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    let steepness = f32x4.splat(0);
    for (let row = 0; row < 2 * ORIENTING_FUNCTIONS; row++) {
      const value = f32x4.mul(
        v128.load32_splat(scales + <usize>(row >> 1) * 4),
        v128.load(gradients + row * step + at),
      );
      setVector(scratch, row, value);
      steepness = plusProduct(steepness, value, value);
    }
    let squared = f32x4.splat(0);
    let end = out + at;
    for (let f = 0; f < 2 * ORIENTING_FUNCTIONS; f += 2) {
      for (let g = 0; g < f; g += 2, end += step) {
        const first = f32x4.mul(vectorAt(scratch, f), vectorAt(scratch, g + 1));
        const cross = f32x4.sub(first, f32x4.mul(vectorAt(scratch, g), vectorAt(scratch, f + 1)));
        v128.store(end, cross);
        squared = plusProduct(squared, cross, cross);
      }
    }
    // Along a limb all gradients are parallel, and their cross products are noise that must stay small.
    const size = plusProduct(f32x4.add(f32x4.sqrt(squared), f32x4.splat(1e-9)), f32x4.splat(0.1), steepness);
    for (let row = out + at; row < end; row += step) v128.store(row, f32x4.div(v128.load(row), size));
  }
}
