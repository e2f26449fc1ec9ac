/** A shape's whole analysis in memory. The pipeline calls the same stage functions, and stores what lies between them. */
import { InputError } from "../errors.ts";
import { fitStepwise } from "../fit/fit-surface.ts";
import { meshTarget } from "../fit/mesh-target.ts";
import { SurfaceProjector } from "../fit/project.ts";
import { guideMesh, smoothMesh } from "../fit/smoothing/smooth-mesh.ts";
import type { FitTarget } from "../fit/target.ts";
import type { CloudShape, MeshShape, Shape } from "../formats/types.ts";
import { type Repair, repairMesh } from "../mesh/repair-mesh.ts";
import type { QuadMesh, TriangleMesh } from "../mesh/types.ts";
import { type Control, runControlled, type Stepwise } from "../progress.ts";
import { outlierDistance, reconstructInSteps } from "../scan/reconstruct.ts";
import { computeSpectrum, type Spectrum } from "../spectral/spectrum.ts";
import { type FitReference, measureFit } from "./measure-fit.ts";
import { type AnalysisOptions, type AnalysisSettings, resolveOptions } from "./options.ts";
import {
  cloudBlocks,
  type InputBlock,
  limitVertices,
  meshBlocks,
  type PlacedVertices,
  placeBlock,
  type Tally,
} from "./place-vertices.ts";
import { type AnalysisReport, buildReport, type Findings, summariseSpectrum, summariseSurface } from "./report.ts";

export type AnalyseOptions = AnalysisOptions & Control;

/** Everything is in the input's own units, position and vertex order. */
export interface ShapeAnalysis extends PlacedVertices {
  /** The Catmull-Clark control mesh. */
  surface: QuadMesh;
  spectrum: Spectrum;
  repairs: Repair[];
  warnings: string[];
  /** What `run` writes to report.json, but for its timings. */
  report: AnalysisReport;
}

/** What the fit, and the stages after it, need of the input. */
interface Prepared {
  guide: TriangleMesh;
  target: FitTarget;
  reference: FitReference;
  blocks: Iterable<InputBlock>;
  outlierDistance?: number;
  findings: Partial<Findings>;
}

interface Fitted {
  surface: QuadMesh;
  vertices: PlacedVertices;
  findings: Partial<Findings> & { tallies: Tally[] };
}

/**
 * Repairs or reconstructs a shape, fits it, places its vertices and computes its spectrum. The result has the same
 * bits as that of `smoothshape run`, and is ready for `matchSurfaces` and `matchShapes`.
 *
 * Rejects with an `InputError` for a bad option, or for an input that holds no surface.
 *
 * @example
 * const { surface, spectrum, warnings } = await analyseShape(await readShape("femur.ply", bytes), { eigenpairs: 50 });
 */
export async function analyseShape(shape: Shape, options: AnalyseOptions = {}): Promise<ShapeAnalysis> {
  const { onProgress, signal, ...analysis } = options;
  if (!["mesh", "cloud", "surface"].includes(shape?.kind)) {
    throw new InputError("invalid-shape", "analyseShape takes a shape as readShape gives it, once that is awaited.");
  }
  return runControlled(analyse(shape, resolveOptions(analysis)), { onProgress, signal });
}

function* analyse(shape: Shape, options: AnalysisSettings): Stepwise<ShapeAnalysis> {
  const { surface, vertices, findings }: Fitted =
    shape.kind === "surface"
      ? { surface: shape.surface, vertices: limitVertices(shape.surface), findings: { tallies: [] } }
      : yield* fitAndPlace(shape, options);
  yield { stage: "spectrum", fraction: 0.8 };
  const spectrum = computeSpectrum(surface, options);
  const sizes = { surface: summariseSurface(surface), spectrum: summariseSpectrum(spectrum) };
  const report = buildReport({ ...findings, ...sizes, summary: shape, options });
  yield { stage: "spectrum", fraction: 1 };
  return { surface, spectrum, ...vertices, repairs: report.repairs, warnings: report.warnings, report };
}

function* fitAndPlace(shape: MeshShape | CloudShape, options: AnalysisSettings): Stepwise<Fitted> {
  const prepared = yield* shape.kind === "mesh" ? prepareMesh(shape, options) : prepareCloud(shape, options);
  const span = [shape.kind === "mesh" ? 0.15 : 0.5, 0.7] as const;
  const { surface, ...fit } = yield* fitStepwise(prepared.guide, prepared.target, options, span);

  const count = shape.positions.length / 3;
  const points = { faces: new Int32Array(count), uv: new Float32Array(2 * count) };
  const distances = new Float64Array(count);
  const tallies: Tally[] = [];
  const projector = new SurfaceProjector(surface);
  let first = 0;
  for (const block of prepared.blocks) {
    yield { stage: "project", fraction: 0.7 + (0.1 * first) / count };
    const placed = placeBlock(projector, block, prepared.outlierDistance);
    points.faces.set(placed.points.faces, first);
    points.uv.set(placed.points.uv, 2 * first);
    distances.set(placed.distances, first);
    tallies.push(placed.tally);
    first += placed.distances.length;
  }
  const findings = { ...prepared.findings, fit, tallies, measures: measureFit(surface, prepared.reference) };
  return { surface, vertices: { positions: shape.positions, points, distances }, findings };
}

function* prepareMesh(shape: MeshShape, options: AnalysisSettings): Stepwise<Prepared> {
  yield { stage: "repair", fraction: 0 };
  const repaired = repairMesh(shape, options);
  const { mesh, firstCapTriangle: firstCap, repairs } = repaired;
  const smoothing = smoothMesh(mesh, options.smooth);
  return {
    guide: guideMesh(mesh, smoothing),
    target: meshTarget(mesh, firstCap, options.smooth),
    reference: { mesh, firstCap, smoothing },
    blocks: meshBlocks(shape.positions, repaired),
    findings: { repairs, smoothing },
  };
}

function* prepareCloud(shape: CloudShape, options: AnalysisSettings): Stepwise<Prepared> {
  const stages = reconstructInSteps(shape, options);
  let next = stages.next();
  for (; !next.done; next = stages.next()) yield { stage: "reconstruct", fraction: next.value / 2 };
  const { mesh, target, report } = next.value;
  return {
    guide: mesh,
    target,
    reference: { mesh, target },
    blocks: cloudBlocks(shape.positions),
    outlierDistance: outlierDistance(report, options),
    findings: { scan: report },
  };
}
