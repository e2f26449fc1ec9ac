/** Aligns two shapes in space as well as in the spectrum, after Smooth Shells (Eisenberger et al. 2020). */
import { pickRows } from "../../mesh/arrays.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import { FINE } from "../describe/sampling.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";
import { type ConstraintWeights, Deformation } from "./deformation.ts";
import { bendingFlow, type Flow, normalFlow } from "./flow.ts";
import { Footpoints } from "./footpoints.ts";
import { fitRigidMotion } from "./rigid-motion.ts";
import type { ZoomOut } from "./zoom-out.ts";

/** The source bent onto the target. */
export interface Warp {
  /** 3n: where each sample goes, in the target's frame. */
  positions: Float32Array;
  /** 9n, by column: the rotation there, times any reflection and change of scale. */
  rotations: Float32Array;
  /** The target's site nearest to each, or -1 where the target has no counterpart. */
  sites: Int32Array;
  /** A point that lands farther than this beyond the target's boundary has no counterpart. Without it, all have one. */
  overhang?: number;
  /** The sample that each site moves with, where that is not its nearest. */
  siteSamples?: Int32Array;
}

/** How far a warp is from moving a few parts rigidly. Each is a mean over the area, and zero at best. */
export interface WarpErrorTerms {
  /** The change of a link that no rotation explains, over the spacing of the samples. */
  strain: number;
  /** The difference between neighbouring rotations. */
  twist: number;
  /** The difference between the turned normal and the target's, about the angle in radians. */
  tilt: number;
}

export interface Alignment {
  /** From the last search, on the level that the start had. */
  map: SampleMap;
  /** The samples that lie nearest to each other under the warp. */
  nearest: SampleMap;
  warp: Warp;
  faults: WarpErrorTerms;
}

export interface AlignmentSchedule {
  /** A number of eigenfunctions for each round of searching and bending. */
  sizes: number[];
  /** Rounds of footpoint projection onto the target's smooth surface afterwards. */
  projections: number;
  /** Weights of squared differences in the search, for each eigenfunction in it. */
  positionWeight: number;
  normalWeight: number;
  /** Of the constraint that draws the source over what it leaves bare. */
  coveringWeight: number;
  /** As in `Deformation`. */
  smoothness: number;
  toleratedStrain: number;
  /** Whether links through the inside keep the cross-sections. */
  isBraced: boolean;
  /** What the `FINE` samples follow as they slide. For `normals`, the whole shape turns as one. */
  flow?: "bending" | "normals";
}

/** The first rotations come mostly from the normals, since a map between samples is too rough to give them. */
const FIRST_DEFORMATION = { weights: { point: 0.3, plane: 0 }, rounds: 3, normalWeight: 1 };
const LATER_DEFORMATION = { weights: { point: 0.15, plane: 0.5 }, rounds: 2, normalWeight: 0.3 };
/** Links do not soften until the samples are on the surface. */
const ANY_STRAIN = 100;

/** A sample is held to its footpoint's tangent plane, and is nearly free to move within it. */
const FOOTPOINT_WEIGHTS: ConstraintWeights = { point: 0.01, plane: 5 };
const FOOTPOINT_NORMAL_WEIGHT = 0.1;
/** The share of each step that is taken again. The last rounds go without, so that the samples settle. */
const MOMENTUM = 0.8;
const SETTLING_ROUNDS = 2;
const LANDMARK_WEIGHT = 3;
/** A landmark that has been met is still held, or the flow and the strain would draw it away and back in turns. */
const LANDMARK_HOLD: ConstraintWeights = { point: 1.5, plane: 0 };

/** What it takes of an arena to bend either shape onto the other. */
export function alignmentBytes({ from, to }: ShapePair): number {
  return Deformation.bytes(FINE) + Math.max(Footpoints.bytes(from), Footpoints.bytes(to));
}

export function align(zoomOut: ZoomOut, start: SampleMap, schedule: AlignmentSchedule): Alignment {
  const { arena, pair, search } = zoomOut;
  const count = start.forward.length;
  const graph = schedule.isBraced ? pair.from.bracedGraphs[count] : pair.from.levels[count].graph;
  return arena.scoped(() => {
    const deformation = new Deformation(arena, pair.from, pickRows(pair.to.positions, start.forward, 3), graph);
    deformation.smoothness = schedule.smoothness;
    let map = start;
    deformAlong(pair, deformation, map, FIRST_DEFORMATION);
    for (const size of schedule.sizes) {
      zoomOut.fit(map, size);
      zoomOut.embed(size, deformation.count);
      const normals = deformation.normals();
      for (let axis = 0; axis < 3; axis++) {
        search.add(deformation.positions, pair.to.positions, schedule.positionWeight * size, axis, 3);
        search.add(normals, pair.to.normals, schedule.normalWeight * size, axis, 3);
      }
      map = search.find();
      deformAlong(pair, deformation, map, LATER_DEFORMATION);
    }
    const footpoints = new Footpoints(arena, pair, deformation, map);
    slide(pair, deformation, footpoints, schedule);
    const sites = footpoints.sites.slice();
    return {
      map,
      nearest: {
        forward: sites.map((site) => Math.max(pair.to.siteSamples[site], 0)),
        backward: footpoints.covering.slice(),
      },
      warp: { positions: deformation.positions.slice(), rotations: deformation.rotations.slice(), sites },
      faults: { strain: deformation.strain(), twist: deformation.twist(), tilt: tilt(pair, deformation, sites) },
    };
  });
}

function deformAlong(pair: ShapePair, deformation: Deformation, map: SampleMap, stage: typeof FIRST_DEFORMATION): void {
  for (let round = 0; round < stage.rounds; round++) {
    for (let i = 0; i < deformation.count; i++) {
      deformation.constrain(i, pair.to, map.forward[i], stage.weights);
      deformation.constrain(map.backward[i], pair.to, i, stage.weights);
    }
    constrainLandmarks(pair, deformation);
    deformation.iterate(stage.normalWeight, ANY_STRAIN);
  }
}

/** Alternates footpoint projection with ARAP, so the samples come to rest between the target's own. */
function slide(pair: ShapePair, deformation: Deformation, footpoints: Footpoints, schedule: AlignmentSchedule): void {
  const { projections: rounds, coveringWeight, toleratedStrain } = schedule;
  const { positions } = deformation;
  const follow = schedule.flow && footpoints.follower(startFlow(pair, deformation, schedule.flow));
  const before = positions.slice();
  for (let round = 0; round < rounds; round++) {
    addMomentum(positions, before, round, rounds);
    footpoints.project();
    footpoints.constrain(FOOTPOINT_WEIGHTS, coveringWeight);
    follow?.();
    constrainLandmarks(pair, deformation);
    deformation.iterate(FOOTPOINT_NORMAL_WEIGHT, toleratedStrain);
  }
  footpoints.project();
}

/** Normals only tell where a sample belongs while its rotation is not free to follow them. */
function startFlow(pair: ShapePair, deformation: Deformation, flow: "bending" | "normals"): Flow {
  if (flow === "bending") return bendingFlow(pair);
  const { rotation } = fitRigidMotion(pair.from, deformation.positions);
  deformation.holdRotation(rotation);
  return normalFlow(pair, rotation);
}

/** Takes a share of the last step again, and notes where the samples were. */
export function addMomentum(positions: Float32Array, before: Float32Array, round: number, rounds: number): void {
  const momentum = round > 1 && round < rounds - SETTLING_ROUNDS ? MOMENTUM : 0;
  for (let k = 0; k < positions.length; k++) {
    const step = positions[k] - before[k];
    before[k] = positions[k];
    positions[k] += momentum * step;
  }
}

export function constrainLandmarks(pair: ShapePair, deformation: Deformation): void {
  const { cells } = pair.from.levels[deformation.count];
  for (const [here, there] of pair.landmarks) {
    deformation.constrain(cells[here], pair.to, there, LANDMARK_HOLD);
    constrainIfApart(pair, deformation, cells[here], there, LANDMARK_WEIGHT);
  }
}

/** Partners among samples are only known to within their spacing, so nearer ones are left alone. */
export function constrainIfApart(
  { to }: ShapePair,
  deformation: Deformation,
  here: number,
  there: number,
  strength: number,
): void {
  const spacings = distanceBetween(deformation.positions, here, to.positions, there) * Math.sqrt(deformation.count);
  if (spacings > 1) deformation.constrain(here, to, there, { point: strength * (1 - 1 / spacings), plane: 0 });
}

export function tilt({ from, to }: ShapePair, deformation: Deformation, sites: Int32Array): number {
  const normals = deformation.normals();
  const { weights } = from.levels[deformation.count];
  return weights.reduce((sum, weight, i) => sum + weight * distanceBetween(normals, i, to.sites.normals, sites[i]), 0);
}
