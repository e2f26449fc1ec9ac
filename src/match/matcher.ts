import { Arena } from "../linalg/arena.ts";
import { align, slide, type Warp } from "./align.ts";
import { MOST_FUNCTIONS } from "./match-shape.ts";
import { mapDistance, type SampleMap, type ShapePair } from "./sample-map.ts";
import { FINE } from "./sampling.ts";
import { type MapFaults, measureFaults } from "./score.ts";
import { type Candidate, polish, searchMaps } from "./search.ts";
import { ZoomOut } from "./zoom-out.ts";

const T = (globalThis as any).T ?? {};

/** The best map so far, as a plain record. */
export interface FoundMap extends Candidate {
  /** The cost of the best map that is clearly another; infinite if none was met. */
  rivalCost: number;
}

export interface RepairedMap extends FoundMap {
  /** Whether a way through a third shape gave the map. */
  repaired: boolean;
  /** How far the map is from the nearest of the ways through a third shape; null without any. */
  cycleError: number | null;
}

export interface FinishedMap {
  /** On the `FINE` samples. */
  map: SampleMap;
  warp: Warp;
  faults: MapFaults;
  /** size x size, row-major. It takes the coefficients of a function on `from` to those on `to`, at unit area. */
  functionalMap: Float64Array;
  size: number;
}

/** Maps farther apart than this, over the root of the area, disagree about a limb or a side. */
const ANOTHER_MAP = 0.06;

/** The stages of matching a pair. One matcher serves any number of pairs from the same 9 MB of memory. */
export class Matcher {
  private readonly arena = new Arena(ZoomOut.BYTES);

  /** From the two shapes alone. */
  search(pair: ShapePair): FoundMap {
    return this.on(pair, (zoomOut) => choose(pair, searchMaps(zoomOut)));
  }

  /** Tries the ways through third shapes that disagree with the map, and keeps the best. */
  repair(pair: ShapePair, found: FoundMap, detours: SampleMap[]): RepairedMap {
    const tried = [found.map];
    for (const detour of detours) {
      if (tried.every((map) => mapDistance(pair, map, detour) > ANOTHER_MAP)) tried.push(detour);
    }
    const others =
      tried.length === 1 ? [] : this.on(pair, (zoomOut) => tried.slice(1).map((map) => polish(zoomOut, map)));
    const best = choose(pair, [found, ...others]);
    const repaired = best.map !== found.map;
    const errors = detours.map((detour) => mapDistance(pair, best.map, detour));
    return {
      ...best,
      rivalCost:
        mapDistance(pair, best.map, found.map) > ANOTHER_MAP
          ? best.rivalCost
          : Math.min(best.rivalCost, found.rivalCost),
      repaired,
      cycleError: errors.length > 0 ? Math.min(...errors) : null,
    };
  }

  /** Refines a map on all samples, and then between them, on the surfaces themselves. */
  finish(pair: ShapePair, start: SampleMap): FinishedMap {
    return this.on(pair, (zoomOut) => {
      const { map, deformation } = align(zoomOut, zoomOut.refine(start, T.s5 ?? [56], FINE), T.s6 ?? [64, 80, 96]);
      const warp = slide(pair, map, deformation);
      const size = zoomOut.functionCount;
      zoomOut.fit(map, size);
      const functionalMap = new Float64Array(size * size);
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) functionalMap[j * size + i] = zoomOut.matrix[i * MOST_FUNCTIONS + j];
      return { map, warp, faults: measureFaults(pair, map), functionalMap, size };
    });
  }

  private on<Result>(pair: ShapePair, work: (zoomOut: ZoomOut) => Result): Result {
    return this.arena.scoped(() => work(new ZoomOut(pair, this.arena)));
  }
}

function choose(pair: ShapePair, candidates: Candidate[]): FoundMap {
  const [{ map, faults, cost }, ...others] = candidates.toSorted((a, b) => a.cost - b.cost);
  const rival = others.find((other) => mapDistance(pair, map, other.map) > ANOTHER_MAP);
  return { map, faults, cost, rivalCost: rival?.cost ?? Infinity };
}
