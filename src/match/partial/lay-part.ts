/** Bends a part onto the whole as rigidly as possible, at a scale of its own. Nothing draws it beyond its boundary. */
import type { Arena } from "../../linalg/arena.ts";
import { pickRows } from "../../mesh/arrays.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import { overhangOf } from "../describe/boundary.ts";
import { DESCRIPTOR_COUNT } from "../describe/descriptors.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { COARSE, FINE, MEDIUM } from "../describe/sampling.ts";
import { Dijkstra, filterLinks, type Graph } from "../graph.ts";
import {
  addMomentum,
  constrainIfApart,
  constrainLandmarks,
  tilt,
  type Warp,
  type WarpErrorTerms,
} from "../refine/align.ts";
import { type ConstraintWeights, Deformation } from "../refine/deformation.ts";
import { partFlow } from "../refine/flow.ts";
import { Footpoints } from "../refine/footpoints.ts";
import { NearestSearch } from "../refine/nearest.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";
import { constrainToHull } from "./hull.ts";

/** The stages' constraints, their weight on the normals, and the strain beyond which links soften. */
const FOLLOWING = { weights: { point: 0.3, plane: 0 }, normals: 0.3, tolerated: 1, rounds: 4 };
const SEARCHING = { weights: { point: 0.1, plane: 0.5 }, normals: 0.3, tolerated: 0.5 };
const PROJECTING = { weights: { point: 0.01, plane: 5 }, normals: 0.1, tolerated: 0.03 };
/** In the search for nearest points, normals a radian apart count as this distance. */
const NORMAL_DISTANCE = 0.09;
/** So does a standard deviation of a bending descriptor, between shapes of one scale. */
const DESCRIPTOR_DISTANCE = 0.022;
const LAYING_DIMENSIONS = 6 + DESCRIPTOR_COUNT;
/** What `layPart` takes of its arena, beside `alignmentBytes`. */
export const LAYING_BYTES = NearestSearch.bytes(LAYING_DIMENSIONS) + 8 * DESCRIPTOR_COUNT * FINE;
const COVERING_WEIGHT = 0.1;
/** What lies farther from the part's image than this is taken to be missing from the part, and draws nothing. */
const COVERING_REACH = 0.12;
/** A link is cut if its ends start out farther apart along the whole than twice its length and this. */
const TEARING_GAP = 0.15;
/** A sample that lies so far beyond the whole's own boundary is free. */
const LOOSE_OVERHANG = 0.01;

/** A pair whose `from` is the part. */
export interface PartPair extends ShapePair {
  /** From `boundaryDistances` of the part. */
  margins: Float32Array;
  /** Where `to` has fused limbs, and all of `from` is laid onto it: `to` from `openSeams`. */
  opened?: MatchShape;
}

export interface PartStart {
  /** The whole's sample for each of the part's first so many. */
  images: Int32Array;
  /** Where the samples start, and how they are turned, where more is known than the images. */
  pose?: Pick<Warp, "positions" | "rotations">;
  /** A length of one on the part is about this long on the whole. */
  scale: number;
}

export interface LaidPart {
  /** Its rotations include the scale. */
  warp: Warp;
  scale: number;
  faults: WarpErrorTerms;
  /** Where the whole is fused: for each of its samples, the nearest of the part that faces the same way. */
  nearest?: Int32Array;
}

/** @param searches rounds in which each sample looks for its nearest point anywhere on the whole, before the `projections` */
export function layPart(
  arena: Arena,
  pair: PartPair,
  start: PartStart,
  searches: number,
  projections: number,
): LaidPart {
  return arena.scoped(() => {
    const { from, to, opened } = pair;
    const { images, pose } = start;
    const count = images.length;
    const positions = pose?.positions ?? pickRows(to.positions, images, 3);
    const deformation = new Deformation(arena, from, positions, opened ? undefined : untornLinks(pair, start));
    deformation.resize(start.scale);
    if (pose) deformation.rotations.set(pose.rotations);
    for (let round = 0; round < FOLLOWING.rounds; round++) {
      for (let i = 0; i < count; i++) deformation.constrain(i, to, images[i], FOLLOWING.weights);
      deformation.iterate(pose ? FOLLOWING.normals : 1, FOLLOWING.tolerated);
    }

    const footpoints = new Footpoints(arena, pair, deformation, { forward: images, backward: new Int32Array(count) });
    const { sites, covering } = footpoints;
    const dijkstra = new Dijkstra(to.levels[MEDIUM].graph, to.positions);
    let bare: [number, number][] = [];
    const findBare = (): void => {
      if (!opened) bare = bareSamples(pair, dijkstra, sites, deformation.scale);
    };
    const iterate = (stage: typeof PROJECTING): void => {
      if (opened) constrainToHull(pair, deformation, sites, covering, stage.weights);
      else constrainToWhole(pair, deformation, sites, bare, stage.weights);
      constrainLandmarks(pair, deformation);
      deformation.iterate(stage.normals, stage.tolerated);
    };

    const search = new NearestSearch(arena, LAYING_DIMENSIONS);
    const descriptors = opened && ([arena.f32(from.descriptors), arena.f32(to.descriptors)] as const);
    const findNearest = (): SampleMap => {
      const normals = deformation.normals();
      search.begin(count);
      for (let axis = 0; axis < 3; axis++) {
        search.add(deformation.positions, to.positions, 1, axis, 3);
        search.add(normals, to.normals, NORMAL_DISTANCE ** 2, axis, 3);
      }
      if (descriptors) search.addRows(...descriptors, DESCRIPTOR_DISTANCE ** 2);
      return search.find();
    };
    for (let round = 0; round < searches; round++) {
      const { forward, backward } = findNearest();
      sites.set(forward.map((sample) => to.sampleSites[sample]));
      covering.set(backward);
      findBare();
      for (let repeat = 0; repeat < 2; repeat++) iterate(SEARCHING);
    }

    const follow =
      count === FINE && !opened ? footpoints.follower(partFlow(pair, sites, deformation.scale)) : undefined;
    const before = deformation.positions.slice();
    for (let round = 0; round < projections; round++) {
      addMomentum(deformation.positions, before, round, projections);
      footpoints.project();
      if (round % 4 === 0) findBare();
      if (round % 4 === 3) deformation.resize(deformation.stretch());
      follow?.();
      iterate(PROJECTING);
    }
    footpoints.project();
    const { scale } = deformation;
    return {
      ...(opened && { nearest: findNearest().backward }),
      warp: {
        positions: deformation.positions.slice(),
        rotations: deformation.rotations.map((value) => scale * value),
        sites: sites.slice(),
      },
      scale,
      faults: { strain: deformation.strain(), twist: deformation.twist(), tilt: tilt(pair, deformation, sites) },
    };
  });
}

function constrainToWhole(
  pair: PartPair,
  deformation: Deformation,
  sites: Int32Array,
  bare: [number, number][],
  weights: ConstraintWeights,
): void {
  const { sites: whole } = pair.to;
  for (let i = 0; i < deformation.count; i++) {
    if (overhangOf(whole, sites[i], deformation.positions, i) <= LOOSE_OVERHANG)
      deformation.constrain(i, whole, sites[i], weights);
  }
  for (const [here, there] of bare) constrainIfApart(pair, deformation, here, there, COVERING_WEIGHT);
}

/** The part's links and braces, without those whose ends go to places far apart, as across the seam of a fused limb. */
function untornLinks({ from, to }: ShapePair, { images, scale }: PartStart): Graph {
  const { cells } = to.levels[COARSE];
  return filterLinks(from.bracedGraphs[images.length], (i, j) => {
    const gap = to.distances[cells[images[i]] * COARSE + cells[images[j]]];
    return gap <= 2 * scale * distanceBetween(from.positions, i, from.positions, j) + TEARING_GAP;
  });
}

/** The whole's samples that are left bare although the part has no boundary there, each with the part's nearest. */
function bareSamples(
  { to, margins }: PartPair,
  dijkstra: Dijkstra,
  sites: Int32Array,
  scale: number,
): [number, number][] {
  const { cells } = to.levels[MEDIUM];
  const { distances, labels } = dijkstra;
  distances.fill(Infinity);
  sites.forEach((site, i) => {
    const cell = cells[to.siteSamples[site]] ?? 0;
    if (distances[cell] > 0 || margins[i] < margins[labels[cell]]) dijkstra.addSource(cell, i);
  });
  dijkstra.run();
  const bare: [number, number][] = [];
  for (let j = 0; j < MEDIUM; j++) {
    const distance = distances[j];
    if (distance > 0 && distance < COVERING_REACH && scale * margins[labels[j]] > distance) bare.push([labels[j], j]);
  }
  return bare;
}
