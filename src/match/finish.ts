/** The last refinement of a map: on all samples, and then between them, on the surfaces themselves. */
import type { Arena } from "../linalg/arena.ts";
import { pickRows } from "../mesh/arrays.ts";
import { hasJoints } from "./describe/limbs.ts";
import { MOST_FUNCTIONS } from "./describe/match-shape.ts";
import { mirrorShape } from "./describe/mirror.ts";
import { FINE } from "./describe/sampling.ts";
import { finishPart, partPair } from "./partial/search-part.ts";
import { type Alignment, type AlignmentSchedule, align, type Warp } from "./refine/align.ts";
import { fitRigidMotion } from "./refine/rigid-motion.ts";
import { ZoomOut } from "./refine/zoom-out.ts";
import {
  type Correspondence,
  laidSide,
  reverseMap,
  reversePair,
  type SampleMap,
  type ShapePair,
} from "./sample-map.ts";

interface FinishSchedule extends AlignmentSchedule {
  /** The number of eigenfunctions that takes a map to the `FINE` samples. */
  firstSize: number;
  /** Each starts from the last one's map, and frees samples that sliding left in the wrong groove. */
  passes: number;
}

/** The weights were chosen on a fifth to a half of the benchmark's pairs of whole shapes. */
const POSED: FinishSchedule = {
  firstSize: 40,
  passes: 1,
  sizes: [56, MOST_FUNCTIONS],
  projections: 36,
  positionWeight: 80,
  normalWeight: 0.5,
  coveringWeight: 0.5,
  smoothness: 0.5,
  toleratedStrain: 0.04,
  isBraced: false,
  flow: "bending",
};
/** Where proportions differ, high eigenfunctions agree less, and the samples have farther to go. */
const UNLIKE: FinishSchedule = {
  ...POSED,
  firstSize: 64,
  passes: 2,
  sizes: [16, 24, 36, 48],
  projections: 60,
  positionWeight: 40,
  normalWeight: 0.25,
  coveringWeight: 8,
  smoothness: 1,
  toleratedStrain: 0.08,
};
/** For bones and teeth, whose proportions differ but which have no joints. */
const RIGID: FinishSchedule = {
  ...POSED,
  passes: 2,
  sizes: [48],
  projections: 30,
  coveringWeight: 1,
  toleratedStrain: 0.2,
  flow: "normals",
};
/** Poses of one body mostly cost less than this. */
const UNLIKE_COST = 0.115;
/** A map that costs less than this only bends the shape, however little. */
const BENDING_COST = 0.06;
/** What a rigid motion leaves between molars is 0.02 to 0.1, over the root of the area. */
const RIGID_RESIDUAL = 0.11;

export interface FinishedMap {
  /** On the `FINE` samples, as is the warp. */
  map: SampleMap;
  warp: Warp;
  /** size x size, row-major. It takes the coefficients of a function on `from` to those on `to`, at unit area. */
  functionalMap: Float64Array;
  size: number;
}

/** The pair as a map of the given hand sees it. */
export function inHand(pair: ShapePair, reflected: boolean | undefined): ShapePair {
  return reflected ? { ...pair, from: mirrorShape(pair.from) } : pair;
}

export function finishMap(arena: Arena, pair: ShapePair, start: Correspondence): FinishedMap {
  return arena.scoped(() => {
    const zoomOut = new ZoomOut(inHand(pair, start.reflected), arena);
    const { map, warp } = laidSide(start) ? finishPartial(arena, zoomOut, start) : finishWhole(zoomOut, start);
    if (start.reflected) {
      // Mirror first and then turn, so that the warp applies to the source as it is.
      warp.rotations = warp.rotations.map((value, entry) => (entry % 9 < 3 ? -value : value));
    }
    const size = zoomOut.functionCount;
    const functionalMap = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) functionalMap[j * size + i] = zoomOut.matrix[i * MOST_FUNCTIONS + j];
    }
    return { map, warp, functionalMap, size };
  });
}

/** Leaves the functional map in `zoomOut`, as does `finishPartial`. */
function finishWhole(zoomOut: ZoomOut, start: Correspondence): Pick<FinishedMap, "map" | "warp"> {
  const schedule = scheduleFor(zoomOut.pair, start);
  const refined = (map: SampleMap): Alignment =>
    align(zoomOut, zoomOut.refine(map, [schedule.firstSize], FINE), schedule);
  let aligned = refined(start.map);
  for (let pass = 1; pass < schedule.passes; pass++) aligned = refined(aligned.nearest);
  zoomOut.fit(aligned.nearest, zoomOut.functionCount);
  return { map: aligned.nearest, warp: aligned.warp };
}

function scheduleFor({ from, to }: ShapePair, { map, cost = 0 }: Correspondence): FinishSchedule {
  const isRigid =
    cost > BENDING_COST &&
    !hasJoints({ from, to }) &&
    fitRigidMotion(from, pickRows(to.positions, map.forward, 3)).residual < RIGID_RESIDUAL;
  if (isRigid) return RIGID;
  return cost < UNLIKE_COST ? POSED : UNLIKE;
}

function finishPartial(arena: Arena, zoomOut: ZoomOut, start: Correspondence): Pick<FinishedMap, "map" | "warp"> {
  const { pair, functionCount } = zoomOut;
  const isFused = start.fused !== undefined;
  const laidForward = (rough: SampleMap, isOntoFused: boolean): Pick<FinishedMap, "map" | "warp"> => {
    const { map, forward, covered } = finishPart(arena, partPair(pair, isOntoFused), rough);
    zoomOut.fitCovered(map.backward, covered, functionCount);
    return { map, warp: forward };
  };
  if (laidSide(start) === "from") return laidForward(start.map, isFused);
  const { map, backward } = finishPart(arena, partPair(reversePair(pair), isFused), reverseMap(start.map));
  // Now that its seams are known, the fused shape is torn along them and laid out itself, which is finer than the inverse.
  if (isFused) return laidForward(reverseMap(map), false);
  zoomOut.fitCovered(map.forward, Array(FINE).fill(true), functionCount);
  return { map: reverseMap(map), warp: backward };
}
