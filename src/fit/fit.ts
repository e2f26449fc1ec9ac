import { multiply } from "../linalg/sparse.ts";
import { nextInQuad } from "../mesh/half-edges.ts";
import { KdTree } from "../mesh/kd-tree.ts";
import { distanceBetween, type Frame, intoFrame, outOfFrame } from "../mesh/measure.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { limitMatrix } from "../subdivision/refine.ts";
import { type FitOptions, resolveFitOptions, T } from "./options.ts";
import { type Configuration, FitProblem } from "./problem.ts";
import type { FitTarget } from "./target.ts";

/** All that the next MM iteration needs, so that a fit gives the same bits however its iterations are split. */
export interface FitState {
  frame: Frame;
  quads: Int32Array;
  /** The first control mesh's mean edge length, in the frame: the unit of the fit's tolerances. */
  spacing: number;
  /** V, in the frame. */
  positions: Float32Array;
  /** U and the anchors; null before the first iteration. */
  contacts: Omit<Configuration, "positions"> | null;
  /** The last step taken, part of which is taken again. */
  momentum: Float32Array;
  damping: number;
  /** The true energy after each iteration. */
  energies: number[];
  done: boolean;
}

export const MOST_ITERATIONS = 40;

/** @param control a quad mesh whose vertices lie near the target */
export function startFit(control: QuadMesh, target: FitTarget): FitState {
  const { quads } = control;
  const start = intoFrame(control.positions, target.frame);
  const length = quads.reduce((sum, vertex, h) => sum + distanceBetween(start, vertex, start, quads[nextInQuad(h)]), 0);
  return {
    frame: target.frame,
    quads,
    spacing: length / quads.length,
    positions: inflate(start, quads),
    contacts: null,
    momentum: new Float32Array(start.length),
    damping: T.damp ?? 0.1,
    energies: [],
    done: false,
  };
}

/** A limit surface lies inside its control mesh. This moves the control points out until it nearly passes through them. */
function inflate(start: Float64Array, quads: Int32Array): Float32Array {
  const limit = limitMatrix(quads, start.length / 3);
  const positions = new Float32Array(start);
  for (let round = 0; round < (T.inflate ?? 2); round++) {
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
  const problem = new FitProblem(
    from.quads,
    from.positions,
    from.spacing,
    target,
    new KdTree(target.positions),
    resolveFitOptions(options),
  );
  let state = from;
  for (let i = 0; i < iterations && !state.done; i++) state = iterate(problem, state);
  return state;
}

function iterate(problem: FitProblem, state: FitState): FitState {
  const current = state.contacts
    ? { ...state.contacts, positions: state.positions }
    : problem.moveTo(state.positions, undefined, false);
  problem.load(current);
  const energy = state.energies.at(-1) ?? problem.energy(current.positions);
  const step = problem.step(current.positions, state.damping);
  const searchAgain = state.energies.length % (T.every ?? 3) === 0;
  for (let attempt = 0; attempt < 4; attempt++) {
    const [length, carry] = attempt === 0 ? [T.omega ?? 1.3, T.mom ?? 0.5] : [0.4 ** (attempt - 1), 0];
    const momentum = step.map((value, i) => length * value + carry * state.momentum[i]);
    const { positions, ...contacts } = problem.moveTo(
      current.positions.map((value, i) => value + momentum[i]),
      current,
      searchAgain,
    );
    const lower = problem.energy(positions);
    if (!(lower < energy)) continue;
    if (T.log) console.log(state.energies.length, attempt, state.damping, lower);
    const energies = [...state.energies, lower];
    const damping = Math.max(T.mindamp ?? 0.001, state.damping * (attempt === 0 ? (T.decay ?? 0.6) : 2 ** attempt));
    return {
      ...state,
      positions,
      contacts,
      momentum,
      damping,
      energies,
      done: energies.length >= (T.its ?? MOST_ITERATIONS),
    };
  }
  return { ...state, energies: [...state.energies, energy], done: true };
}

/** The control mesh, in the input's own units and position. */
export function fittedSurface({ positions, quads, frame }: FitState): QuadMesh {
  return { positions: outOfFrame(positions, frame), quads };
}
