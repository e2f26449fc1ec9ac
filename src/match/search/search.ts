/** Finds a pair's map by successive halving: many starts are refined a little, and the best few a lot. */

import { COARSE, MEDIUM } from "../describe/sampling.ts";
import { type AlignmentSchedule, align, type WarpErrorTerms } from "../refine/align.ts";
import type { ZoomOut } from "../refine/zoom-out.ts";
import { type Correspondence, type Coverage, mapDistance, type SampleMap } from "../sample-map.ts";
import { descriptorStart } from "./descriptor-start.ts";
import { finalCost, type MapErrorTerms, measureErrorTerms, roughCost } from "./score.ts";
import { eigenfunctionStarts, flippedStarts, landmarkStarts, rigidStarts, tipStarts } from "./starts.ts";

export interface ScoredMap {
  map: SampleMap;
  /** Lower is better. */
  cost: number;
}

export interface Candidate extends Correspondence {
  cost: number;
  /** `anchors` is the energy of a part's assignment. */
  faults: MapErrorTerms & WarpErrorTerms & { anchors?: number };
  /** Without it, both shapes are covered whole. */
  coverage?: Coverage;
  /** Whether the part has pieces that are not joined. */
  isInPieces?: boolean;
}

/** Maps nearer to each other than this, over the root of the area, are one answer. */
const SAME_MAP = 0.03;

/** How many maps enter each stage. */
const TIP_STARTS = 32;
const EIGENFUNCTION_STARTS = 16;
const PROMISING = 10;
const SHORTCUTS = 4;
const PROMISING_FLIPS = 5;
const FINALISTS = 6;
/** A map that costs so many times more than the best does not catch up. */
const MOST_COST_RATIO = 1.6;
/** What sampling alone costs a perfect map. Only an exact copy does better, and its symmetries must still be met. */
const SAMPLING_COST = 0.4;

/** The numbers of eigenfunctions that each stage steps through. */
const FIRST_SIZES = [7, 9, 12];
const FLIP_SIZES = [14];
const SECOND_SIZES = [14, 16, 20, 24, 28];
const SHORTCUT_SIZES = [20, 28];
const POLISH_SIZES = [28];
const POLISH: AlignmentSchedule = {
  sizes: [32, 36, 40, 48],
  projections: 12,
  positionWeight: 200,
  normalWeight: 0.2,
  coveringWeight: 0.1,
  smoothness: 0.1,
  toleratedStrain: 0.02,
  isBraced: true,
};

/** Maps on the `MEDIUM` samples, in no order. */
export function searchMaps(zoomOut: ZoomOut): Candidate[] {
  const refined = (maps: SampleMap[], sizes: number[]): ScoredMap[] => refineCoarsely(zoomOut, maps, sizes);
  const starts = [
    ...tipStarts(zoomOut, TIP_STARTS),
    ...eigenfunctionStarts(zoomOut, EIGENFUNCTION_STARTS),
    ...rigidStarts(zoomOut),
    ...landmarkStarts(zoomOut),
    descriptorStart(zoomOut),
  ];
  const rough = refined(starts, FIRST_SIZES);
  const better = refined(distinctBest(zoomOut, rough, PROMISING), SECOND_SIZES);
  // Where proportions differ, the lowest eigenfunctions differ most, and lead a good start astray.
  better.push(...refined(distinctBest(zoomOut, refined(starts, []), SHORTCUTS), SHORTCUT_SIZES));
  const flipped = refined(flippedStarts(zoomOut, distinctBest(zoomOut, better, 1)[0]), FLIP_SIZES);
  better.push(...refined(distinctBest(zoomOut, flipped, PROMISING_FLIPS), SECOND_SIZES));
  const least = Math.min(...better.map(({ cost }) => cost));
  const contenders = better.filter(({ cost }) => cost <= MOST_COST_RATIO * Math.max(least, SAMPLING_COST));
  return distinctBest(zoomOut, contenders, FINALISTS).map((map) => polish(zoomOut, map));
}

/** Takes a map that is roughly right to where maps are compared for the last time. */
export function polish(zoomOut: ZoomOut, start: SampleMap): Candidate {
  const aligned = align(zoomOut, zoomOut.refine(start, POLISH_SIZES, MEDIUM), POLISH);
  const faults = { ...measureErrorTerms(zoomOut.pair, aligned.map), ...aligned.faults };
  return { map: aligned.map, faults, cost: finalCost(faults) };
}

export function refineCoarsely(zoomOut: ZoomOut, starts: SampleMap[], sizes: number[]): ScoredMap[] {
  return starts.map((start) => {
    const map = zoomOut.refine(start, sizes, COARSE);
    return { map, cost: roughCost(measureErrorTerms(zoomOut.pair, map)) };
  });
}

export function distinctBest({ pair }: ZoomOut, maps: ScoredMap[], count: number): SampleMap[] {
  const kept: SampleMap[] = [];
  for (const { map } of maps.toSorted((a, b) => a.cost - b.cost)) {
    if (kept.length < count && kept.every((other) => mapDistance(pair, other, map) > SAME_MAP)) kept.push(map);
  }
  return kept;
}
