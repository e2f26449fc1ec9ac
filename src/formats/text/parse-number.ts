import { byteText } from "../bytes/source.ts";

/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;

function isDigit(byte: number): boolean {
  return (byte - ZERO) >>> 0 < 10;
}

/**
 * Parses a decimal number at `bytes[start]` into `values[slot]`, rounded exactly as `Number` would, and returns where
 * it ends (`start` if there is none). `mark` is a second decimal mark besides the point; it counts only before a digit.
 * A byte that is no part of the number must follow it.
 */
export function parseNumber(
  bytes: Uint8Array,
  start: number,
  mark: number,
  values: Float64Array,
  slot: number,
): number {
  const negative = bytes[start] === MINUS;
  const first = negative || bytes[start] === PLUS ? start + 1 : start;
  let at = first;
  let significand = 0;
  let decimals = 0;
  for (; isDigit(bytes[at]); at++) significand = significand * 10 + (bytes[at] - ZERO);
  const whole = at - first;
  if (bytes[at] === POINT || (bytes[at] === mark && isDigit(bytes[at + 1]))) {
    for (at++; isDigit(bytes[at]); at++) significand = significand * 10 + (bytes[at] - ZERO);
    decimals = at - first - whole - 1;
  }
  if (whole + decimals === 0) return start;
  const last = at;
  let exponent = 0;
  // E or e, or Fortran's D or d.
  if ((bytes[at] | 33) === 101) {
    const sign = bytes[at + 1];
    const digits = sign === MINUS || sign === PLUS ? at + 2 : at + 1;
    if (isDigit(bytes[digits])) {
      for (at = digits; isDigit(bytes[at]); at++) exponent = Math.min(exponent * 10 + (bytes[at] - ZERO), 1e8);
      if (sign === MINUS) exponent = -exponent;
    }
  }
  exponent -= decimals;
  // Both operands are exact, so the one rounding is the right one (Clinger, 1990).
  if (significand < 2 ** 53 && exponent >= -22 && exponent <= 22) {
    values[slot] = exponent < 0 ? significand / POWERS[-exponent] : significand * POWERS[exponent];
  } else parseLong(bytes, first, last, exponent, values, slot);
  if (negative) values[slot] = -values[slot];
  return at;
}

/** What rounding lost from a * b (Dekker, 1971). */
function productError(a: number, b: number): number {
  const splitA = 134217729 * a;
  const splitB = 134217729 * b;
  const highA = splitA - (splitA - a);
  const highB = splitB - (splitB - b);
  return highA * highB - a * b + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/**
 * The digits of `bytes[first .. last]` times 10^exponent. NumPy and JavaScript write 17 to 19 digits, so this is
 * common: it works in pairs of doubles, and makes a string only for a near tie or an extreme value.
 */
function parseLong(
  bytes: Uint8Array,
  first: number,
  last: number,
  exponent: number,
  out: Float64Array,
  slot: number,
): void {
  let leading = 0;
  let trailing = 0;
  let trailingCount = 0;
  for (let at = first; at < last; at++) {
    if (!isDigit(bytes[at])) continue;
    if (leading < 1e14) leading = leading * 10 + (bytes[at] - ZERO);
    else if (trailingCount++ < 15) trailing = trailing * 10 + (bytes[at] - ZERO);
  }
  // Digits past the thirtieth are smaller than the margin below.
  const shift = POWERS[Math.min(trailingCount, 15)];
  let power = exponent + Math.max(0, trailingCount - 15);
  if (Math.abs(power) <= 88) {
    let high = leading * shift + trailing;
    let low = leading * shift - high + trailing + productError(leading, shift);
    while (power !== 0) {
      const step = Math.max(-22, Math.min(22, power));
      const factor = POWERS[Math.abs(step)];
      const next = step > 0 ? high * factor : high / factor;
      if (step > 0) low = low * factor + productError(high, factor);
      else low = (high - next * factor - productError(next, factor) + low) / factor;
      high = next;
      power -= step;
    }
    const margin = high * 1e-26;
    out[slot] = high + (low + margin);
    if (out[slot] === high + (low - margin)) return;
  }
  out[slot] = Number(`${byteText(bytes, first, last).replace(/\D/, "")}e${exponent}`);
}
