/** Finds where a part lies on the whole, with no global basis: anchors first, and then all samples by ARAP. */
import type { Arena } from "../../linalg/arena.ts";
import { boundaryDistances, surfaceTopology } from "../describe/boundary.ts";
import { convexity, turnInsideOut } from "../describe/mirror.ts";
import { COARSE, FINE } from "../describe/sampling.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";
import { measureOneWay, partCost } from "../search/score.ts";
import type { Candidate } from "../search/search.ts";
import { startFromAnchors } from "./anchor-start.ts";
import { spreadAnchors } from "./anchors.ts";
import { assignAnchors } from "./assign-anchors.ts";
import { type BothWarps, invertWarp } from "./invert-warp.ts";
import { layPart, type PartPair, type PartStart } from "./lay-part.ts";
import { openSeams } from "./seams.ts";

/** From a little over the whole's size down to a twentieth of its area. */
const SCALES = Array.from({ length: 14 }, (_, i) => 1.12 ** (1 - i));
/** How many assignments are laid onto the whole. */
const FINALISTS = 5;
/** Rounds of searching and of projection. */
export const POLISH_ROUNDS = [8, 16] as const;
const FINISH_ROUNDS = [2, 50] as const;
/** The distances, over the root of the part's area, from which a map's scale is read. */
const SCALE_RANGE = [0.15, 0.35];
/** An open mesh keeps its file's winding. One that is more hollow than any bowl, by this much, was saved inside out. */
const CLEARLY_CONVEX = 4;

/** @param isFused whether `from` is whole, and `to` has fused limbs */
export function partPair(shapes: ShapePair, isFused: boolean): PartPair {
  const { to } = shapes;
  const isInsideOut = convexity(shapes.from) < -CLEARLY_CONVEX && convexity(to) > 0;
  const from = isInsideOut ? turnInsideOut(shapes.from) : shapes.from;
  return { ...shapes, from, margins: boundaryDistances(from), opened: isFused ? openSeams(to) : undefined };
}

/** From the best assignments of anchors at the given scales, the best first, with their energies. */
export function partStarts(arena: Arena, pair: PartPair, scales: number[]): (PartStart & { energy: number })[] {
  // A part may have fused limbs too, as where an arm lies before the body in a range image.
  const anchors = spreadAnchors(arena, pair.opened ? pair.from : openSeams(pair.from));
  return assignAnchors(arena, pair, anchors, scales)
    .slice(0, FINALISTS)
    .map((assignment) => ({ ...startFromAnchors(pair, anchors, assignment), energy: assignment.energy }));
}

/** Maps from the part `from`, in no order. */
export function searchPart(arena: Arena, shapes: ShapePair): Candidate[] {
  const pair = partPair(shapes, false);
  const isInPieces = surfaceTopology(pair.from.sites).pieces > 1;
  return partStarts(arena, pair, SCALES).map((start) => {
    const laid = layPart(arena, pair, start, ...POLISH_ROUNDS);
    const { map, coverage } = invertWarp(pair, laid);
    const faults = { ...measureOneWay(pair, map.forward), ...laid.faults, anchors: start.energy };
    return { map, part: "from", coverage, isInPieces, faults, cost: partCost(faults, laid.scale) };
  });
}

/** Refines a map from a part, on all samples. */
export function finishPart(arena: Arena, pair: PartPair, { forward }: SampleMap): BothWarps {
  const images =
    forward.length === FINE ? forward : pair.from.levels[forward.length].cells.map((cell) => forward[cell]);
  return invertWarp(pair, layPart(arena, pair, { images, scale: scaleOf(pair, images) }, ...FINISH_ROUNDS));
}

/** The median ratio of middling distances. Short ones are too rough, and long ones go round holes. */
function scaleOf({ from, to }: ShapePair, images: Int32Array): number {
  const { cells } = to.levels[COARSE];
  const ratios: number[] = [];
  for (let i = 0; i < COARSE; i++) {
    for (let j = 0; j < i; j++) {
      const distance = from.distances[i * COARSE + j];
      if (distance > SCALE_RANGE[0] && distance < SCALE_RANGE[1])
        ratios.push(to.distances[cells[images[i]] * COARSE + cells[images[j]]] / distance);
    }
  }
  return Float32Array.from(ratios).sort()[ratios.length >> 1] || 1;
}
