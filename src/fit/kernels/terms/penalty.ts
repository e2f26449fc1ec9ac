/** The robust penalty |d|^q, and the weights of its quadratic majoriser (the paper's w and α, section 4). */
import { floatAt, setFloat, setVector, vectorAt } from "../../../linalg/kernels/shared/arrays";
import { plusProduct } from "../../../linalg/kernels/shared/vectors";

let q: f32 = 0;
/** The penalty is rounded off at zero over this squared length, since the weight there would be infinite. */
export let floorSquared: f32 = 0;

export function usePenalty(exponent: f32, floor: f32): void {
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
  const atZero = power(floor, half);
  let sum = f64x2.splat(0);
  for (let i = 0; i < count >> 2; i++) {
    const base = f32x4.add(vectorAt(squares, i), floor);
    const raised = inline.always(power(base, half));
    const weight = vectorAt(weights, i);
    setVector(majorisers, i, f32x4.div(f32x4.mul(f32x4.mul(weight, half), raised), base));
    // Adding base - base carries a NaN or an overflow through to the sum.
    const terms = plusProduct(f32x4.sub(base, base), weight, f32x4.sub(raised, atZero));
    sum = f64x2.add(sum, f64x2.promote_low_f32x4(f32x4.add(terms, v128.shuffle<f32>(terms, terms, 2, 3, 0, 1))));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/**
 * Multiplies the powers of terms `first` up to `end` by 1 + boost s², where s = d² / (d² + far²). Call it after
 * `sumPenalties`: it corrects the majoriser's weights, and returns what is added to the sum.
 */
export function steepenPenalties(first: i32, end: i32, squares: usize, majorisers: usize, far: f32, boost: f32): f64 {
  let added: f64 = 0;
  for (let i = first; i < end; i++) {
    const squared = floatAt(squares, i);
    if (squared === 0) continue;
    const inverse: f32 = 1 / (squared + far * far);
    const share = squared * inverse;
    // The majoriser's weight is the derivative of the weighted power in d², so the power follows from it.
    const slope = floatAt(majorisers, i);
    const raised = (slope * (squared + floorSquared)) / (q / 2);
    const growth: f32 = 2 * boost * share * (1 - share) * inverse;
    setFloat(majorisers, i, slope * (1 + boost * share * share) + raised * growth);
    added += <f64>(raised * boost * share * share);
  }
  return added;
}
