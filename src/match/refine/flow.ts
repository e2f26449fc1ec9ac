/** What tells a sample where along the target's surface it belongs, finer than eigenfunctions can. */
import { normalise } from "../../mesh/measure.ts";
import { LEAST_DEVIATION } from "../describe/descriptors.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { FINE } from "../describe/sampling.ts";
import { tangentGradients } from "../describe/tangents.ts";
import { FEATURE_WIDTH, FEATURES } from "../kernels/layout.ts";
import type { ShapePair } from "../sample-map.ts";
import { rotated } from "./deformation.ts";

export interface Flow {
  /** `FEATURE_WIDTH` numbers for each `FINE` sample. */
  from: Float32Array;
  to: Float32Array;
  /** Of each feature's squared difference, for each unit of area. */
  weights: number[];
  /** The squared difference that counts half. */
  tolerated: number;
}

/** Chosen on bodies, on range images, and on molars and skulls. With three times the weights, samples begin to tear loose. */
const BENDING = { weights: [0.5, 0.35, 0.18, 0.18], tolerated: 0.1 };
const PART = { weights: [0.7, 0.4, 0.3, 0.2], tolerated: 0.05 };
const NORMALS = { weights: [5, 5, 5, 0.05], tolerated: 0.12 };

/** Follows the two finer scales of the bending descriptors, which a pose hardly alters. */
export function bendingFlow({ from, to }: ShapePair): Flow {
  return { from: bendingRecords(from), to: bendingRecords(to), ...BENDING };
}

/**
 * The same from a part. Its descriptors were standardised over less surface and at another scale, so each is given the
 * mean and the deviation that the whole's has under it.
 *
 * @param sites the whole's site under each `FINE` sample
 * @param scale a length of one on the part is this long on the whole
 */
export function partFlow({ from, to }: ShapePair, sites: Int32Array, scale: number): Flow {
  const lines = Array.from({ length: FEATURES }, (_, feature) => {
    const own = moments(from.descriptors.subarray(feature * FINE, (feature + 1) * FINE));
    const under = moments(
      Float32Array.from(sites, (site) => to.descriptors[feature * FINE + Math.max(to.siteSamples[site], 0)]),
    );
    const slope = under.deviation / own.deviation;
    return { slope, offset: under.mean - slope * own.mean };
  });
  const part = featureRecords(from, (i, k) => lines[k].offset + lines[k].slope * from.descriptors[k * FINE + i], scale);
  const weights = PART.weights.map((weight) => weight * scale ** 2);
  return { from: part, to: bendingRecords(to), weights, tolerated: PART.tolerated };
}

function moments(values: Float32Array): { mean: number; deviation: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
  return { mean, deviation: Math.max(Math.sqrt(variance), LEAST_DEVIATION) };
}

/**
 * Follows the normals, which brings cusp to cusp and groove to groove, and the finest curvature.
 *
 * @param rotation by column: it takes all of `from` to `to`
 */
export function normalFlow({ from, to }: ShapePair, rotation: Float32Array): Flow {
  const records = (shape: MatchShape, turn: Float32Array): Float32Array => {
    const normals = cellNormals(shape);
    return featureRecords(shape, (i, feature) =>
      feature < 3
        ? rotated(turn, 0, feature, normals[3 * i], normals[3 * i + 1], normals[3 * i + 2])
        : shape.descriptors[i],
    );
  };
  const unturned = Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  return { from: records(from, rotation), to: records(to, unturned), ...NORMALS };
}

/** The normal at the sample itself would tell of detail that lies between samples. */
function cellNormals({ sites, siteSamples }: MatchShape): Float32Array {
  const normals = new Float32Array(3 * FINE);
  for (let site = 0; site < siteSamples.length; site++) {
    if (siteSamples[site] < 0) continue;
    for (let axis = 0; axis < 3; axis++) normals[3 * siteSamples[site] + axis] += sites.normals[3 * site + axis];
  }
  for (let sample = 0; sample < FINE; sample++) normalise(normals, sample);
  return normals;
}

function bendingRecords(shape: MatchShape): Float32Array {
  return featureRecords(shape, (sample, feature) => shape.descriptors[feature * FINE + sample]);
}

/** @param scale how many times larger than its own size the shape is laid out */
function featureRecords(
  shape: MatchShape,
  valueAt: (sample: number, feature: number) => number,
  scale: number = 1,
): Float32Array {
  const values = new Float32Array(FEATURES * FINE);
  for (let k = 0; k < values.length; k++) values[k] = valueAt(Math.floor(k / FEATURES), k % FEATURES);
  const gradients = tangentGradients(shape, shape.levels[FINE].graph, values, FEATURES);
  const { frames } = shape;
  const records = new Float32Array(FEATURE_WIDTH * FINE);
  for (let i = 0; i < FINE; i++) {
    for (let feature = 0, at = FEATURE_WIDTH * i; feature < FEATURES; feature++, at++) {
      const u = gradients[2 * FINE * feature + i] / scale;
      const v = gradients[2 * FINE * feature + FINE + i] / scale;
      records[at] = values[FEATURES * i + feature];
      for (let axis = 0; axis < 3; axis++)
        records[at + FEATURES * (1 + axis)] = u * frames[6 * i + axis] + v * frames[6 * i + 3 + axis];
    }
  }
  return records;
}
