/**
 * The library inside workerd, with no storage or Workflow round it. A POST to /STAGE runs that stage on what the
 * earlier ones left, so that the process can be metered from outside: a Worker's own clock stands still.
 */
import { distanceToInput } from "../../src/fit/distances.ts";
import { advanceFit, fittedSurface, startFit } from "../../src/fit/fit.ts";
import { DEFAULT_CONTROL_VERTICES } from "../../src/fit/fit-surface.ts";
import { meshTarget } from "../../src/fit/mesh-target.ts";
import { FIT_DEFAULTS } from "../../src/fit/options.ts";
import { type Projection, SurfaceProjector } from "../../src/fit/project.ts";
import { readShape } from "../../src/formats/read-shape.ts";
import { buildControlMesh } from "../../src/mesh/control-mesh.ts";
import { type RepairedMesh, repairMesh } from "../../src/mesh/repair-mesh.ts";
import type { QuadMesh, TriangleMesh } from "../../src/mesh/types.ts";
import { surfaceFiles } from "../../src/pipeline/shape/surface-files.ts";
import { GeodesicSolver } from "../../src/spectral/geodesics.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";

interface Work {
  input: TriangleMesh;
  repaired: RepairedMesh;
  control: QuadMesh;
  surface: QuadMesh;
  projection: Projection;
  solver: GeodesicSolver;
}

let work = {} as Work;

const stages = {
  async read(request: Request): Promise<void> {
    work = {} as Work;
    const name = new URL(request.url).searchParams.get("name") ?? "";
    work.input = await readShape(name, new Uint8Array(await request.arrayBuffer()));
  },
  repair(): void {
    work.repaired = repairMesh(work.input);
  },
  collapse(): void {
    work.control = buildControlMesh(work.repaired.mesh, DEFAULT_CONTROL_VERTICES);
  },
  fit(): void {
    const target = meshTarget(work.repaired.mesh, work.repaired.firstCapTriangle);
    work.surface = fittedSurface(advanceFit(startFit(work.control, target), target, FIT_DEFAULTS));
  },
  project(): void {
    work.projection = new SurfaceProjector(work.surface).project(work.input.positions);
  },
  measure: (): unknown => distanceToInput(work.surface, work.repaired.mesh),
  files: (): unknown => surfaceFiles(work.surface),
  spectrum: (): unknown => computeSpectrum(work.surface),
  factor(): void {
    work.solver = new GeodesicSolver(work.surface);
  },
  query(): void {
    const { points } = work.projection;
    const { positions } = work.input;
    const source = { faces: points.faces.subarray(0, 1), uv: points.uv.subarray(0, 2) };
    work.solver.from(source, positions.subarray(0, 3)).at(points, positions);
  },
  /** Needs V8's --expose-gc. */
  collect: (): unknown => (globalThis as { gc?(): void }).gc?.(),
};

export type StageName = keyof typeof stages;

export default {
  async fetch(request: Request): Promise<Response> {
    await stages[new URL(request.url).pathname.slice(1) as StageName](request);
    return new Response(null, { status: 204 });
  },
};
