import { ANOTHER_MAP, type RepairedMap } from "./matcher.ts";

export interface Confidence {
  /** From 0 to 1: the product of `likeness`, `uniqueness` and `consistency`. It ranks maps, and is no probability. */
  confidence: number;
  /** Says what is wrong when the confidence is below one half. */
  warning: string | null;
  parts: ConfidenceParts;
  /** What was measured on the map, all zero at best. */
  faults: RepairedMap["faults"];
}

/** Each from 0 to 1. */
export interface ConfidenceParts {
  /** How near the map is to a change of pose. */
  likeness: number;
  /** How clearly it beats the best map that differs from it by a limb or a side. */
  uniqueness: number;
  /** How well it agrees with the maps through third shapes; 1 without any. */
  consistency: number;
}

const LOW_CONFIDENCE = 0.5;
/** The cost at which likeness is one half. Poses and related species lie below it, and unrelated shapes above. */
const UNLIKE_COST = 0.17;
const STEEPNESS = 8;
/** What a part falls to when a rival is as good, or when no cycle closes. Either alone gives a warning. */
const LEAST_PART = 0.4;
/** Doubt falls by a factor of e when the rival costs so much more. */
const CLEAR_MARGIN = 0.008;
/** Lower costs come of samples that happen to coincide, as on an exact copy, and set no map above its rivals. */
const LEAST_TELLING_COST = 0.025;
/** The cost of one and the same place for a part varies by this share with the fit and the start. */
const PART_NOISE = 0.1;
/** A loose forearm fitted the wrong arm better than the right one by up to this, among 56 parts of bodies. */
const LOOSE_PIECE_MARGIN = 0.009;

const CAUSES: Record<keyof ConfidenceParts, string> = {
  likeness: "the shapes differ by more than a pose, so the map may be wrong unless landmarks guide it",
  uniqueness: "another map fits almost as well, as on a symmetric shape; landmarks would settle it",
  consistency: "the map disagrees with those through other shapes",
};

export function assessMap(map: RepairedMap): Confidence {
  const { cost, rivalCost, cycleErrors, faults } = map;
  const open = cycleErrors.filter((error) => error > ANOTHER_MAP).length;
  const margin = Math.max(rivalCost - Math.max(cost, LEAST_TELLING_COST) - noiseOf(map), 0);
  const parts = {
    likeness: 1 / (1 + (cost / UNLIKE_COST) ** STEEPNESS),
    uniqueness: 1 - (1 - LEAST_PART) * Math.exp(-margin / CLEAR_MARGIN),
    // One open cycle may be the fault of either other map, so it takes several to cast full doubt on this one.
    consistency: 1 - ((1 - LEAST_PART) * open) / Math.max(cycleErrors.length, 3),
  };
  const confidence = parts.likeness * parts.uniqueness * parts.consistency;
  // Unlike shapes have rivals and open cycles too, which then say nothing new.
  const cause =
    parts.likeness < LOW_CONFIDENCE
      ? "likeness"
      : (Object.keys(CAUSES) as (keyof ConfidenceParts)[]).reduce((a, b) => (parts[b] < parts[a] ? b : a));
  const warning = confidence < LOW_CONFIDENCE ? `Low confidence: ${explain(cause, map)}.` : null;
  return { confidence, warning, parts, faults };
}

/** By how much a wrong map may cost less than the right one. */
function noiseOf({ part, isInPieces, cost }: RepairedMap): number {
  return Math.max(part ? PART_NOISE * cost : 0, isInPieces ? LOOSE_PIECE_MARGIN : 0);
}

function explain(cause: keyof ConfidenceParts, { part, fused, isRivalMirrored, isInPieces }: RepairedMap): string {
  if (cause === "likeness" && part)
    return "one shape seems to be a part, but fits nowhere on the other closely; landmarks would guide it";
  if (cause === "likeness" && fused)
    return "the shapes differ by more than a pose: one has more handles, as where limbs have fused, and the other does not bend onto it closely";
  if (cause === "uniqueness" && isRivalMirrored)
    return "a map of the other hand fits almost as well; landmarks, or reflect: never, would settle it";
  if (cause === "uniqueness" && isInPieces)
    return "the part, or a loose piece of it, fits almost as well in another place; a landmark on each piece would settle it";
  if (cause === "uniqueness" && part) return "the part fits almost as well in another place; landmarks would settle it";
  return CAUSES[cause];
}
