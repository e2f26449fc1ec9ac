import type { EditableMesh } from "../editable-mesh.ts";
import { CollapseGuard } from "./collapse-guard.ts";

/** A sweep that removes less than this share of the vertices is the last. */
const LEAST_PROGRESS = 0.05;

/**
 * A first pass for meshes too large for quadrics, which needs next to no memory. Each sweep merges vertices in pairs
 * along short edges, so the density falls by the same factor everywhere. Leaves the mesh compact.
 */
export function thinMesh(mesh: EditableMesh, vertexCount: number): void {
  if (mesh.vertexCount <= vertexCount) return;
  const guard = new CollapseGuard(mesh);
  const merged = new Uint8Array(mesh.vertexSlots);
  const target = new Float64Array(3);
  for (let before = Infinity; mesh.vertexCount > vertexCount && mesh.vertexCount < (1 - LEAST_PROGRESS) * before; ) {
    before = mesh.vertexCount;
    merged.fill(0);
    for (let vertex = 0; vertex < mesh.vertexSlots; vertex++) {
      if (merged[vertex] || mesh.outgoing[vertex] < 0) continue;
      const h = shortestFreeEdge(mesh, vertex, merged);
      if (h < 0) continue;
      const other = mesh.head(h);
      const share = mesh.weights[other] / (mesh.weights[vertex] + mesh.weights[other]);
      for (let axis = 0; axis < 3; axis++) {
        target[axis] = (1 - share) * mesh.positions[3 * vertex + axis] + share * mesh.positions[3 * other + axis];
      }
      const isHarmless = guard.valencePenalty(h) + guard.shapePenalty(h, target) <= 1;
      if (isHarmless && guard.tryCollapse(h, target)) merged[other] = 1;
    }
  }
  mesh.compact();
}

/** Boundary vertices merge only along the boundary, which would otherwise creep inwards. */
function shortestFreeEdge(mesh: EditableMesh, vertex: number, merged: Uint8Array): number {
  let shortest = -1;
  let least = Infinity;
  for (let h = mesh.outgoing[vertex]; h >= 0; h = mesh.onBoundary[vertex] ? -1 : mesh.turn(h)) {
    const other = mesh.head(h);
    if (merged[other] || mesh.onBoundary[other] !== mesh.onBoundary[vertex]) continue;
    const length = mesh.length(h);
    if (length >= least) continue;
    least = length;
    shortest = h;
  }
  return shortest;
}
