import { Arena } from "../linalg/arena.ts";
import { hasJoints } from "./describe/limbs.ts";
import type { MatchShape } from "./describe/match-shape.ts";
import { type FinishedMap, finishMap, inHand } from "./finish.ts";
import { ASSIGNMENT_BYTES } from "./partial/assign-anchors.ts";
import { LAYING_BYTES } from "./partial/lay-part.ts";
import { searchFused } from "./partial/search-fused.ts";
import { searchPart } from "./partial/search-part.ts";
import { alignmentBytes } from "./refine/align.ts";
import { ZoomOut } from "./refine/zoom-out.ts";
import {
  type Correspondence,
  composeMaps,
  laidSide,
  mapDistance,
  reverseCorrespondence,
  reversePair,
  type SampleMap,
  type ShapePair,
} from "./sample-map.ts";
import {
  type FurtherSearches,
  handicappedCost,
  mayBeReflected,
  type PartialGuess,
  partialGuesses,
  TENTATIVE_GAIN,
} from "./search/evidence.ts";
import { type Candidate, polish, searchMaps } from "./search/search.ts";
import { asymmetry } from "./search/symmetry.ts";

export type { FinishedMap };

export const MATCH_RULES = { reflect: ["auto", "never"] } as const;
export type ReflectPolicy = (typeof MATCH_RULES.reflect)[number];

/** The best map so far, as a plain record. */
export interface FoundMap extends Candidate {
  /** The cost of the best map that is clearly another; infinite if none was met. */
  rivalCost: number;
  /** Whether that map is of the other hand. */
  isRivalMirrored?: boolean;
  /** What is still to be tried, by `searchFurther`. */
  further?: FurtherSearches;
}

export interface RepairedMap extends FoundMap {
  /** Whether a way through a third shape gave the map. */
  repaired: boolean;
  /** How far the map is from each way through a third shape, over the root of the area. */
  cycleErrors: number[];
}

/** Maps farther apart than this, over the root of the area, disagree about a limb or a side. */
export const ANOTHER_MAP = 0.06;
/** Without limbs to swap, maps up to this far apart have only slid, and the last refinement brings them together. */
const ANOTHER_RIGID_MAP = 0.1;
/** Each closed cycle counts as much as a cost that is lower by this factor. It settles close calls only. */
const CLOSED_CYCLE = 0.96;
/** Saves a new arena for a shape with more sites. Memory that is never touched costs nothing. */
const SPARE_BYTES = 4e6;

/** The stages of matching a pair. One matcher serves any number of pairs from the same 11 MB, or 30 MB with parts. */
export class Matcher {
  private arena: Arena | undefined;
  private bytes = 0;
  private readonly asymmetries = new WeakMap<MatchShape, number>();

  /** From the two shapes alone. */
  search(pair: ShapePair, reflect: ReflectPolicy = "auto"): FoundMap {
    return this.searchFurther(pair, this.searchWhole(pair, reflect));
  }

  /** The first search, which takes the shapes to be whole and of one hand, and notes the evidence that they are not. */
  searchWhole(pair: ShapePair, reflect: ReflectPolicy = "auto"): FoundMap {
    const found = this.searchHand(pair, false);
    const reflection = reflect === "auto" && mayBeReflected(pair, found, (shape) => this.asymmetryOf(shape));
    const partial = partialGuesses(pair, found, reflection);
    return reflection || partial.length > 0 ? { ...found, further: { reflection, partial } } : found;
  }

  /** Only among whole maps that keep the orientation, or only among those that reverse it. */
  searchHand(pair: ShapePair, reflected: boolean): FoundMap {
    return { ...bestOf(pair, this.on(inHand(pair, reflected), searchMaps)), reflected };
  }

  searchFurther(pair: ShapePair, { further, ...first }: FoundMap): FoundMap {
    if (further === undefined) return first;
    const maps = further.reflection ? [first, this.searchHand(pair, true)] : [first];
    const wholeCost = Math.min(...maps.map(({ cost }) => cost));
    for (const guess of further.partial) {
      const found = this.searchPartial(pair, guess);
      if (!guess.isTentative || found.cost < TENTATIVE_GAIN * wholeCost) maps.push(found);
    }
    const [plain, mirrored] = [false, true].map(
      (hand) => maps.filter(({ reflected = false }) => reflected === hand).sort((a, b) => a.cost - b.cost)[0],
    );
    if (mirrored === undefined) return plain;
    const mirroredCost = handicappedCost(pair, mirrored, plain);
    const [winner, rival] = mirroredCost < plain.cost ? [mirrored, plain.cost] : [plain, mirroredCost];
    return rival < winner.rivalCost ? { ...winner, rivalCost: rival, isRivalMirrored: true } : winner;
  }

  /**
   * Tries the composed maps that disagree with the found one. Keeps the best, with credit for closing cycles.
   *
   * @param ways for each third shape, the whole maps to it and from it
   */
  repair(pair: ShapePair, found: FoundMap, ways: [Correspondence, Correspondence][]): RepairedMap {
    const composed = ways.map(([first, second]) => ({
      map: composeMaps(first.map, second.map),
      reflected: !first.reflected !== !second.reflected,
    }));
    const untried: Correspondence[] = [];
    for (const other of composed) {
      if ([found, ...untried].every(({ map }) => mapDistance(pair, map, other.map) > ANOTHER_MAP)) untried.push(other);
    }
    const others = untried.map(
      ({ map, reflected }): Candidate => ({
        ...this.on(inHand(pair, reflected), (zoomOut) => polish(zoomOut, map)),
        reflected,
      }),
    );
    const errorsOf = (map: SampleMap): number[] => composed.map((other) => mapDistance(pair, map, other.map));
    const credited = ({ map, cost }: Candidate): number =>
      cost * CLOSED_CYCLE ** errorsOf(map).filter((error) => error <= ANOTHER_MAP).length;
    const best = others.reduce((a, b) => (credited(b) < credited(a) ? b : a), found);
    const knownRival = mapDistance(pair, best.map, found.map) > ANOTHER_MAP ? Infinity : found.rivalCost;
    return {
      ...best,
      rivalCost: Math.min(knownRival, rivalCost(pair, best, [found, ...others])),
      repaired: best !== found,
      cycleErrors: errorsOf(best.map),
    };
  }

  /** Refines a map on all samples, and then between them, on the surfaces themselves. */
  finish(pair: ShapePair, start: Correspondence): FinishedMap {
    return finishMap(this.arenaFor(pair), pair, start);
  }

  private searchPartial(shapes: ShapePair, guess: PartialGuess): FoundMap {
    const isReversed = laidSide(guess) === "to";
    const handed = inHand(shapes, guess.reflected);
    const pair = isReversed ? reversePair(handed) : handed;
    const search = guess.fused ? searchFused : searchPart;
    const found = {
      ...bestOf(pair, search(this.arenaFor(pair, ASSIGNMENT_BYTES), pair)),
      reflected: guess.reflected,
    };
    if (!isReversed) return found;
    const { coverage } = found;
    return {
      ...found,
      ...reverseCorrespondence(found),
      cost: found.cost,
      coverage: coverage && { from: coverage.to, to: coverage.from },
    };
  }

  private asymmetryOf(shape: MatchShape): number {
    const known =
      this.asymmetries.get(shape) ?? this.on(inHand({ from: shape, to: shape, landmarks: [] }, true), asymmetry);
    this.asymmetries.set(shape, known);
    return known;
  }

  private on<Result>(pair: ShapePair, work: (zoomOut: ZoomOut) => Result): Result {
    const arena = this.arenaFor(pair);
    return arena.scoped(() => work(new ZoomOut(pair, arena)));
  }

  private arenaFor(pair: ShapePair, least: number = 0): Arena {
    const bytes = Math.max(least, ZoomOut.BYTES + LAYING_BYTES + alignmentBytes(pair));
    if (this.arena !== undefined && bytes <= this.bytes) return this.arena;
    this.bytes = bytes + SPARE_BYTES;
    this.arena = new Arena(this.bytes);
    return this.arena;
  }
}

function bestOf(pair: ShapePair, candidates: Candidate[]): FoundMap {
  const best = candidates.reduce((a, b) => (b.cost < a.cost ? b : a));
  return { ...best, rivalCost: rivalCost(pair, best, candidates) };
}

function rivalCost(pair: ShapePair, best: Candidate, candidates: Candidate[]): number {
  const apart = laidSide(best) || hasJoints(pair) ? ANOTHER_MAP : ANOTHER_RIGID_MAP;
  const rivals = candidates.filter((other) => mapDistance(pair, best.map, other.map) > apart);
  return Math.min(...rivals.map(({ cost }) => cost));
}
