// Tables of geodesic distances and bearings, with a row and a column for each sample, and the search through them.
import { floatAt, integerAt, setInteger, setVector, vectorAt } from "../../linalg/kernels/shared/arrays";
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

/** The tables and the weights that `addAnchorCosts` reads. */
let distances: usize = 0;
let detours: usize = 0;
let firstBearings: usize = 0;
let secondBearings: usize = 0;
let slack: f32 = 0;
let crowding: f32 = 1;
/** After so many anchors, the sample that leads is costed in full, which bounds the least cost. */
const SCOUTING_ANCHORS = 3;
/** A vector of costs, and its index. */
const scout = memory.data(32, 16);

/**
 * @param detourTable like the distances, but round any seams. A distance is too long by the one, and too short by the other
 * @param slackCost what a distance between the shortest and the longest costs, against one outside them
 * @param crowdingDistance samples nearer to an anchor than this count with more weight, so that no two limbs land on one
 */
export function bindAnchorCosts(
  distanceTable: usize,
  detourTable: usize,
  first: usize,
  second: usize,
  slackCost: f32,
  crowdingDistance: f32,
): void {
  distances = distanceTable;
  detours = detourTable;
  firstBearings = first;
  secondBearings = second;
  slack = slackCost;
  crowding = crowdingDistance;
}

/**
 * Adds one anchor's terms to the `count` vectors of costs that `live` lists, and keeps in that list those with a cost
 * within `bound`. Returns how many are left.
 */
function addAnchor(costs: usize, live: usize, count: i32, anchor: usize, bound: f32): i32 {
  const row = <usize>floatAt(anchor, 0) * 4;
  const distanceRow = distances + row;
  const detourRow = detours + row;
  const firstRow = firstBearings + row;
  const secondRow = secondBearings + row;
  const one = f32x4.splat(1);
  const slope = f32x4.splat(slack);
  const nearness = f32x4.splat(-1 / crowding);
  const longest = v128.load32_splat(anchor, 4);
  const shortest = f32x4.splat(floatAt(anchor, 2) + slack * (floatAt(anchor, 1) - floatAt(anchor, 2)));
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const i = integerAt(live, k);
    const detour = vectorAt(detourRow, i);
    const short = f32x4.pmax(f32x4.mul(slope, f32x4.sub(longest, detour)), f32x4.sub(shortest, detour));
    const long = f32x4.pmax(f32x4.splat(0), f32x4.sub(vectorAt(distanceRow, i), longest));
    const miss = f32x4.pmin(one, f32x4.mul(v128.load32_splat(anchor, 12), f32x4.pmax(short, long)));
    const weight = f32x4.pmax(v128.load32_splat(anchor, 16), plusProduct(one, nearness, detour));
    const u = f32x4.sub(vectorAt(firstRow, i), v128.load32_splat(anchor, 20));
    const v = f32x4.sub(vectorAt(secondRow, i), v128.load32_splat(anchor, 24));
    const turn = f32x4.pmin(f32x4.splat(2), plusProduct(f32x4.mul(u, u), v, v));
    const cost = plusProduct(plusProduct(vectorAt(costs, i), weight, miss), v128.load32_splat(anchor, 28), turn);
    setVector(costs, i, cost);
    setInteger(live, kept, i);
    kept += <i32>v128.any_true(f32x4.le(cost, f32x4.splat(bound)));
  }
  return kept;
}

function leastSample(costs: usize, live: usize, count: i32): i32 {
  let best = 4 * integerAt(live, 0);
  let least = floatAt(costs, best);
  for (let k = 0; k < count; k++) {
    const first = 4 * integerAt(live, k);
    if (!v128.any_true(f32x4.lt(vectorAt(costs, first >> 2), f32x4.splat(least)))) continue;
    for (let i = first; i < first + 4; i++) {
      if (floatAt(costs, i) >= least) continue;
      least = floatAt(costs, i);
      best = i;
    }
  }
  return best;
}

/** What a sample will cost once the anchors from `first` on are added. The costs stay as they are. */
function finalCost(costs: usize, sample: i32, anchors: usize, first: i32, anchorCount: i32): f32 {
  v128.store(scout, vectorAt(costs, sample >> 2));
  setInteger(scout, 4, sample >> 2);
  for (let k = first; k < anchorCount; k++)
    addAnchor(costs, scout + 16, 1, anchors + <usize>(k * ANCHOR_WIDTH) * 4, Infinity);
  const cost = floatAt(costs, sample);
  setVector(costs, sample >> 2, v128.load(scout));
  return cost;
}

/**
 * Sets each of `count` costs to the sample's `own`, weighted, plus how badly it agrees with the anchors. Returns the least's index.
 * Needs count % 4 = 0. An anchor's numbers are: where its rows begin in the four tables; the longest and the shortest
 * distance that it expects; the reciprocal of their tolerance; the weight of the distance; the two components of the
 * bearing that it expects; and the bearing's weight.
 *
 * @param live room for count / 4 integers
 * @param isPruned whether only the least cost is needed. No term is negative, so a sample that has passed a known cost is
 * then dropped, which happens soonest with the weightiest anchors first
 * @param likely a sample that may well be the best, or -1
 */
export function addAnchorCosts(
  costs: usize,
  count: i32,
  own: usize,
  ownWeight: f32,
  anchors: usize,
  anchorCount: i32,
  live: usize,
  isPruned: bool,
  likely: i32,
): i32 {
  let left = count >> 2;
  for (let i = 0; i < left; i++) {
    setInteger(live, i, i);
    setVector(costs, i, f32x4.mul(f32x4.splat(ownWeight), vectorAt(own, i)));
  }
  let bound: f32 = isPruned && likely >= 0 ? finalCost(costs, likely, anchors, 0, anchorCount) : Infinity;
  for (let k = 0; k < anchorCount; k++) {
    if (isPruned && k === SCOUTING_ANCHORS)
      bound = min(bound, finalCost(costs, leastSample(costs, live, left), anchors, k, anchorCount));
    left = addAnchor(costs, live, left, anchors + <usize>(k * ANCHOR_WIDTH) * 4, bound);
  }
  return leastSample(costs, live, left);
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
