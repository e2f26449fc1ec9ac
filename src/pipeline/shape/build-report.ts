import { distanceBetween } from "../../mesh/measure.ts";
import type { Repair } from "../../mesh/repair-mesh.ts";
import type { ScanReport } from "../../scan/target.ts";
import type { ChunkLog } from "../engine/plan.ts";
import type { ShapeOptions } from "../options.ts";
import type { Analysis } from "./analyse.ts";
import type { FitResult } from "./fit.ts";
import type { InputSummary } from "./input-blocks.ts";
import { mergeTallies } from "./project.ts";
import { REPORT_VERSION, type ShapeReport } from "./report.ts";

/** A mean distance above this share of the diagonal is plain to see. */
const LOOSE_FIT = 0.005;

interface Facts {
  input: InputSummary;
  options: ShapeOptions;
  repairs?: Repair[];
  scan?: ScanReport;
  fit?: FitResult;
  analysis: Analysis;
  log: ChunkLog[];
}

export function buildReport({ input, options, repairs, scan, fit, analysis, log }: Facts): ShapeReport {
  const { surface, spectrum, surfaceToInput, tallies } = analysis;
  const chunks = log.filter(({ work }) => work > 0);
  const report: ShapeReport = {
    version: REPORT_VERSION,
    input: { ...input, diagonal: distanceBetween(input.bbox[0], 0, input.bbox[1], 0) },
    options,
    repairs: repairs ?? [],
    warnings: [],
    scan: scan ?? null,
    surface,
    distance: surfaceToInput ? { inputToSurface: mergeTallies(tallies), surfaceToInput } : null,
    fit: fit ? { iterations: fit.energies.length, energies: fit.energies, trials: fit.trials } : null,
    spectrum,
    chunks,
    timings: sumByStage(chunks),
  };
  return { ...report, warnings: findWarnings(report) };
}

function sumByStage(chunks: ChunkLog[]): Record<string, number> {
  const timings: Record<string, number> = {};
  for (const { stage, milliseconds } of chunks) timings[stage] = (timings[stage] ?? 0) + milliseconds;
  return { ...timings, total: chunks.reduce((sum, { milliseconds }) => sum + milliseconds, 0) };
}

function findWarnings({ input, options, surface, distance, spectrum }: ShapeReport): string[] {
  const warnings: string[] = [];
  const mean = distance?.inputToSurface.mean ?? 0;
  const fit = `With ${surface.controlVertices} control vertices the mean distance is ${mean.toPrecision(3)}`;
  if (options.tolerance !== undefined) {
    if (mean > options.tolerance) warnings.push(`${fit}, which misses the tolerance of ${options.tolerance}.`);
  } else if (mean > LOOSE_FIT * input.diagonal) {
    warnings.push(`${fit}, or ${((100 * mean) / input.diagonal).toFixed(1)}% of the shape's size.`);
  }
  if (spectrum.eigenpairs < options.eigenpairs) {
    warnings.push(`The basis has only ${spectrum.eigenpairs} eigenpairs of the ${options.eigenpairs} asked for.`);
  }
  return warnings;
}
