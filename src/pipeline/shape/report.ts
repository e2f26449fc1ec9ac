import type { ChunkLog } from "../engine/plan.ts";
import type { ShapeOptions } from "../options.ts";
import type { InputSummary } from "./input-blocks.ts";

export const REPORT_VERSION = 1;

/** In the input's units. */
interface Distances {
  mean: number;
  rms: number;
  max: number;
}

/** report.json. It holds no file name, since all files with the same content share it. */
export interface ShapeReport {
  version: typeof REPORT_VERSION;
  input: InputSummary & { diagonal: number };
  /** With every default filled in. */
  options: ShapeOptions;
  repairs: object[];
  warnings: string[];
  /** Null unless the input is a cloud. */
  scan: object | null;
  surface: { controlVertices: number; quads: number };
  /** Null, as is `fit`, where the input was a surface already. */
  distance: { inputToSurface: Distances; surfaceToInput: Distances } | null;
  fit: {
    iterations: number;
    energies: number[];
    /** The fits that a tolerance search made, in order. */
    trials: { vertices: number; mean: number }[];
  } | null;
  spectrum: { eigenpairs: number; basisLevel: 0 | 1; basisSize: number; area: number };
  chunks: ChunkLog[];
  /** Milliseconds for each stage, and their `total`. */
  timings: Record<string, number>;
}
