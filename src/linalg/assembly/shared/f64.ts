/** Element access for f64 and i32 arrays, each given by the address of its first element. */

export function at(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}

export function integer(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function real(array: usize, index: i32): f64 {
  return load<f64>(array + ((index as usize) << 3));
}

/** sum + a b, in both lanes. */
export function addTimes(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}
