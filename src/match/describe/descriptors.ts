/** What a pose leaves alone but the spectrum cannot see: how the surface bends in space, at three scales. */
import type { Graph } from "../graph.ts";
import { FINE, type Sampling } from "./sampling.ts";
import type { Sites } from "./sites.ts";

/** Rounds of averaging over neighbouring samples. They reach about 0.012, 0.025 and 0.05 of the root of the area. */
const SMOOTHING_ROUNDS = [0, 2, 9];
/** Each scale gives the mean curvature and the spread of the normals. */
export const DESCRIPTOR_COUNT = 2 * SMOOTHING_ROUNDS.length;
/** Beyond this curvature, at unit area, the scale is logarithmic, so that fingers and claws do not drown the rest. */
const TYPICAL_CURVATURE = 10;
/** A descriptor that varies less is noise, as on a sphere, and is not blown up to unit variance. */
export const LEAST_DEVIATION = 0.05;
/** Integrals over a cell: the area, the normal's x, y and z, and the mean curvature. */
const MOMENTS = 5;

/** `DESCRIPTOR_COUNT` x `FINE`, each row standardised. */
export function bendingDescriptors(sites: Sites, areas: Float64Array, sampling: Sampling): Float32Array {
  const { graph, weights } = sampling.levels[FINE];
  const descriptors = new Float32Array(DESCRIPTOR_COUNT * FINE);
  let moments = cellMoments(sites, areas, sampling.siteSamples);
  SMOOTHING_ROUNDS.forEach((rounds, scale) => {
    for (let round = SMOOTHING_ROUNDS[scale - 1] ?? 0; round < rounds; round++) moments = smooth(moments, graph);
    const curvature = descriptors.subarray(2 * scale * FINE, (2 * scale + 1) * FINE);
    const spread = descriptors.subarray((2 * scale + 1) * FINE, (2 * scale + 2) * FINE);
    for (let sample = 0; sample < FINE; sample++) {
      const [area, x, y, z, bending] = moments.subarray(MOMENTS * sample, MOMENTS * (sample + 1));
      if (area === 0) continue;
      curvature[sample] = Math.asinh(bending / area / TYPICAL_CURVATURE);
      spread[sample] = Math.sqrt(Math.max(1 - Math.hypot(x, y, z) / area, 0));
    }
    standardise(curvature, weights);
    standardise(spread, weights);
  });
  return descriptors;
}

function cellMoments(sites: Sites, areas: Float64Array, siteSamples: Int32Array): Float64Array {
  const moments = new Float64Array(MOMENTS * FINE);
  for (let site = 0; site < areas.length; site++) {
    if (siteSamples[site] < 0) continue;
    const at = MOMENTS * siteSamples[site];
    moments[at] += areas[site];
    for (let axis = 0; axis < 3; axis++) moments[at + 1 + axis] += areas[site] * sites.normals[3 * site + axis];
    moments[at + 4] += areas[site] * meanCurvature(sites, site);
  }
  return moments;
}

/** Half the divergence of the normal, by least squares over the neighbours, so that thin faces bias nothing. */
function meanCurvature({ positions, normals, graph }: Sites, site: number): number {
  // With S the neighbours' scatter, of rank two, and T the normals' against it: trace(T S⁺), by Cayley-Hamilton.
  let [xx, xy, xz, yy, yz, zz] = [0, 0, 0, 0, 0, 0];
  const { start, items } = graph;
  for (let link = start[site]; link < start[site + 1]; link++) {
    const x = positions[3 * items[link]] - positions[3 * site];
    const y = positions[3 * items[link] + 1] - positions[3 * site + 1];
    const z = positions[3 * items[link] + 2] - positions[3 * site + 2];
    xx += x * x;
    xy += x * y;
    xz += x * z;
    yy += y * y;
    yz += y * z;
    zz += z * z;
  }
  let traceT = 0;
  let traceTS = 0;
  for (let link = start[site]; link < start[site + 1]; link++) {
    const x = positions[3 * items[link]] - positions[3 * site];
    const y = positions[3 * items[link] + 1] - positions[3 * site + 1];
    const z = positions[3 * items[link] + 2] - positions[3 * site + 2];
    const a = normals[3 * items[link]] - normals[3 * site];
    const b = normals[3 * items[link] + 1] - normals[3 * site + 1];
    const c = normals[3 * items[link] + 2] - normals[3 * site + 2];
    traceT += a * x + b * y + c * z;
    traceTS += a * (xx * x + xy * y + xz * z) + b * (xy * x + yy * y + yz * z) + c * (xz * x + yz * y + zz * z);
  }
  const traceS = xx + yy + zz;
  const traceSS = xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz);
  const twiceDeterminant = traceS * traceS - traceSS;
  return twiceDeterminant > 1e-6 * traceSS ? (traceS * traceT - traceTS) / twiceDeterminant : 0;
}

function smooth(moments: Float64Array, { start, items }: Graph): Float64Array {
  const result = moments.slice();
  for (let sample = 0; sample < FINE; sample++) {
    const count = 1 + start[sample + 1] - start[sample];
    for (let k = 0; k < MOMENTS; k++) {
      const at = MOMENTS * sample + k;
      for (let i = start[sample]; i < start[sample + 1]; i++) result[at] += moments[MOMENTS * items[i] + k];
      result[at] /= count;
    }
  }
  return result;
}

function standardise(values: Float32Array, weights: Float32Array): void {
  const mean = values.reduce((sum, value, i) => sum + weights[i] * value, 0);
  const variance = values.reduce((sum, value, i) => sum + weights[i] * (value - mean) ** 2, 0);
  const deviation = Math.max(Math.sqrt(variance), LEAST_DEVIATION);
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - mean) / deviation;
}
