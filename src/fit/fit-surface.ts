import { buildControlMesh } from "../mesh/control-mesh.ts";
import { type RepairOptions, repairMesh } from "../mesh/repair-mesh.ts";
import type { QuadMesh, TriangleMesh } from "../mesh/types.ts";
import { distanceFromTarget } from "./distances.ts";
import { advanceFit, fittedSurface, startFit } from "./fit.ts";
import { meshTarget } from "./mesh-target.ts";
import type { FitOptions } from "./options.ts";
import type { FitTarget } from "./target.ts";
import { bestTrial, nextVertexCount, type Trial } from "./tolerance.ts";

export const DEFAULT_CONTROL_VERTICES = 1700;
export const MOST_CONTROL_VERTICES = 5000;

export interface SurfaceOptions extends Partial<FitOptions> {
  /** An upper bound: 1700 by default, or 5000 with a `tolerance`. */
  controlVertices?: number;
  /** Use as few control vertices as reach this mean distance, in the input's units. */
  tolerance?: number;
}

export interface FittedSurface {
  /** The Catmull-Clark control mesh, in the input's own units and position. */
  surface: QuadMesh;
  /** The true energy after each MM iteration. */
  energies: number[];
}

/** Repairs a triangle mesh and fits a subdivision surface to it. */
export function fitSurface(input: TriangleMesh, options: SurfaceOptions & Partial<RepairOptions> = {}): FittedSurface {
  const { mesh, firstCapTriangle } = repairMesh(input, options);
  return fitTarget(mesh, meshTarget(mesh, firstCapTriangle), options);
}

/** The most control vertices that the options allow. */
export function vertexBudget({ controlVertices, tolerance }: SurfaceOptions): number {
  return controlVertices ?? (tolerance === undefined ? DEFAULT_CONTROL_VERTICES : MOST_CONTROL_VERTICES);
}

/** Fits a surface with the topology of `guide`, a manifold mesh near the target. */
export function fitTarget(guide: TriangleMesh, target: FitTarget, options: SurfaceOptions = {}): FittedSurface {
  const fitWith = (vertices: number): FittedSurface => {
    const state = advanceFit(startFit(buildControlMesh(guide, vertices), target), target, options);
    return { surface: fittedSurface(state), energies: state.energies };
  };
  const { tolerance } = options;
  if (tolerance === undefined) return fitWith(vertexBudget(options));

  const trials: (Trial & { fitted: FittedSurface })[] = [];
  const next = (): number | null => nextVertexCount(trials, tolerance, vertexBudget(options));
  for (let vertices = next(); vertices !== null; vertices = next()) {
    const fitted = fitWith(vertices);
    trials.push({ vertices, mean: distanceFromTarget(fitted.surface, target).mean, fitted });
  }
  return bestTrial(trials, tolerance).fitted;
}
