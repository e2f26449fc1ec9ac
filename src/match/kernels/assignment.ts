// Tables of geodesic distances and bearings, with a row and a column for each sample, and the search through them.
import { floatAt, integerAt, setVector, vectorAt } from "../../linalg/kernels/shared/arrays";
import { plusProduct } from "../../linalg/kernels/shared/vectors";
import { ANCHOR_WIDTH } from "./layout";

/**
 * The way downhill of each column of `table` at sample `node`, of at most unit length, along its two tangents.
 * `weights` holds two numbers for each link, which turn differences into a gradient. `first` and `second` start as zeros.
 */
export function writeBearings(
  first: usize,
  second: usize,
  table: usize,
  count: i32,
  node: i32,
  start: usize,
  items: usize,
  weights: usize,
): void {
  const row = table + <usize>(node * count) * 4;
  for (let link = integerAt(start, node), end = integerAt(start, node + 1); link < end; link++) {
    const other = table + <usize>(integerAt(items, link) * count) * 4;
    const u = f32x4.splat(floatAt(weights, 2 * link));
    const v = f32x4.splat(floatAt(weights, 2 * link + 1));
    for (let i = 0; i < count >> 2; i++) {
      const fall = f32x4.sub(vectorAt(row, i), vectorAt(other, i));
      setVector(first, i, plusProduct(vectorAt(first, i), u, fall));
      setVector(second, i, plusProduct(vectorAt(second, i), v, fall));
    }
  }
  for (let i = 0; i < count >> 2; i++) {
    const u = vectorAt(first, i);
    const v = vectorAt(second, i);
    const length = f32x4.pmax(f32x4.splat(1), f32x4.sqrt(plusProduct(f32x4.mul(u, u), v, v)));
    setVector(first, i, f32x4.div(u, length));
    setVector(second, i, f32x4.div(v, length));
  }
}

/**
 * Adds to each of `count` costs how badly that sample agrees with the anchors, and returns the index of the least.
 * Needs count % 4 = 0. An anchor's numbers are: where its rows begin in the four tables; the longest and the shortest
 * distance that it expects; the reciprocal of their tolerance; the weight of the distance; the two components of the
 * bearing that it expects; and the bearing's weight.
 *
 * @param detours like `distances`, but round any seams. A distance is too long by the one, and too short by the other
 * @param slack what a distance between the shortest and the longest costs, against one outside them
 * @param crowding samples nearer to an anchor than this count with more weight, so that no two limbs land on one
 */
export function addAnchorCosts(
  costs: usize,
  count: i32,
  anchors: usize,
  anchorCount: i32,
  distances: usize,
  detours: usize,
  firstBearings: usize,
  secondBearings: usize,
  slack: f32,
  crowding: f32,
): i32 {
  const one = f32x4.splat(1);
  const slope = f32x4.splat(slack);
  const nearness = f32x4.splat(-1 / crowding);
  for (let k = 0; k < anchorCount; k++) {
    const anchor = anchors + <usize>(k * ANCHOR_WIDTH) * 4;
    const row = <usize>floatAt(anchor, 0) * 4;
    const longest = v128.load32_splat(anchor, 4);
    const shortest = f32x4.splat(floatAt(anchor, 2) + slack * (floatAt(anchor, 1) - floatAt(anchor, 2)));
    const precision = v128.load32_splat(anchor, 12);
    const weight = v128.load32_splat(anchor, 16);
    for (let i = 0; i < count >> 2; i++) {
      const distance = vectorAt(distances + row, i);
      const detour = vectorAt(detours + row, i);
      const short = f32x4.pmax(f32x4.mul(slope, f32x4.sub(longest, detour)), f32x4.sub(shortest, detour));
      const long = f32x4.pmax(f32x4.splat(0), f32x4.sub(distance, longest));
      const miss = f32x4.pmin(one, f32x4.mul(precision, f32x4.pmax(short, long)));
      setVector(
        costs,
        i,
        plusProduct(vectorAt(costs, i), f32x4.pmax(weight, plusProduct(one, nearness, detour)), miss),
      );
    }
    if (floatAt(anchor, 7) === 0) continue;
    const first = v128.load32_splat(anchor, 20);
    const second = v128.load32_splat(anchor, 24);
    const bearingWeight = v128.load32_splat(anchor, 28);
    for (let i = 0; i < count >> 2; i++) {
      const u = f32x4.sub(vectorAt(firstBearings + row, i), first);
      const v = f32x4.sub(vectorAt(secondBearings + row, i), second);
      const turn = f32x4.pmin(f32x4.splat(2), plusProduct(f32x4.mul(u, u), v, v));
      setVector(costs, i, plusProduct(vectorAt(costs, i), bearingWeight, turn));
    }
  }
  let best = 0;
  let least = floatAt(costs, 0);
  for (let i = 1; i < count; i++) {
    if (floatAt(costs, i) >= least) continue;
    least = floatAt(costs, i);
    best = i;
  }
  return best;
}

/** Writes the least of each column of a matrix to `out`. Needs columns % 4 = 0. */
export function columnMinimaF32(out: usize, matrix: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < columns >> 2; i++) {
    let least = vectorAt(matrix, i);
    for (let row = 1; row < rows; row++) least = f32x4.pmin(least, vectorAt(matrix + <usize>(row * columns) * 4, i));
    setVector(out, i, least);
  }
}

/** Replaces each value x by √(1 - x), or by 0 above 1. Needs count % 4 = 0. */
export function cosinesToChordsF32(values: usize, count: i32): void {
  for (let i = 0; i < count >> 2; i++) {
    setVector(values, i, f32x4.sqrt(f32x4.pmax(f32x4.splat(0), f32x4.sub(f32x4.splat(1), vectorAt(values, i)))));
  }
}
