/** The robust penalty |d|^q, and the weights of its quadratic majoriser (the paper's w and α, section 4). */
import { setVector, vectorAt } from "../../../linalg/kernels/shared/arrays";
import { plusProduct } from "../../../linalg/kernels/shared/vectors";

let q: f32 = 0;
/** The penalty is rounded off at zero over this squared length, since the weight there would be infinite. */
export let floorSquared: f32 = 0;

/** Well beyond this squared length, the penalty is 1 + `farBoost` times as high. */
let farSquared: f32 = 1;
let farBoost: f32 = 0;

export function usePenalty(exponent: f32, floor: f32, far: f32, boost: f32): void {
  farSquared = far * far;
  farBoost = boost;
  q = exponent;
  floorSquared = floor * floor;
}

function horner(constant: f32, x: v128, rest: v128): v128 {
  return plusProduct(f32x4.splat(constant), x, rest);
}

/** base^exponent in each lane to about six digits, for positive bases and results in float32's normal range. */
function power(base: v128, exponent: v128): v128 {
  // base = 2^octave * mantissa with the mantissa within a factor of root two of one, where the series of atanh is short.
  const octave = i32x4.shr_s(i32x4.sub(base, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(base, i32x4.shl(octave, 23));
  const z = f32x4.div(f32x4.sub(mantissa, f32x4.splat(1)), f32x4.add(mantissa, f32x4.splat(1)));
  const zz = f32x4.mul(z, z);
  const atanh = f32x4.mul(z, horner(1, zz, horner(1.0 / 3, zz, f32x4.splat(0.2))));
  const logarithm = f32x4.mul(
    exponent,
    plusProduct(f32x4.convert_i32x4_s(octave), atanh, f32x4.splat(<f32>(2 * Math.LOG2E))),
  );
  const whole = f32x4.nearest(logarithm);
  const x = f32x4.mul(f32x4.sub(logarithm, whole), f32x4.splat(<f32>Math.LN2));
  const tail = horner(1.0 / 6, x, horner(1.0 / 24, x, f32x4.splat(1.0 / 120)));
  const series = horner(1, x, horner(1, x, horner(0.5, x, tail)));
  return i32x4.add(series, i32x4.shl(i32x4.trunc_sat_f32x4_s(whole), 23));
}

/** Sums the weighted penalties of `count` squared lengths, a multiple of four, and writes the majoriser's weights. */
export function sumPenalties(count: i32, squares: usize, weights: usize, majorisers: usize): f64 {
  const floor = f32x4.splat(floorSquared);
  const half = f32x4.splat(q / 2);
  const far = f32x4.splat(farSquared);
  const boost = f32x4.splat(farBoost);
  const steepness = f32x4.splat(2 * farBoost * farSquared);
  const atZero = power(floor, half);
  let sum = f64x2.splat(0);
  for (let i = 0; i < count >> 2; i++) {
    const base = f32x4.add(vectorAt(squares, i), floor);
    const raised = inline.always(power(base, half));
    const weight = vectorAt(weights, i);
    // The factor is 1 + boost * share², and `slope` is its derivative in `base`.
    const inverse = f32x4.div(f32x4.splat(1), f32x4.add(base, far));
    const share = f32x4.mul(base, inverse);
    const factor = horner(1, boost, f32x4.mul(share, share));
    const slope = f32x4.mul(f32x4.mul(steepness, share), f32x4.mul(inverse, inverse));
    const relative = f32x4.add(slope, f32x4.div(f32x4.mul(factor, half), base));
    setVector(majorisers, i, f32x4.mul(f32x4.mul(weight, raised), relative));
    // Adding base - base carries a NaN or an overflow through to the sum.
    const terms = plusProduct(f32x4.sub(base, base), weight, f32x4.sub(f32x4.mul(raised, factor), atZero));
    sum = f64x2.add(sum, f64x2.promote_low_f32x4(f32x4.add(terms, v128.shuffle<f32>(terms, terms, 2, 3, 0, 1))));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}
