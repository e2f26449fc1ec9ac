/** Finds a pair's map by successive halving: many starts are refined a little, and the best few a lot. */
import { align } from "./align.ts";
import { descriptorStart } from "./descriptor-start.ts";
import { mapDistance, type SampleMap } from "./sample-map.ts";
import { COARSE, MEDIUM } from "./sampling.ts";
import { costOf, type MapFaults, measureFaults } from "./score.ts";
import { eigenfunctionStarts, flippedStarts, tipStarts } from "./starts.ts";
import type { ZoomOut } from "./zoom-out.ts";

const T = (globalThis as any).T ?? {};

export interface Candidate {
  map: SampleMap;
  faults: MapFaults;
  cost: number;
}

/** Maps nearer to each other than this, over the root of the area, are one answer. */
const SAME_MAP = 0.03;

/** Different maps on the `MEDIUM` samples, the best first. */
export function searchMaps(zoomOut: ZoomOut): Candidate[] {
  const starts = [
    ...tipStarts(zoomOut, T.tips ?? 32),
    ...eigenfunctionStarts(zoomOut, T.eig ?? 16),
    descriptorStart(zoomOut),
  ];
  T.log?.(
    "start",
    starts.map((map) => judge(zoomOut, map)),
  );
  const rough = starts.map((map) => judge(zoomOut, zoomOut.refine(map, T.s1 ?? [7, 9, 12], COARSE)));
  T.log?.("rough", rough);
  const better = distinctBest(zoomOut, rough, T.k1 ?? 10).map(({ map }) =>
    judge(zoomOut, zoomOut.refine(map, T.s2 ?? [14, 16, 20, 24, 28], COARSE)),
  );
  if (T.flip ?? 1) {
  const flipped = flippedStarts(zoomOut, distinctBest(zoomOut, better, 1)[0].map).map((map) => judge(zoomOut, zoomOut.refine(map, [14], COARSE)));
  better.push(...distinctBest(zoomOut, flipped, 5).map(({ map }) => judge(zoomOut, zoomOut.refine(map, T.s2 ?? [14, 16, 20, 24, 28], COARSE))));
  }
  T.log?.("better", better);
  const best = distinctBest(zoomOut, better, T.k2 ?? 4).map(({ map }) => polish(zoomOut, map));
  T.log?.("best", best);
  return distinctBest(zoomOut, best, 4);
}

/** Takes a map that is roughly right to where maps are compared for the last time. */
export function polish(zoomOut: ZoomOut, start: SampleMap): Candidate {
  const map = zoomOut.refine(start, T.s3 ?? [28], MEDIUM);
  return judge(zoomOut, align(zoomOut, map, T.s4 ?? [32, 36, 40, 48]).map);
}

function judge({ pair }: ZoomOut, map: SampleMap): Candidate {
  const faults = measureFaults(pair, map);
  return { map, faults, cost: costOf(faults) };
}

export function distinctBest({ pair }: ZoomOut, candidates: Candidate[], count: number): Candidate[] {
  const kept: Candidate[] = [];
  for (const candidate of candidates.toSorted((a, b) => a.cost - b.cost)) {
    if (kept.length === count) break;
    if (kept.every(({ map }) => mapDistance(pair, map, candidate.map) > (T.same ?? SAME_MAP))) kept.push(candidate);
  }
  return kept;
}
