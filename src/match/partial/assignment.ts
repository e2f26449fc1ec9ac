/**
 * Gives each anchor of a part a sample of the whole and a rotation, so that rays look alike and the paths between
 * anchors keep their lengths and bearings. Every term is truncated, so a hole or a fused limb costs a bounded amount.
 */
import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import { MEDIUM } from "../describe/sampling.ts";
import { ANCHOR_WIDTH } from "../kernels/layout.ts";
import { ANCHORS, type Anchors } from "./anchors.ts";
import { type GeodesicTable, NO_PATH } from "./geodesic-table.ts";
import { DIRECTIONS, type RayCosts } from "./rays.ts";

/** Lengths are over the root of the part's area. A path counts half at this length, since long ones meet more faults. */
const REACH = 0.25;
/** A length is wholly wrong when it is off by this share, plus this length. */
const TOLERATED_SHARE = 0.25;
const TOLERATED_LENGTH = 0.09;
/** The scale is read from paths up to this length. */
const LONGEST_FOR_SCALE = 0.7;
/** What it costs that a path is shorter on the whole where a gap in the part explains it, against where none does. */
const SLACK = 0.3;
const CROWDING = 0.3;
const BEARING_WEIGHT = 0.4;
const RAY_WEIGHT = 2;
/** Two images that are tried for one anchor lie so far apart. */
const IMAGE_SPACING = 0.12;

const COSINES = Array.from({ length: DIRECTIONS }, (_, turn) => Math.cos((2 * Math.PI * turn) / DIRECTIONS));
const SINES = Array.from({ length: DIRECTIONS }, (_, turn) => Math.sin((2 * Math.PI * turn) / DIRECTIONS));

export interface Assignment {
  /** A length of one on the part is this long on the whole, with both at unit area. */
  scale: number;
  /** For each anchor, a `MEDIUM` sample of the whole, or -1 while it has none. */
  images: Int32Array;
  /** From each anchor's tangents to its image's, in radians. */
  angles: Float32Array;
  /** Lower is better. */
  energy: number;
}

export function emptyAssignment(scale: number): Assignment {
  return { scale, images: new Int32Array(ANCHORS).fill(-1), angles: new Float32Array(ANCHORS), energy: 0 };
}

/** All methods need `rays` to have been compared at about the assignment's scale. It lives in its arena. */
export class AnchorSolver {
  private readonly arena: Arena;
  private readonly anchors: Anchors;
  private readonly whole: GeodesicTable;
  private readonly rays: RayCosts;
  private readonly costs: Float32Array;
  private readonly terms: Float32Array;
  /** For each pair of anchors. */
  private readonly longest: Float32Array;
  private readonly weights: Float32Array;
  private readonly bearingWeights: Float32Array;
  private readonly scaleCost: (scale: number) => number;
  /** For each anchor, all anchors by their weight on it. */
  private readonly nearestFirst: Int32Array;
  /** For each anchor, the last angle that it had, with its cosine and sine. */
  private readonly knownAngles = new Float64Array(3 * ANCHORS).fill(Number.NaN);
  private readonly live: Int32Array;
  private readonly turns = new Float32Array(DIRECTIONS);

  constructor(
    arena: Arena,
    anchors: Anchors,
    whole: GeodesicTable,
    rays: RayCosts,
    scaleCost: (scale: number) => number,
  ) {
    keepHiddenClass(this);
    this.scaleCost = scaleCost;
    this.arena = arena;
    this.anchors = anchors;
    this.whole = whole;
    this.rays = rays;
    this.costs = arena.f32(MEDIUM);
    this.terms = arena.f32(ANCHORS * ANCHOR_WIDTH);
    const { longest, shortest } = anchors;
    this.longest = longest.map((length, pair) => (length < NO_PATH ? length : 0.15 + 1.5 * shortest[pair]));
    this.weights = this.longest.map(
      (length, pair) => (longest[pair] < NO_PATH ? 1 : 0.3) / (1 + (length / REACH) ** 2),
    );
    this.bearingWeights = this.weights.map((weight, pair) =>
      longest[pair] < NO_PATH ? (BEARING_WEIGHT * weight * shortest[pair]) / (longest[pair] + 1e-9) : 0,
    );
    const all = [...Array(ANCHORS).keys()];
    const byWeight = (anchor: number): number[] =>
      all.toSorted((a, b) => this.weights[b * ANCHORS + anchor] - this.weights[a * ANCHORS + anchor]);
    this.nearestFirst = Int32Array.from(all.flatMap(byWeight));
    this.live = arena.i32(MEDIUM / 4);
  }

  /** Gives each of these anchors in turn the image that suits all the others best: iterated conditional modes. */
  sweep(assignment: Assignment, order: number[]): void {
    for (const anchor of order)
      this.assign(assignment, anchor, this.addCosts(assignment, anchor, 0, MEDIUM, true).best);
  }

  /** A copy in which the anchor has this image. */
  moved(assignment: Assignment, anchor: number, image: number): Assignment {
    const copy = { ...assignment, images: assignment.images.slice(), angles: assignment.angles.slice() };
    this.assign(copy, anchor, image);
    return copy;
  }

  /** The images that suit the anchor best, given the others that have one. They lie apart from one another. */
  likeliestImages(assignment: Assignment, anchor: number, count: number): number[] {
    const { costs } = this;
    const { distances } = this.whole;
    this.addCosts(assignment, anchor, 0, MEDIUM);
    return Array.from({ length: count }, () => {
      let best = 0;
      for (let i = 1; i < MEDIUM; i++) if (costs[i] < costs[best]) best = i;
      for (let i = 0; i < MEDIUM; i++)
        if (distances[best * MEDIUM + i] < IMAGE_SPACING * assignment.scale) costs[i] = Infinity;
      return best;
    });
  }

  /** The first `count` anchors without the seed, each as near as can be to those before it. */
  growthOrder(seed: number, count: number): number[] {
    const left = [...Array(count).keys()].filter((anchor) => anchor !== seed);
    const support = new Float64Array(count);
    const order: number[] = [];
    for (let last = seed; left.length > 0; order.push(last)) {
      for (const anchor of left) support[anchor] += this.weights[last * ANCHORS + anchor] ** 2;
      last = left.reduce((a, b) => (support[b] > support[a] ? b : a));
      left.splice(left.indexOf(last), 1);
    }
    return order;
  }

  /** Sets the energy to the mean over the first `count` anchors, and returns each one's. */
  measure(assignment: Assignment, count: number): Float32Array {
    const { images, angles } = assignment;
    const energies = new Float32Array(count);
    for (let anchor = 0; anchor < count; anchor++) {
      const image = images[anchor];
      const { weight } = this.addCosts(assignment, anchor, image & ~3, 4);
      const turn = (Math.round((angles[anchor] * DIRECTIONS) / (2 * Math.PI)) + DIRECTIONS) % DIRECTIONS;
      const turned = this.rays.byRotation[(anchor * DIRECTIONS + turn) * MEDIUM + image];
      energies[anchor] =
        this.costs[image & 3] / weight + RAY_WEIGHT * (turned - this.rays.least[anchor * MEDIUM + image]);
    }
    assignment.energy = energies.reduce((sum, energy) => sum + energy) / count + this.scaleCost(assignment.scale);
    return energies;
  }

  /** Moves the scale to the median of what the paths give that no gap can have shortened. */
  rescale(assignment: Assignment, count: number): void {
    const { longest, shortest } = this.anchors;
    const { images } = assignment;
    const ratios: number[] = [];
    for (let i = 0; i < count; i++) {
      for (let j = 0, pair = i * ANCHORS; j < i; j++, pair++) {
        if (longest[pair] > LONGEST_FOR_SCALE || shortest[pair] < 0.85 * longest[pair]) continue;
        ratios.push(this.whole.distances[images[i] * MEDIUM + images[j]] / longest[pair]);
      }
    }
    if (ratios.length < count) return;
    const median = Float32Array.from(ratios).sort()[ratios.length >> 1];
    assignment.scale = Math.min(Math.max(median, 0.9 * assignment.scale), 1.1 * assignment.scale);
  }

  /** The mean distance between two assignments' images of the first `count` anchors, over the root of the part's area. */
  distance(a: Assignment, b: Assignment, count: number): number {
    let sum = 0;
    for (let i = 0; i < count; i++) sum += this.whole.distances[a.images[i] * MEDIUM + b.images[i]];
    return sum / count / a.scale;
  }

  /** Fills `costs` for so many samples from `first` on. If `isPruned`, only the least of them is right. */
  private addCosts(
    { scale, images, angles }: Assignment,
    anchor: number,
    first: number,
    count: number,
    isPruned: boolean = false,
  ): { best: number; weight: number } {
    const { terms, costs, longest, weights, bearingWeights, whole, nearestFirst, knownAngles: known } = this;
    const { shortest, bearings } = this.anchors;
    let weight = 1e-6;
    let at = 0;
    for (let rank = 0; rank < ANCHORS; rank++) {
      const other = nearestFirst[anchor * ANCHORS + rank];
      if (other === anchor || images[other] < 0) continue;
      const pair = other * ANCHORS + anchor;
      if (known[3 * other] !== angles[other]) {
        known[3 * other] = angles[other];
        known[3 * other + 1] = Math.cos(angles[other]);
        known[3 * other + 2] = Math.sin(angles[other]);
      }
      const cos = known[3 * other + 1];
      const sin = known[3 * other + 2];
      terms[at++] = images[other] * MEDIUM + first;
      terms[at++] = scale * longest[pair];
      terms[at++] = scale * shortest[pair];
      terms[at++] = 1 / (scale * (TOLERATED_SHARE * longest[pair] + TOLERATED_LENGTH));
      terms[at++] = weights[pair];
      terms[at++] = cos * bearings[2 * pair] - sin * bearings[2 * pair + 1];
      terms[at++] = sin * bearings[2 * pair] + cos * bearings[2 * pair + 1];
      terms[at++] = bearingWeights[pair];
      weight += weights[pair];
    }
    const { kernels } = this.arena;
    const { distances, detours, bearings: table } = whole;
    kernels.bindAnchorCosts(
      distances.byteOffset,
      detours.byteOffset,
      table[0].byteOffset,
      table[1].byteOffset,
      SLACK,
      CROWDING * scale,
    );
    const best = kernels.addAnchorCosts(
      costs.byteOffset,
      count,
      this.rays.least.byteOffset + 4 * (anchor * MEDIUM + first),
      RAY_WEIGHT * weight,
      terms.byteOffset,
      at / ANCHOR_WIDTH,
      this.live.byteOffset,
      isPruned,
      images[anchor],
    );
    return { best, weight };
  }

  /** Chooses the rotation that suits both the rays and the bearings to the other anchors. */
  private assign({ images, angles }: Assignment, anchor: number, image: number): void {
    const { bearings } = this.anchors;
    const [first, second] = this.whole.bearings;
    let along = 0;
    let across = 0;
    let weight = 1e-6;
    for (let other = 0, pair = anchor * ANCHORS; other < ANCHORS; other++, pair++) {
      if (other === anchor || images[other] < 0) continue;
      const u = this.bearingWeights[pair] * first[image * MEDIUM + images[other]];
      const v = this.bearingWeights[pair] * second[image * MEDIUM + images[other]];
      along += u * bearings[2 * pair] + v * bearings[2 * pair + 1];
      across += v * bearings[2 * pair] - u * bearings[2 * pair + 1];
      weight += this.weights[pair];
    }
    const { turns } = this;
    let best = 0;
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const rays = this.rays.byRotation[(anchor * DIRECTIONS + turn) * MEDIUM + image];
      turns[turn] = RAY_WEIGHT * rays - (2 * (along * COSINES[turn] + across * SINES[turn])) / weight;
      if (turns[turn] < turns[best]) best = turn;
    }
    // The lowest point of the parabola through the best rotation and its neighbours.
    const before = turns[(best + DIRECTIONS - 1) % DIRECTIONS] - turns[best];
    const after = turns[(best + 1) % DIRECTIONS] - turns[best];
    images[anchor] = image;
    angles[anchor] = (2 * Math.PI * (best + (before - after) / (2 * (before + after) + 1e-9))) / DIRECTIONS;
  }
}
