/**
 * A descriptor for parts: how the normal turns along geodesics that leave a point in each direction. It needs only the
 * point's surroundings, ends at a boundary, tells left from right, and can be read at any scale and rotation.
 */
import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import { isOnBoundary } from "../describe/boundary.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { MEDIUM } from "../describe/sampling.ts";
import { walkToNearest } from "../graph.ts";

export const DIRECTIONS = 12;
/** Where rays are read, over the root of the part's area. */
const RADII = [0.035, 0.07, 0.13];
/** About the spacing of the sites. */
const STEP = 0.008;
const STEPS = Math.ceil((1.15 * RADII[RADII.length - 1]) / STEP);
/** Where a ray on the whole has ended, it counts as agreeing this well, as a cosine. */
const UNKNOWN_AGREEMENT = 0.7;
/** A reading is the normal, and whether there is one. */
const RAY_WIDTH = 4 * RADII.length;
const WIDTH = DIRECTIONS * RAY_WIDTH;

/**
 * For each sample, direction and step, the normal there: along the ray's first direction, across it, and along the
 * sample's normal. It is zero beyond a boundary.
 */
export function shootRays(shape: MatchShape, samples: number[], rays: Float32Array): Float32Array {
  const { sites, frames } = shape;
  const { positions, normals, graph } = sites;
  const point = new Float32Array(3);
  for (let ray = 0; ray < samples.length * DIRECTIONS; ray++) {
    const sample = samples[Math.floor(ray / DIRECTIONS)];
    const angle = (2 * Math.PI * (ray % DIRECTIONS)) / DIRECTIONS;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const basis = [0, 0, 0, 0, 0, 0, 0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      basis[axis] = cos * frames[6 * sample + axis] + sin * frames[6 * sample + 3 + axis];
      basis[3 + axis] = cos * frames[6 * sample + 3 + axis] - sin * frames[6 * sample + axis];
      basis[6 + axis] = shape.normals[3 * sample + axis];
      point[axis] = shape.positions[3 * sample + axis];
    }
    let [x, y, z] = basis;
    let site = shape.sampleSites[sample];
    let at = 3 * (STEPS + 1) * ray;
    rays[at + 2] = 1;
    for (let step = 0; step < STEPS; step++) {
      point[0] += STEP * x;
      point[1] += STEP * y;
      point[2] += STEP * z;
      site = walkToNearest(graph, positions, site, point, 0);
      if (isOnBoundary(sites, site)) break;
      const a = normals[3 * site];
      const b = normals[3 * site + 1];
      const c = normals[3 * site + 2];
      const height =
        a * (point[0] - positions[3 * site]) +
        b * (point[1] - positions[3 * site + 1]) +
        c * (point[2] - positions[3 * site + 2]);
      point[0] -= height * a;
      point[1] -= height * b;
      point[2] -= height * c;
      const rise = a * x + b * y + c * z;
      const scale = 1 / Math.sqrt(Math.max(x * x + y * y + z * z - rise * rise, 1e-6));
      x = (x - rise * a) * scale;
      y = (y - rise * b) * scale;
      z = (z - rise * c) * scale;
      at += 3;
      for (let k = 0; k < 3; k++) rays[at + k] = a * basis[3 * k] + b * basis[3 * k + 1] + c * basis[3 * k + 2];
    }
  }
  return rays;
}

/** The length of what `shootRays` writes for so many samples. */
export function raysLength(samples: number): number {
  return samples * DIRECTIONS * 3 * (STEPS + 1);
}

/** Compares some samples of a part with all `MEDIUM` samples of the whole, in each rotation. It lives in its arena. */
export class RayCosts {
  /** For each of the part's samples, `DIRECTIONS` x `MEDIUM`: about 0.7 of the angle between the normals. */
  readonly byRotation: Float32Array;
  /** For each of the part's samples, the least over the rotations. */
  readonly least: Float32Array;
  private readonly arena: Arena;
  private readonly wholeRays: Float32Array;
  /** `WIDTH` rows, with a column for each sample and rotation. */
  private readonly part: Float32Array;
  private readonly whole: Float32Array;

  static bytes(samples: number): number {
    return 4 * (raysLength(MEDIUM) + samples * (DIRECTIONS + 1) * MEDIUM + WIDTH * (samples * DIRECTIONS + MEDIUM));
  }

  constructor(arena: Arena, part: MatchShape, samples: number[], whole: MatchShape) {
    keepHiddenClass(this);
    const columns = samples.length * DIRECTIONS;
    this.arena = arena;
    this.byRotation = arena.f32(columns * MEDIUM);
    this.least = arena.f32(samples.length * MEDIUM);
    this.wholeRays = shootRays(whole, [...Array(MEDIUM).keys()], arena.f32(raysLength(MEDIUM)));
    this.whole = arena.f32(WIDTH * MEDIUM);
    this.part = arena.f32(WIDTH * columns);
    const read = new Float32Array(WIDTH * samples.length);
    readRays(read, shootRays(part, samples, new Float32Array(raysLength(samples.length))), 1, [1, 0]);
    for (let i = 0; i < samples.length; i++) {
      let reached = 0;
      for (let row = 3; row < WIDTH; row += 4) reached += read[row * samples.length + i];
      for (let turn = 0; turn < DIRECTIONS; turn++) {
        for (let row = 0; row < WIDTH; row++) {
          this.part[((row + turn * RAY_WIDTH) % WIDTH) * columns + i * DIRECTIONS + turn] =
            read[row * samples.length + i] / (reached || 1);
        }
      }
    }
  }

  /** For the first `count` of the part's samples, where a length of one on the part is `scale` on the whole. */
  compare(scale: number, count: number): void {
    const { kernels } = this.arena;
    const { byRotation, least, part, whole } = this;
    readRays(whole, this.wholeRays, scale, [0, UNKNOWN_AGREEMENT]);
    kernels.transposedProductF32(
      byRotation.byteOffset,
      MEDIUM,
      part.byteOffset,
      part.length / WIDTH,
      whole.byteOffset,
      MEDIUM,
      WIDTH,
      count * DIRECTIONS,
      MEDIUM,
    );
    kernels.cosinesToChordsF32(byRotation.byteOffset, count * DIRECTIONS * MEDIUM);
    for (let i = 0; i < count; i++) {
      kernels.columnMinimaF32(
        least.byteOffset + 4 * i * MEDIUM,
        byRotation.byteOffset + 4 * i * DIRECTIONS * MEDIUM,
        DIRECTIONS,
        MEDIUM,
      );
    }
  }

  /** Adds to the cost of one partner in all rotations, until the next `compare`. */
  surcharge(sample: number, partner: number, cost: number): void {
    this.least[sample * MEDIUM + partner] += cost;
    for (let turn = 0; turn < DIRECTIONS; turn++)
      this.byRotation[(sample * DIRECTIONS + turn) * MEDIUM + partner] += cost;
  }
}

/** Writes `WIDTH` rows with a column for each sample: unit normals or zeros, each followed by `reached` or `ended`. */
function readRays(out: Float32Array, rays: Float32Array, scale: number, [reached, ended]: [number, number]): void {
  const count = out.length / WIDTH;
  RADII.forEach((radius, ring) => {
    const steps = Math.min((radius * scale) / STEP, STEPS - 1e-3);
    const share = steps % 1;
    for (let ray = 0; ray < count * DIRECTIONS; ray++) {
      const at = 3 * ((STEPS + 1) * ray + Math.floor(steps));
      const x = rays[at] + share * (rays[at + 3] - rays[at]);
      const y = rays[at + 1] + share * (rays[at + 4] - rays[at + 1]);
      const z = rays[at + 2] + share * (rays[at + 5] - rays[at + 2]);
      const unit = 1 / (Math.sqrt(x * x + y * y + z * z) || 1);
      const to = ((ray % DIRECTIONS) * RAY_WIDTH + 4 * ring) * count + Math.floor(ray / DIRECTIONS);
      out[to] = unit * x;
      out[to + count] = unit * y;
      out[to + 2 * count] = unit * z;
      out[to + 3 * count] = x === 0 && y === 0 && z === 0 ? ended : reached;
    }
  });
}
