import type { ScanReport } from "../../scan/target.ts";
import type { Plan, Progress } from "../engine/plan.ts";
import type { ShapeOptions } from "../options.ts";
import { blockCount, type InputSummary } from "../shape/input-blocks.ts";
import type { Scope } from "../storage/keys.ts";
import {
  contourChunk,
  handlesChunk,
  normalsChunk,
  poissonChunk,
  type ScanOutput,
  sampleChunk,
  targetChunk,
  thinChunk,
} from "./chunks.ts";

export const SCAN_CHUNKS = [
  sampleChunk,
  thinChunk,
  normalsChunk,
  poissonChunk,
  contourChunk,
  handlesChunk,
  targetChunk,
];

/** Blocks that have been read count against a chunk's memory until they are collected. */
const BLOCKS_PER_CHUNK = 4;

interface ScanJob {
  shape: Scope;
  input: InputSummary;
  options: ShapeOptions;
}

interface ScanResult extends ScanOutput {
  /** Points farther than this from the fitted surface are not part of it, and get no results. */
  outlierDistance: number;
}

/** An inlier may lie as far from the fitted surface as from the reconstruction, plus the detail that the fit leaves out. */
function outlierDistance(
  { inlierDistance, area }: ScanReport,
  { controlVertices, tolerance = 0 }: ShapeOptions,
): number {
  const controlEdge = Math.sqrt(area / controlVertices);
  return inlierDistance + Math.max(controlEdge / 2, 8 * tolerance);
}

function progress(fraction: number): Progress {
  return { stage: "reconstruct", fraction };
}

/** From a cloud's blocks to a manifold mesh and a target for the fit. */
export const scanPlan: Plan<ScanJob, ScanResult> = async (steps, { shape, input, options }) => {
  const blocks = blockCount(input.vertices);
  for (let from = 0; from < blocks; from += BLOCKS_PER_CHUNK) {
    const range = { shape, points: input.vertices, from, to: Math.min(blocks, from + BLOCKS_PER_CHUNK) };
    await steps.run(`sample from block ${from}`, sampleChunk, range, progress(0.05 + (0.05 * from) / blocks));
  }
  await steps.run("thin", thinChunk, { shape, blocks }, progress(0.1));
  await steps.run("normals", normalsChunk, { shape }, progress(0.12));
  await steps.run("poisson", poissonChunk, { shape }, progress(0.25));
  await steps.run("contour", contourChunk, { shape, holes: options.holes }, progress(0.33));
  await steps.run("handles", handlesChunk, { shape }, progress(0.4));
  const output = await steps.run(
    "target",
    targetChunk,
    { shape, controlVertices: options.controlVertices },
    progress(0.43),
  );
  return { ...output, outlierDistance: outlierDistance(output.report, options) };
};
