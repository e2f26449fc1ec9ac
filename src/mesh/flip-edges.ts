import { nextInTriangle, previousInTriangle } from "./edge-rings.ts";
import type { EditableMesh } from "./editable-mesh.ts";
import { cosineBetween, triangleShape } from "./geometry.ts";

/** Below this roundness a triangle's normal is noise. */
export const DEGENERATE = 1e-3;

/** What a flip would do to the two triangles at an edge. */
export interface FlipEffect {
  /** The roundness of the worse triangle. */
  roundnessBefore: number;
  roundnessAfter: number;
  /** The cosine of the angle between the two normals. */
  flatnessBefore: number;
  flatnessAfter: number;
}

export type FlipRule = (effect: FlipEffect, halfEdge: number) => boolean;

const left = new Float64Array(3);
const right = new Float64Array(3);
const effect: FlipEffect = { roundnessBefore: 0.5, roundnessAfter: 0.5, flatnessBefore: 0.5, flatnessAfter: 0.5 };

function shouldFlip(mesh: EditableMesh, halfEdge: number, rule: FlipRule): boolean {
  const twin = mesh.twins[halfEdge];
  if (twin < 0) return false;
  const { positions } = mesh;
  const a = mesh.triangles[halfEdge];
  const b = mesh.triangles[twin];
  const c = mesh.apex(halfEdge);
  const d = mesh.apex(twin);
  effect.roundnessBefore = Math.min(triangleShape(positions, a, b, c, left), triangleShape(positions, b, a, d, right));
  effect.flatnessBefore = effect.roundnessBefore < 1e-6 ? 1 : cosineBetween(left, right);
  effect.roundnessAfter = Math.min(triangleShape(positions, d, c, a, left), triangleShape(positions, c, d, b, right));
  effect.flatnessAfter = cosineBetween(left, right);
  return rule(effect, halfEdge) && c !== d && !mesh.areNeighbours(c, d);
}

/**
 * Flips the pending half-edges that the rule accepts, and then those round them, until none is left (Lawson 1977).
 * The rule must improve some measure strictly, so that this ends.
 */
export function flipEdges(mesh: EditableMesh, pending: number[], rule: FlipRule): void {
  for (let h = pending.pop(); h !== undefined; h = pending.pop()) {
    if (!shouldFlip(mesh, h, rule)) continue;
    mesh.flip(h);
    const twin = mesh.twins[h];
    pending.push(nextInTriangle(h), previousInTriangle(h), nextInTriangle(twin), previousInTriangle(twin));
  }
}

/** One half-edge of each interior edge. */
export function interiorEdges(mesh: EditableMesh): number[] {
  const edges: number[] = [];
  for (let h = 0; h < mesh.halfEdgeSlots; h++) if (mesh.triangles[h] >= 0 && mesh.twins[h] > h) edges.push(h);
  return edges;
}

/** Accepts flips that make the worse triangle rounder, where the normals' cosine is and stays above `flatness`. */
export function rounderWhereFlat(flatness: number): FlipRule {
  return ({ roundnessBefore, roundnessAfter, flatnessBefore, flatnessAfter }: FlipEffect): boolean =>
    roundnessAfter > 1.01 * roundnessBefore && Math.min(flatnessBefore, flatnessAfter) > flatness;
}
