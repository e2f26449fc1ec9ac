import { Arena } from "../../linalg/arena.ts";
import { pickRows } from "../../mesh/arrays.ts";
import type { QuadMesh, SurfacePoints } from "../../mesh/types.ts";
import { spectralDescriptor } from "../../spectral/descriptor.ts";
import { eigenfunctionField } from "../../spectral/eigenfunctions.ts";
import { waveKernelField } from "../../spectral/signatures.ts";
import type { Spectrum } from "../../spectral/spectrum.ts";
import type { Graph } from "../graph.ts";
import { BRACING_BYTES, braceGraphs } from "./braces.ts";
import { coarseDistanceBytes, coarseDistances } from "./coarse-distances.ts";
import { bendingDescriptors } from "./descriptors.ts";
import { FINE, type Sampling, sampleSurface } from "./sampling.ts";
import { type Sites, tessellateSites } from "./sites.ts";
import { type FramedPoints, tangentFrames, tangentGradients } from "./tangents.ts";

/** The most eigenfunctions that matching uses; a multiple of 8. */
export const MOST_FUNCTIONS = 96;
/** How many of them have their gradients kept. */
export const GRADIENT_FUNCTIONS = 16;
/** Eigenvalues at unit area, the same for all shapes, that span about the first hundred. */
const SIGNATURE_ENERGIES = Array.from({ length: 12 }, (_, i) => 10 * 1.5 ** i);

/** All that matching needs of one shape, as a plain record of about 4 MB. Lengths are at unit area. */
export interface MatchShape extends Sampling, FramedPoints {
  sites: Sites;
  /** 3 `FINE`, at the samples, as are `positions` and `frames`. */
  normals: Float32Array;
  /** One for each eigenfunction in use. */
  eigenvalues: Float64Array;
  /** `FINE` x `MOST_FUNCTIONS`, with zeros beyond those in use. */
  eigenfunctions: Float32Array;
  /** Of the first `GRADIENT_FUNCTIONS`, from `tangentGradients`. */
  gradients: Float32Array;
  /** `FINE` x `SIGNATURE_ENERGIES`: wave kernel signatures. */
  signatures: Float32Array;
  /** From `bendingDescriptors`. */
  descriptors: Float32Array;
  /** From `coarseDistances`. */
  distances: Float32Array;
  /** From `braceGraphs`. */
  bracedGraphs: Record<number, Graph>;
}

/** Samples a surface and its spectrum, once for all the pairs that it takes part in. */
export function prepareMatching(surface: QuadMesh, spectrum: Spectrum): MatchShape {
  const { sites, areas, points } = tessellateSites(surface);
  const sampling = sampleSurface(sites, areas);
  const { sampleSites } = sampling;
  const { graph } = sampling.levels[FINE];
  const positions = pickRows(sites.positions, sampleSites, 3);
  const normals = pickRows(sites.normals, sampleSites, 3);
  const frames = tangentFrames(normals);
  const footpoints = { faces: sampleSites.map((site) => points.faces[site]), uv: pickRows(points.uv, sampleSites, 2) };
  const eigenfunctions = sampleEigenfunctions(surface, spectrum, footpoints);
  const arena = new Arena(Math.max(coarseDistanceBytes(graph), BRACING_BYTES));
  const distances = coarseDistances(arena, graph, positions);
  return {
    ...sampling,
    sites,
    positions,
    normals,
    frames,
    eigenvalues: spectralDescriptor(spectrum).slice(0, MOST_FUNCTIONS),
    eigenfunctions,
    gradients: tangentGradients({ positions, frames }, graph, eigenfunctions, GRADIENT_FUNCTIONS),
    signatures: sampleSignatures(surface, spectrum, footpoints),
    descriptors: bendingDescriptors(sites, areas, sampling),
    distances,
    bracedGraphs: braceGraphs(arena, sampling, { positions, normals }, distances),
  };
}

function sampleEigenfunctions(surface: QuadMesh, spectrum: Spectrum, footpoints: SurfacePoints): Float32Array {
  const field = eigenfunctionField(surface, spectrum, MOST_FUNCTIONS);
  const values = field.at(footpoints);
  const result = new Float32Array(FINE * MOST_FUNCTIONS);
  for (let sample = 0; sample < FINE; sample++) {
    for (let f = 0; f < field.columns; f++) {
      result[sample * MOST_FUNCTIONS + f] = values[sample * field.columns + f] * Math.sqrt(spectrum.area);
    }
  }
  return result;
}

/** Scaled to a mean of one at unit area. They stay zero if the spectrum has nothing but zeros. */
function sampleSignatures(surface: QuadMesh, spectrum: Spectrum, footpoints: SurfacePoints): Float32Array {
  if (!spectrum.values.some((value) => value > 0)) return new Float32Array(FINE * SIGNATURE_ENERGIES.length);
  const scales = SIGNATURE_ENERGIES.map((energy) => Math.log(energy / spectrum.area));
  return Float32Array.from(
    waveKernelField(surface, spectrum, { scales }).at(footpoints),
    (value) => value * spectrum.area,
  );
}
