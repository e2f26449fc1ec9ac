/** Finds how a body lies in a shape whose limbs have fused. */
import type { Arena } from "../../linalg/arena.ts";
import { reversePair, type ShapePair } from "../sample-map.ts";
import { measureOneWay, partCost } from "../search/score.ts";
import type { Candidate } from "../search/search.ts";
import { invertWarp } from "./invert-warp.ts";
import { layPart, type PartPair, type PartStart } from "./lay-part.ts";
import { POLISH_ROUNDS, partPair, partStarts } from "./search-part.ts";

/** A shape with fused limbs has lost a little of its area. */
const BODY_SCALES = [1, 1.08];
const TORN_SCALES = [1, 0.92];
/** A first map that costs less than this is right, as far as more search can tell. */
const SETTLED_COST = 0.1;
/** How many maps of each search enter the second round, how many of those are refined, and in how many turns. */
const CONTENDERS = 2;
const REFINED = 2;
const TURNS = 2;
/** Below this, differences in the descriptors' disagreement are noise. */
const BENDING_FLOOR = 0.01;

/** Maps from the body `from` to the fused shape `to`, the best first. */
export function searchFused(arena: Arena, shapes: ShapePair): Candidate[] {
  const pair = partPair(shapes, true);
  const starts = partStarts(arena, pair, BODY_SCALES);
  const first = ranked(starts.map((start) => layInHull(arena, pair, start, start.energy)));
  if (first[0].cost < SETTLED_COST) return first;

  // The body's anchors go astray where they lie hidden. The fused shape's go astray where a seam is not seen.
  const torn = partPair(reversePair(shapes), false);
  const tear = (start: PartStart): Int32Array =>
    invertWarp(torn, layPart(arena, torn, start, ...POLISH_ROUNDS)).map.backward;
  // Energies of the two searches do not compare, so from here on all maps count the same one.
  const relay = (images: Int32Array): Candidate =>
    layInHull(arena, pair, { images, scale: mean(BODY_SCALES) }, starts[0].energy);
  const second = ranked([
    ...first.slice(0, CONTENDERS).map(({ map }) => relay(map.forward)),
    ...partStarts(arena, torn, TORN_SCALES)
      .slice(0, CONTENDERS)
      .map((start) => relay(tear(start))),
  ]);
  // Each way of laying frees what the other has left caught.
  const inTurns = (found: Candidate, turns: number): Candidate =>
    turns === 0 ? found : inTurns(relay(tear({ images: found.map.backward, scale: mean(TORN_SCALES) })), turns - 1);
  return ranked(second.map((found, rank) => inTurns(found, rank < REFINED ? TURNS : 0)));
}

function mean([low, high]: number[]): number {
  return (low + high) / 2;
}

function layInHull(arena: Arena, pair: PartPair, start: PartStart, anchors: number): Candidate {
  const laid = layPart(arena, pair, start, ...POLISH_ROUNDS);
  const { map } = invertWarp(pair, laid);
  // What lies hidden has no counterpart, so descriptors are compared from the fused side.
  const { bending } = measureOneWay(reversePair(pair), map.backward);
  const faults = { ...measureOneWay(pair, map.forward), ...laid.faults, bending, anchors };
  return { map, fused: "to", faults, cost: partCost(faults, 1) };
}

/** Hidden limbs cost nothing, so a wrong pose may strain no more than the right one. The descriptors tell them apart. */
function ranked(candidates: Candidate[]): Candidate[] {
  const bending = ({ faults }: Candidate): number => faults.bending + BENDING_FLOOR;
  const least = Math.min(...candidates.map(bending));
  return candidates
    .map((one) => ({ ...one, cost: partCost({ anchors: 1, ...one.faults }, 1) * Math.sqrt(bending(one) / least) }))
    .sort((a, b) => a.cost - b.cost);
}
