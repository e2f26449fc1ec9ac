/** Closest points on a limit surface. Sliding ends at a nearby one, which may be on the wrong sheet, so there is also a search. */
import { floatAt, integerAt, setFloat, setInteger, vectorAt } from "../../linalg/kernels/shared/arrays";
import { dot } from "../../linalg/kernels/shared/vectors";
import {
  buildPointTree,
  findNearest,
  findNeighbours,
  neighbourSquares,
  neighbours,
} from "../../mesh/kernels/search/point-tree";
import { findNearestDisc, measureDiscs } from "./surface/discs";
import {
  contacts,
  faces,
  keepFootpoint,
  normals,
  sampleCount,
  sampleFaces,
  sampleNormal,
  samplePosition,
  sampleTree,
  sampleValues,
  slideFromSample,
  squares,
  targets,
  usePoints,
  useSamples,
  uv,
} from "./surface/places";
import { footNormal, footResidual, slide } from "./surface/slide";

/** How many of the nearest samples are ranked as starts for a point that is in doubt. */
const CANDIDATES = 8;
/** A place that faces away from a point's outward normal must be this many times nearer than one that does not. */
const WRONG_SIDE_FACTOR: f32 = 3;
/** What a start's offset along the surface counts for, beside its height, which sliding cannot remove. */
const SIDEWAYS_FACTOR: f32 = 0.15;
/** A start on a face that has been tried counts as this many times further. */
const TRIED_FACTOR: f32 = 4;
const SEARCH_STEPS = 8;
/** A point that is still so many times too far looks for a sample whose disc is within this share of its distance. */
const GRAVE_DOUBT: f32 = 4;
const CLEARLY_NEARER: f32 = 0.8;

const costs = memory.data(4 * CANDIDATES, 16);

export function bindFootpoints(
  points: usize,
  directions: usize,
  faceList: usize,
  uvList: usize,
  records: usize,
  squareList: usize,
): void {
  usePoints(points, directions, faceList, uvList, records, squareList);
}

export function bindSamples(count: i32, faceList: usize, uvList: usize, values: usize, tree: usize): void {
  useSamples(count, faceList, uvList, values, tree);
}

/** Call before a search, if the samples have moved. */
export function indexSamples(): void {
  buildPointTree(sampleTree, sampleValues, 2, sampleCount);
  measureDiscs();
}

/** Moves the footpoints downhill, with at most `steps` steps. A point with no face stays so. */
export function slideFootpoints(count: i32, steps: i32): void {
  for (let point = 0; point < count; point++) {
    const face = integerAt(faces, point);
    if (face < 0) continue;
    inline.always(slide(vectorAt(targets, point), face, floatAt(uv, 2 * point), floatAt(uv, 2 * point + 1), steps));
    inline.always(keepFootpoint(point));
  }
}

/** Slides each point from its nearest sample. One with no sample `within` reach gets no place. */
export function startFootpoints(count: i32, within: f32): void {
  for (let point = 0; point < count; point++) {
    const target = vectorAt(targets, point);
    const sample = findNearest(sampleTree, target, within);
    if (sample < 0) {
      setInteger(faces, point, -1);
      store<u64>(uv + 8 * point, 0);
    } else {
      slideFromSample(target, sample, SEARCH_STEPS);
      keepFootpoint(point);
    }
  }
}

function sideFactor(normal: v128, outward: v128): f32 {
  return dot(normal, outward) < 0 ? WRONG_SIDE_FACTOR : 1;
}

/** Takes the most promising of the ranked samples, passing over the face that was tried last if it can. */
function takeStart(found: i32, tried: i32): i32 {
  let best = 0;
  for (let rank = 0; rank < found; rank++) {
    if (integerAt(sampleFaces, integerAt(neighbours, rank)) === tried)
      setFloat(costs, rank, TRIED_FACTOR * floatAt(costs, rank));
    if (floatAt(costs, rank) < floatAt(costs, best)) best = rank;
  }
  setFloat(costs, best, Infinity);
  return integerAt(neighbours, best);
}

function rankStarts(target: v128, outward: v128): i32 {
  const found = findNeighbours(sampleTree, target, CANDIDATES, Infinity);
  for (let rank = 0; rank < found; rank++) {
    const sample = integerAt(neighbours, rank);
    const height = abs(dot(f32x4.sub(target, samplePosition(sample)), sampleNormal(sample)));
    const cost = height + SIDEWAYS_FACTOR * sqrt<f32>(floatAt(neighbourSquares, rank));
    setFloat(costs, rank, cost * sideFactor(sampleNormal(sample), outward));
  }
  return found;
}

/** The nearest samples may all lie on a finger, beside the large face that the point belongs on. */
function tryNearestDisc(point: i32, outward: v128, cost: f32): void {
  const target = vectorAt(targets, point);
  const sample = findNearestDisc(target, outward, WRONG_SIDE_FACTOR, CLEARLY_NEARER * cost);
  if (sample < 0) return;
  slideFromSample(target, sample, SEARCH_STEPS);
  if (sqrt<f32>(dot(footResidual, footResidual)) * sideFactor(footNormal, outward) < cost) keepFootpoint(point);
}

/**
 * Tries other starts for the points that are further than `doubt` from their footpoints.
 * @param oriented Whether the points' normals point outward. If so, a footpoint that faces away counts as further.
 */
export function improveFootpoints(count: i32, doubt: f32, tries: i32, oriented: bool): void {
  for (let point = 0; point < count; point++) {
    let tried = integerAt(faces, point);
    const outward = oriented ? vectorAt(normals, point) : f32x4.splat(0);
    let cost = sqrt<f32>(floatAt(squares, point)) * sideFactor(vectorAt(contacts, 2 * point + 1), outward);
    if (tried < 0 || !(cost > doubt)) continue;
    const target = vectorAt(targets, point);
    const found = rankStarts(target, outward);
    for (let attempt = 0; attempt < min(tries, found); attempt++) {
      const sample = takeStart(found, tried);
      tried = integerAt(sampleFaces, sample);
      slideFromSample(target, sample, SEARCH_STEPS);
      const other = sqrt<f32>(dot(footResidual, footResidual)) * sideFactor(footNormal, outward);
      if (!(other < cost)) continue;
      cost = other;
      keepFootpoint(point);
    }
    if (cost > GRAVE_DOUBT * doubt) tryNearestDisc(point, outward, cost);
  }
}
