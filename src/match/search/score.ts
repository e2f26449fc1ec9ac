import { DESCRIPTOR_COUNT } from "../describe/descriptors.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { COARSE, COARSE_CELL, FINE } from "../describe/sampling.ts";
import { linkSteps } from "../describe/tangents.ts";
import type { Graph } from "../graph.ts";
import type { WarpErrorTerms } from "../refine/align.ts";
import { reversePair, type SampleMap, type ShapePair } from "../sample-map.ts";

/** How far a map is from a change of pose. Each is zero at best, and the mean of the two directions. */
export interface MapErrorTerms {
  /** The mean change of distances along the surface, over the root of the area. */
  distortion: number;
  /** How far neighbouring samples are torn apart, on average, over the root of the area. */
  tearing: number;
  /** The share of the area that is mirrored. */
  mirrored: number;
  /** The disagreement of the bending descriptors: about one between unrelated places. */
  bending: number;
  /** The mean distance by which landmarks are missed, over the root of the area. */
  landmarks: number;
}

/** Distances are compared from so many samples to every third coarse one. */
const DISTORTION_SOURCES = 48;
const DISTORTION_STEP = 3;
/** Neighbours may land so many spacings apart, and a coarse cell more, before the map counts as torn. */
const STRETCH = 2;
/** Each error term's exponent, and the value below which differences in it are noise. */
const FINAL_WEIGHTS: [name: keyof (MapErrorTerms & WarpErrorTerms), weight: number, floor: number][] = [
  ["tearing", 0.13, 0.0005],
  ["mirrored", 0.12, 0.01],
  ["bending", 0.13, 0.01],
  ["strain", 0.17, 0.01],
  ["twist", 0.23, 0.01],
  ["tilt", 0.22, 0.01],
];
/** Gives a whole body about the same cost whether it is matched whole or laid out as a part. */
const PART_COST_FACTOR = 0.34;
const LANDMARK_WEIGHT = 10;
/** Neighbouring coarse cells lie up to so far apart, so a smaller miss cannot be told from none. */
const MISS_IN_CELLS = 1.5;

export function measureErrorTerms(pair: ShapePair, { forward, backward }: SampleMap): MapErrorTerms {
  const terms = measureOneWay(pair, forward);
  const back = measureOneWay(reversePair(pair), backward);
  for (const name of Object.keys(terms) as (keyof MapErrorTerms)[]) terms[name] = (terms[name] + back[name]) / 2;
  return terms;
}

/** The same in one direction only, for a map from a part. */
export function measureOneWay(pair: ShapePair, images: Int32Array): MapErrorTerms {
  const { cells } = pair.to.levels[COARSE];
  const imageCells = new Int32Array(images.length);
  for (let i = 0; i < images.length; i++) imageCells[i] = cells[images[i]];
  return {
    distortion: distortion(pair, imageCells),
    tearing: tearing(pair, imageCells),
    mirrored: mirroredShare(pair, images),
    bending: bendingDisagreement(pair, images),
    landmarks: landmarkMiss(pair, images),
  };
}

/** Ranks maps between coarse samples. Lower is better. */
export function roughCost({ distortion, tearing, mirrored, bending, landmarks }: MapErrorTerms): number {
  return distortion + 6 * Math.sqrt(tearing) + mirrored + bending + LANDMARK_WEIGHT * landmarks;
}

/**
 * Ranks aligned maps. It is a weighted geometric mean, so halving a term counts the same between near poses as between
 * far ones. Tearing tells swapped limbs, and the warp's terms tell a body that is turned back to front.
 */
export function finalCost(faults: MapErrorTerms & WarpErrorTerms): number {
  const logarithm = FINAL_WEIGHTS.reduce(
    (sum, [name, weight, floor]) => sum + weight * Math.log(faults[name] + floor),
    0,
  );
  return Math.exp(logarithm + LANDMARK_WEIGHT * faults.landmarks);
}

/** Ranks maps from a part, on about the scale of `finalCost`. A part that shrinks fits more easily, so it pays for that. */
export function partCost(
  { strain, twist, tilt, anchors, landmarks }: MapErrorTerms & WarpErrorTerms & { anchors: number },
  scale: number,
): number {
  const terms =
    (strain + 0.01) ** 0.2 * (twist + 0.01) ** 0.28 * (tilt + 0.01) ** 0.27 * Math.sqrt(anchors / Math.min(scale, 1));
  return PART_COST_FACTOR * terms * Math.exp(LANDMARK_WEIGHT * landmarks);
}

function distortion({ from, to }: ShapePair, cells: Int32Array): number {
  const { weights } = from.levels[COARSE];
  const [here, there] = [from.distances, to.distances];
  let sum = 0;
  for (let j = 0; j < COARSE; j += DISTORTION_STEP) {
    const image = cells[j] * COARSE;
    let change = 0;
    for (let i = 0; i < DISTORTION_SOURCES; i++) change += Math.abs(here[j * COARSE + i] - there[image + cells[i]]);
    sum += weights[j] * change;
  }
  return (DISTORTION_STEP * sum) / DISTORTION_SOURCES;
}

/** Swapped limbs keep most distances, and look right locally, but the map is cut where they join the body. */
function tearing({ from, to: { distances } }: ShapePair, cells: Int32Array): number {
  const { weights, graph } = from.levels[cells.length];
  const { start, items } = graph;
  const allowed = STRETCH / Math.sqrt(cells.length) + COARSE_CELL;
  let sum = 0;
  for (let i = 0; i < cells.length; i++) {
    const there = cells[i] * COARSE;
    let gaps = 0;
    for (let link = start[i], end = start[i + 1]; link < end; link++) {
      const gap = distances[there + cells[items[link]]] - allowed;
      if (gap > 0) gaps += gap;
    }
    if (gaps > 0) sum += (weights[i] * gaps) / (start[i + 1] - start[i]);
  }
  return sum;
}

function mirroredShare({ from, to }: ShapePair, images: Int32Array): number {
  const { weights, graph } = from.levels[images.length];
  const steps = linkSteps(from, graph);
  let sum = 0;
  for (let i = 0; i < images.length; i++) sum += (weights[i] * (1 - handedness(graph, steps, to, images, i))) / 2;
  return sum;
}

/** From the map's Jacobian at a sample: 1 for a rotation, -1 for a reflection, 0 where it is flat. */
function handedness(
  { start, items }: Graph,
  steps: Float32Array,
  to: MatchShape,
  images: Int32Array,
  i: number,
): number {
  const { positions, frames } = to;
  const at = 3 * images[i];
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let link = start[i]; link < start[i + 1]; link++) {
    const other = 3 * images[items[link]];
    const x = positions[other] - positions[at];
    const y = positions[other + 1] - positions[at + 1];
    const z = positions[other + 2] - positions[at + 2];
    const s = x * frames[2 * at] + y * frames[2 * at + 1] + z * frames[2 * at + 2];
    const t = x * frames[2 * at + 3] + y * frames[2 * at + 4] + z * frames[2 * at + 5];
    a += s * steps[2 * link];
    b += s * steps[2 * link + 1];
    c += t * steps[2 * link];
    d += t * steps[2 * link + 1];
  }
  const size = a * a + b * b + c * c + d * d;
  return size > 0 ? (2 * (a * d - b * c)) / size : 0;
}

function bendingDisagreement({ from, to }: ShapePair, images: Int32Array): number {
  const { weights } = from.levels[images.length];
  let sum = 0;
  for (let row = 0; row < DESCRIPTOR_COUNT * FINE; row += FINE) {
    for (let i = 0; i < images.length; i++) {
      sum += weights[i] * Math.abs(from.descriptors[row + i] - to.descriptors[row + images[i]]);
    }
  }
  return sum / DESCRIPTOR_COUNT;
}

function landmarkMiss({ from, to, landmarks }: ShapePair, images: Int32Array): number {
  const { cells } = to.levels[COARSE];
  let sum = 0;
  for (const [here, there] of landmarks) {
    const image = images[from.levels[images.length].cells[here]];
    sum +=
      Math.max(to.distances[cells[image] * COARSE + cells[there]] - MISS_IN_CELLS * COARSE_CELL, 0) / landmarks.length;
  }
  return sum;
}
