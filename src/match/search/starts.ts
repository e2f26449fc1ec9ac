/** First guesses at a map. Each kind fails on some shapes, and a wrong guess costs little, so there are many. */
import { determinant, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type MatchShape, MOST_FUNCTIONS } from "../describe/match-shape.ts";
import { COARSE } from "../describe/sampling.ts";
import type { Landmark } from "../landmarks.ts";
import type { ZoomOut } from "../refine/zoom-out.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";

/** How many of the first samples, which are the tips of the limbs, are given a partner on the other shape. */
const ANCHORS = 8;
/** Where the very first may go: it is a tip, and so is its partner. */
const FIRST_PARTNERS = 12;
/** Two partners of one anchor count as different from this distance on. */
const APART = 0.15;
/** Partners that are tried for each anchor. */
const BRANCHES = 5;
/** Eigenfunctions after the constant whose signs and order are guessed. */
const GUESSED = 5;
/** The guesses are first ranked on so few samples. */
const SCREENING_SAMPLES = 112;
/** Eigenfunctions up to this one are tried with the other sign. */
const FLIPPED = 14;
/** The signs of three axes under which they stay right-handed. */
const HALF_TURNS = [
  [1, 1, 1],
  [1, -1, -1],
  [-1, 1, -1],
  [-1, -1, 1],
];

interface Assignment {
  /** Coarse samples that correspond: the landmarks', then those of each anchor so far. */
  pins: Landmark[];
  cost: number;
}

/** Maps from assignments of the tips that keep their mutual distances, found by beam search. */
export function tipStarts({ pair, search }: ZoomOut, count: number): SampleMap[] {
  const { from, to } = pair;
  const known: Landmark[] = pair.landmarks
    .slice(0, ANCHORS)
    .map(([here, there]) => [from.levels[COARSE].cells[here], to.levels[COARSE].cells[there]]);
  let beam: Assignment[] =
    known.length > 0
      ? extend(pair, { pins: known, cost: 0 }, 0)
      : Array.from({ length: FIRST_PARTNERS }, (_, partner) => ({ pins: [[0, partner]], cost: 0 }));
  for (let anchor = 1; anchor < ANCHORS; anchor++) {
    beam = beam.flatMap((assignment) => extend(pair, assignment, anchor));
    beam = beam.sort((a, b) => a.cost - b.cost).slice(0, 4 * count);
  }
  return beam.slice(0, count).map(({ pins }) => {
    search.begin(COARSE);
    for (const [here, there] of pins) search.add(distancesFrom(from, here), distancesFrom(to, there), 1);
    return search.find();
  });
}

function distancesFrom(shape: MatchShape, sample: number): Float32Array {
  return shape.distances.subarray(sample * COARSE, (sample + 1) * COARSE);
}

/** The best few partners for an anchor that lie apart from one another. */
function extend({ from, to }: ShapePair, { pins, cost }: Assignment, anchor: number): Assignment[] {
  const { distances } = to;
  const costs = new Float32Array(COARSE);
  for (const [here, there] of pins) {
    const wanted = from.distances[here * COARSE + anchor];
    for (let j = 0; j < COARSE; j++) costs[j] += Math.abs(distances[there * COARSE + j] - wanted);
  }
  const branches: Assignment[] = [];
  for (let branch = 0; branch < BRANCHES; branch++) {
    let best = 0;
    for (let j = 1; j < COARSE; j++) if (costs[j] < costs[best]) best = j;
    if (costs[best] === Infinity) break;
    branches.push({ pins: [...pins, [anchor, best]], cost: cost + costs[best] });
    for (let j = 0; j < COARSE; j++) if (distances[best * COARSE + j] < APART) costs[j] = Infinity;
  }
  return branches;
}

/** Maps that take each low eigenfunction to plus or minus itself or a neighbour: those that align them best. */
export function eigenfunctionStarts(zoomOut: ZoomOut, count: number): SampleMap[] {
  const guessed = Math.min(GUESSED, zoomOut.functionCount - 1);
  const guesses = neighbourSwaps(guessed).flatMap((order) =>
    Array.from({ length: 2 ** guessed }, (_, signs) => ({ order, signs })),
  );
  const best = (tried: typeof guesses, samples: number, kept: number) =>
    tried
      .map(({ order, signs }) => {
        zoomOut.matrix.fill(0, 0, (GUESSED + 1) * MOST_FUNCTIONS)[0] = 1;
        order.forEach((column, row) => {
          zoomOut.matrix[(row + 1) * MOST_FUNCTIONS + column + 1] = (signs >> row) & 1 ? -1 : 1;
        });
        zoomOut.embed(guessed + 1, samples);
        return { order, signs, map: zoomOut.search.find(), gap: zoomOut.search.meanCost };
      })
      .sort((a, b) => a.gap - b.gap)
      .slice(0, kept);
  return best(best(guesses, SCREENING_SAMPLES, 2 * count), COARSE, count).map(({ map }) => map);
}

/** The map that the landmarks and the descriptors give on their own, if there are landmarks. */
export function landmarkStarts(zoomOut: ZoomOut): SampleMap[] {
  if (zoomOut.pair.landmarks.length === 0) return [];
  zoomOut.matrix.fill(0)[0] = 1;
  zoomOut.embed(1, COARSE);
  return [zoomOut.search.find()];
}

/** Maps that lay the principal axes on one another. They serve shapes without limbs, which seldom bend far. */
export function rigidStarts({ pair, search }: ZoomOut): SampleMap[] {
  const [from, to] = [principalCoordinates(pair.from), principalCoordinates(pair.to)];
  return HALF_TURNS.map((signs) => {
    search.begin(COARSE);
    for (const [axis, sign] of signs.entries()) {
      search.add(
        from[axis].map((value) => sign * value),
        to[axis],
        1,
      );
    }
    return search.find();
  });
}

/** Of the coarse samples, along each of three right-handed axes. */
function principalCoordinates({ positions, levels }: MatchShape): Float32Array[] {
  const points = Matrix.from1DArray(COARSE, 3, positions.subarray(0, 3 * COARSE));
  const weighted = points.clone().mulColumnVector([...levels[COARSE].weights]);
  const axes = new EigenvalueDecomposition(weighted.transpose().mmul(points), { assumeSymmetric: true })
    .eigenvectorMatrix;
  const coordinates = points.mmul(axes).mul(Math.sign(determinant(axes)));
  return [0, 1, 2].map((axis) => Float32Array.from(coordinates.getColumn(axis)));
}

/** The map with one eigenfunction negated, for each in turn. That swaps a pair of limbs, or swaps them back. */
export function flippedStarts(zoomOut: ZoomOut, map: SampleMap): SampleMap[] {
  const size = Math.min(FLIPPED, zoomOut.functionCount);
  return Array.from({ length: size - 1 }, (_, row) => {
    zoomOut.fit(map, size);
    for (let column = 0; column < size; column++) zoomOut.matrix[(row + 1) * MOST_FUNCTIONS + column] *= -1;
    zoomOut.embed(size, COARSE);
    return zoomOut.search.find();
  });
}

/** Every order of 0 to count - 1 in which nothing moves by more than one place. */
function neighbourSwaps(count: number): number[][] {
  if (count < 2) return [count === 1 ? [0] : []];
  return [
    ...neighbourSwaps(count - 1).map((order) => [...order, count - 1]),
    ...neighbourSwaps(count - 2).map((order) => [...order, count - 1, count - 2]),
  ];
}
