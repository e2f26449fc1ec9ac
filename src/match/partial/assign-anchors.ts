/** Searches the scales and seeds of a part's assignment by successive halving. */
import type { Arena } from "../../linalg/arena.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import { COARSE_CELL, MEDIUM } from "../describe/sampling.ts";
import type { Landmark } from "../landmarks.ts";
import type { ShapePair } from "../sample-map.ts";
import { ANCHORS, type Anchors } from "./anchors.ts";
import { AnchorSolver, type Assignment, emptyAssignment } from "./assignment.ts";
import { type GeodesicTable, geodesicTable } from "./geodesic-table.ts";
import type { PartPair } from "./lay-part.ts";
import { RayCosts } from "./rays.ts";

/** The first stage assigns only so many anchors, and grows from each of them. */
const FIRST_ANCHORS = 20;
const SEEDS_FOR_ANCHOR = 4;
/** How many assignments enter each later stage. */
const SWEPT_FOR_SCALE = 8;
const COMPLETED = 20;
const REGROWN = 4;
const SWEEPS = 2;
/** How many regions of an assignment are grown again, how large they are, and from how many seeds each. */
const REGIONS = 8;
const REGION_RADIUS = 0.35;
const SEEDS_FOR_REGION = 5;
/** What the scale adds to an energy of about 0.7: for each factor of e below one, and for being off the files' own. */
const SMALLNESS_COST = 0.1;
const OTHER_UNITS_COST = 0.04;
const UNITS_SPREAD = 0.25;
/** What an anchor pays for lying a unit of length too far from a landmark beside it. */
const LANDMARK_WEIGHT = 10;
/** Assignments nearer to each other than this, over the root of the part's area, are one. */
const SAME_ASSIGNMENT = 0.08;

export const ASSIGNMENT_BYTES = 4 * (4 * MEDIUM * MEDIUM + 100 * MEDIUM) + RayCosts.bytes(ANCHORS);

/** Distinct assignments of all anchors, the best first. */
export function assignAnchors(arena: Arena, pair: PartPair, anchors: Anchors, scales: number[]): Assignment[] {
  const { to: whole, opened = whole } = pair;
  return arena.scoped(() => {
    const table = geodesicTable(arena, whole, opened);
    const rays = new RayCosts(arena, anchors.shape, anchors.samples, opened);
    const solver = new AnchorSolver(arena, anchors, table, rays, (scale) => scaleCost(pair, scale));
    const compare = (scale: number, count: number): void => {
      rays.compare(scale, count);
      for (const landmark of pair.landmarks) favourLandmark(pair, landmark, anchors, table, rays, scale);
    };
    const all = [...Array(ANCHORS).keys()];
    const first = all.slice(0, FIRST_ANCHORS);
    const orders = first.map((anchor) => solver.growthOrder(anchor, FIRST_ANCHORS));
    const distinctBest = (assignments: Assignment[], anchorCount: number, count: number): Assignment[] => {
      const kept: Assignment[] = [];
      for (const assignment of assignments.toSorted((a, b) => a.energy - b.energy)) {
        if (kept.length === count) break;
        if (kept.every((other) => solver.distance(other, assignment, anchorCount) > SAME_ASSIGNMENT))
          kept.push(assignment);
      }
      return kept;
    };
    const improve = (assignment: Assignment, order: number[]): void => {
      solver.rescale(assignment, order.length);
      solver.sweep(assignment, order);
      solver.measure(assignment, order.length);
    };

    const rough = scales.flatMap((scale) => {
      compare(scale, FIRST_ANCHORS);
      const grown = first.flatMap((anchor) =>
        solver.likeliestImages(emptyAssignment(scale), anchor, SEEDS_FOR_ANCHOR).map((image) => {
          const assignment = solver.moved(emptyAssignment(scale), anchor, image);
          solver.sweep(assignment, orders[anchor]);
          solver.measure(assignment, FIRST_ANCHORS);
          return assignment;
        }),
      );
      const best = distinctBest(grown, FIRST_ANCHORS, SWEPT_FOR_SCALE);
      for (const assignment of best) for (let round = 0; round < SWEEPS; round++) improve(assignment, first);
      return best;
    });

    const promising = distinctBest(rough, FIRST_ANCHORS, COMPLETED);
    const nearestScale = ({ scale }: Assignment): number =>
      scales.reduce((a, b) => (Math.abs(b - scale) < Math.abs(a - scale) ? b : a));
    const nearest = promising.map(nearestScale);
    for (const scale of new Set(nearest)) {
      compare(scale, ANCHORS);
      for (const assignment of promising.filter((_, i) => nearest[i] === scale)) {
        solver.sweep(assignment, all.slice(FIRST_ANCHORS));
        for (let round = 0; round < SWEEPS; round++) improve(assignment, all);
      }
    }
    const regrown = distinctBest(promising, ANCHORS, REGROWN).map((assignment) => {
      compare(assignment.scale, ANCHORS);
      const better = regrowRegions(solver, anchors, assignment);
      improve(better, all);
      return better;
    });
    return distinctBest([...regrown, ...promising], ANCHORS, COMPLETED);
  });
}

/** Makes it dear for the anchor beside a landmark to lie farther from the landmark's partner than it does on the part. */
function favourLandmark(
  { from, to }: ShapePair,
  [here, there]: Landmark,
  anchors: Anchors,
  { distances }: GeodesicTable,
  rays: RayCosts,
  scale: number,
): void {
  const anchor = anchors.cells[from.levels[MEDIUM].cells[here]];
  const allowed = scale * distanceBetween(from.positions, here, from.positions, anchors.samples[anchor]) + COARSE_CELL;
  const row = to.levels[MEDIUM].cells[there] * MEDIUM;
  for (let i = 0; i < MEDIUM; i++)
    rays.surcharge(anchor, i, LANDMARK_WEIGHT * Math.max(distances[row + i] - allowed, 0));
}

/**
 * Moving one anchor at a time cannot move a limb. So each region that fits badly is cleared and grown again from other
 * seeds, and the best outcome is kept.
 */
function regrowRegions(solver: AnchorSolver, { longest }: Anchors, start: Assignment): Assignment {
  let best = start;
  const energies = solver.measure(best, ANCHORS);
  for (let round = 0; round < REGIONS; round++) {
    const centre = energies.indexOf(Math.max(...energies));
    const lengths = longest.subarray(centre * ANCHORS, (centre + 1) * ANCHORS);
    const region = [...lengths.keys()]
      .filter((anchor) => lengths[anchor] < REGION_RADIUS)
      .sort((a, b) => lengths[a] - lengths[b]);
    const cleared = { ...best, images: best.images.map((image, anchor) => (region.includes(anchor) ? -1 : image)) };
    for (const image of solver.likeliestImages(cleared, centre, SEEDS_FOR_REGION)) {
      const trial = solver.moved(cleared, centre, image);
      solver.sweep(trial, [...region.filter((anchor) => anchor !== centre), ...region]);
      solver.measure(trial, ANCHORS);
      if (trial.energy < best.energy) best = trial;
    }
    for (const anchor of region) if (lengths[anchor] < REGION_RADIUS / 2) energies[anchor] = -Infinity;
  }
  return best;
}

/** A small part finds a place that fits more easily. And two files are often in the same units. */
function scaleCost({ from, to }: ShapePair, scale: number): number {
  const fromSameUnits = Math.log((scale * to.sites.frame.size) / from.sites.frame.size) / UNITS_SPREAD;
  return -SMALLNESS_COST * Math.log(scale) + OTHER_UNITS_COST * Math.min(fromSameUnits ** 2, 1);
}
