import { multiply } from "../linalg/sparse.ts";
import { type Frame, intoFrame, meanEdgeLength, outOfFrame } from "../mesh/measure.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { limitMatrix } from "../subdivision/refine.ts";
import { type FitOptions, resolveFitOptions } from "./options.ts";
import { type Contacts, FitProblem } from "./problem.ts";
import type { FitTarget } from "./target.ts";
import { thinTarget } from "./thin-target.ts";

/** All that the next MM iteration needs, so that a fit gives the same bits however its iterations are split. */
export interface FitState {
  /** Absent in version 1, which has no `next`. */
  version?: 2;
  frame: Frame;
  quads: Int32Array;
  /** The first control mesh's mean edge length, in the frame: the unit of the fit's tolerances. */
  spacing: number;
  /** V, in the frame. */
  positions: Float32Array;
  /** U and the anchors; null before the first iteration. */
  contacts: Contacts | null;
  /** The energy here, the step that the majoriser gives, and how far to stretch it. Absent until they have been worked out. */
  next?: { energy: number; step: Float32Array; stretch: number };
  /** The last step taken, part of which is taken again. */
  momentum: Float32Array;
  damping: number;
  /** The true energy after each iteration. */
  energies: number[];
  done: boolean;
}

export const MOST_ITERATIONS = 18;
/** More target points than this for each control vertex add time, but no accuracy. */
export const MOST_POINTS_PER_VERTEX = 200;

interface Pace {
  /** The fit ends once an iteration with a search lowers the energy by less than this share. */
  leastGain: number;
  /** A lengthened step that gains less may have overshot to the far side of the minimum, so a plain one is tried. */
  leastLongGain: number;
  /** Every so many iterations, and after a small gain, points far from the surface search for a better sheet of it. */
  searchPeriod: number;
}

const THOROUGH: Pace = { leastGain: 1e-3, leastLongGain: 1e-3, searchPeriod: 6 };
/** A scan ends sooner, since what is left to gain is far below its noise. */
const NOISY: Pace = { leastGain: 3e-3, leastLongGain: 1e-3, searchPeriod: 4 };
/** So does a mesh with few vertices for each control vertex: the surface is soon far closer to them than its facets are. */
const SPARSE: Pace = { leastGain: 1e-2, leastLongGain: 3e-2, searchPeriod: 4 };
const SPARSE_POINTS_PER_VERTEX = [2, 6];
/** The tangential stiffness of a step, beside its stiffness along the normal. It eases while steps succeed. */
const FIRST_DAMPING = 0.03;
const LEAST_DAMPING = 1e-4;
const EASING = 0.5;
/** The largest share of the last step that is taken again. */
const MOST_CARRY = 0.6;
/** See `stepsToTry`. It is shortened whenever it fails, as where distances are so small that their penalty is quadratic. */
const STRETCH = 1.8;
const SHORTENING = 0.3;

/** @param control a quad mesh whose vertices lie near the target */
export function startFit(control: QuadMesh, target: FitTarget): FitState {
  const { quads } = control;
  const start = intoFrame(control.positions, target.frame);
  return {
    version: 2,
    frame: target.frame,
    quads,
    spacing: meanEdgeLength({ positions: start, quads }),
    positions: inflate(start, quads),
    contacts: null,
    momentum: new Float32Array(start.length),
    damping: FIRST_DAMPING,
    energies: [],
    done: false,
  };
}

/** A limit surface lies inside its control mesh. This moves the control points out until it nearly passes through them. */
function inflate(start: Float64Array, quads: Int32Array): Float32Array {
  const limit = limitMatrix(quads, start.length / 3);
  const positions = new Float32Array(start);
  for (let round = 0; round < 2; round++) {
    const reached = multiply(limit, positions, 3);
    for (let i = 0; i < positions.length; i++) positions[i] += start[i] - reached[i];
  }
  return positions;
}

/** Runs up to `iterations` MM iterations and returns the new state. */
export function advanceFit(
  from: FitState,
  target: FitTarget,
  options: Partial<FitOptions> = {},
  iterations: number = Infinity,
): FitState {
  if (from.done) return from;
  const vertexCount = from.positions.length / 3;
  const points = thinTarget(target, MOST_POINTS_PER_VERTEX * vertexCount);
  const problem = new FitProblem(from.quads, vertexCount, from.spacing, points, resolveFitOptions(options));
  const pace = paceFor(target, vertexCount);
  // Version 1 did not thin its target.
  let state = from.contacts?.footpoints.faces.length === points.weights.length ? from : { ...from, contacts: null };
  for (let i = 0; i < iterations && !state.done; i++) state = iterate(problem, state, pace);
  return state;
}

function paceFor({ noise, weights }: FitTarget, vertexCount: number): Pace {
  if (noise > 0) return NOISY;
  const points = weights.reduce((count, weight) => count + Number(weight === 1), 0) / vertexCount;
  return points > SPARSE_POINTS_PER_VERTEX[0] && points < SPARSE_POINTS_PER_VERTEX[1] ? SPARSE : THOROUGH;
}

function iterate(problem: FitProblem, state: FitState, { leastGain, leastLongGain, searchPeriod }: Pace): FitState {
  let { contacts, next } = state;
  if (!next) {
    next = {
      energy: problem.moveTo(state.positions, contacts, false),
      step: problem.step(state.damping),
      stretch: STRETCH,
    };
    contacts = problem.contacts();
  }
  const { energy, step } = next;
  const search =
    state.energies.length % searchPeriod === 0 || energy > (1 - leastGain) * (state.energies.at(-2) ?? Infinity);
  for (const [attempt, { length, carry }] of stepsToTry(problem.q, next.stretch, state.energies.length).entries()) {
    const momentum = step.map((value, i) => length * value + carry * state.momentum[i]);
    const positions = state.positions.map((value, i) => value + momentum[i]);
    const lower = problem.moveTo(positions, contacts, search);
    if (!(lower < (attempt === 0 ? 1 - leastLongGain : 1) * energy)) continue;
    const energies = [...state.energies, lower];
    const damping = Math.max(LEAST_DAMPING, state.damping * (attempt === 0 ? EASING : 2 ** attempt));
    const stretch = attempt === 0 ? next.stretch : SHORTENING * next.stretch;
    const done = energies.length >= MOST_ITERATIONS || (search && lower > (1 - leastGain) * energy);
    const moved = { ...state, positions, contacts: problem.contacts(), momentum, damping, energies, done };
    return { ...moved, version: 2, next: done ? undefined : { energy: lower, step: problem.step(damping), stretch } };
  }
  return { ...state, contacts, next: undefined, energies: [...state.energies, energy], done: true };
}

/**
 * What to try until the true energy falls: a multiple of the model's step, and a share of the last one. The further q
 * is below 2, the more the majoriser overstates the curvature of |d|^q, so the further the first goes beyond its step.
 */
function stepsToTry(q: number, stretch: number, iteration: number): { length: number; carry: number }[] {
  return [
    { length: 1.2 + stretch * (2 - q), carry: Math.min(MOST_CARRY, iteration / (iteration + 2)) },
    ...[1, 0.4, 0.16].map((length) => ({ length, carry: 0 })),
  ];
}

/** The control mesh, in the input's own units and position. */
export function fittedSurface({ positions, quads, frame }: FitState): QuadMesh {
  return { positions: outOfFrame(positions, frame), quads };
}
