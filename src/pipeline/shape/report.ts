import type { DistanceSummary } from "../../fit/distances.ts";
import type { Trial } from "../../fit/tolerance.ts";
import type { Repair } from "../../mesh/repair-mesh.ts";
import type { ScanReport } from "../../scan/target.ts";
import type { ChunkLog } from "../engine/plan.ts";
import type { ShapeOptions } from "../options.ts";
import type { InputSummary } from "./input-blocks.ts";

export const REPORT_VERSION = 1;

/** report.json. It holds no file name, since all files with the same content share it. */
export interface ShapeReport {
  version: typeof REPORT_VERSION;
  input: InputSummary & { diagonal: number };
  /** With every default filled in. */
  options: ShapeOptions;
  repairs: Repair[];
  warnings: string[];
  /** Null unless the input is a cloud. */
  scan: ScanReport | null;
  surface: { controlVertices: number; quads: number };
  /** Null, as is `fit`, where the input was a surface already. */
  distance: { inputToSurface: DistanceSummary; surfaceToInput: DistanceSummary } | null;
  fit: {
    iterations: number;
    energies: number[];
    /** The fits that a tolerance search made, in order. */
    trials: Trial[];
  } | null;
  spectrum: { eigenpairs: number; basisLevel: 0 | 1; basisSize: number; area: number };
  chunks: ChunkLog[];
  /** Milliseconds for each stage, and their `total`. */
  timings: Record<string, number>;
}
