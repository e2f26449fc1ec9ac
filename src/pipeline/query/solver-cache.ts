/**
 * The factorisation of the last geodesic query, which makes the next on that shape several times faster. It is the one
 * thing that a chunk leaves in its isolate, and it never alters an answer.
 */
import { GeodesicSolver } from "../../spectral/geodesics.ts";
import type { ShapeFolder } from "../shape/folder.ts";

let last: { shape: string; solver: GeodesicSolver } | undefined;

export async function geodesicSolver(folder: ShapeFolder): Promise<GeodesicSolver> {
  if (last !== undefined && last.shape === folder.id) return last.solver;
  forgetSolver();
  const solver = new GeodesicSolver(await folder.surface());
  if (folder.id !== undefined) last = { shape: folder.id, solver };
  return solver;
}

/** Gives its memory back, for any other chunk. */
export function forgetSolver(): void {
  last = undefined;
}
