import { type FittedSurface, fitTarget, type SurfaceOptions, vertexBudget } from "../fit/fit-surface.ts";
import { solvePoisson } from "./poisson.ts";
import { CloudSampler } from "./sample.ts";
import { contourScan, simplifyTopology } from "./surface.ts";
import { estimateSurfels } from "./surfels.ts";
import { finishScan, type Reconstruction, type ScanReport } from "./target.ts";
import { thinCloud } from "./thin.ts";
import type { GapRule } from "./trim.ts";
import type { PointCloud } from "./types.ts";

export interface ScanOptions {
  /** "auto" by default. */
  holes?: GapRule;
}

export interface FittedScan extends FittedSurface {
  report: ScanReport;
}

/** From a raw cloud to a triangle mesh. Throws an `InputError` if the points lie on no surface. */
export function reconstructScan(input: PointCloud, options: SurfaceOptions & ScanOptions = {}): Reconstruction {
  const sampler = new CloudSampler(Math.ceil(input.positions.length / 3));
  sampler.add(input);
  const cloud = thinCloud(sampler.sample());
  const scan = estimateSurfels(cloud);
  const trimmed = contourScan(solvePoisson(scan.surfels), scan.surfels, options.holes ?? "auto");
  return finishScan(cloud, scan, simplifyTopology(trimmed), vertexBudget(options));
}

/** Fits a subdivision surface to the raw points of a cloud. */
export function fitScan(input: PointCloud, options: SurfaceOptions & ScanOptions = {}): FittedScan {
  const { mesh, target, report } = reconstructScan(input, options);
  return { ...fitTarget(mesh, target, options), report };
}
