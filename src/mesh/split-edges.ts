import { nextInTriangle } from "./edge-rings.ts";
import type { EditableMesh } from "./editable-mesh.ts";
import { type FlipRule, flipEdges } from "./flip-edges.ts";

/** Each sweep splits the edges within this ratio of the longest, since halving short ones first would breed slivers. */
const SWEEP_RATIO = 1.5;

export interface SplitOptions {
  longestEdge: number;
  /** The vertex count at which to give up. */
  vertexLimit: number;
  keepBoundary: boolean;
  /** Applied round each new vertex. */
  flipRule: FlipRule;
}

/** Halves edges, the longest first, until none is too long. Returns false if the vertex limit came first. */
export function splitLongEdges(mesh: EditableMesh, options: SplitOptions): boolean {
  const lengthOf = (h: number): number =>
    mesh.twins[h] > h || (mesh.twins[h] < 0 && !options.keepBoundary) ? mesh.length(h) : 0;
  const pending: number[] = [];
  for (;;) {
    let longest = 0;
    for (let h = 0; h < mesh.halfEdgeSlots; h++) longest = Math.max(longest, lengthOf(h));
    if (longest <= options.longestEdge) return true;
    const threshold = Math.max(options.longestEdge, longest / SWEEP_RATIO);
    for (let h = 0; h < mesh.halfEdgeSlots; h++) {
      if (lengthOf(h) <= threshold) continue;
      if (mesh.vertexCount >= options.vertexLimit) return false;
      const middle = mesh.split(h);
      for (let out = mesh.outgoing[middle]; out >= 0; out = mesh.turn(out)) pending.push(nextInTriangle(out));
      flipEdges(mesh, pending, options.flipRule);
    }
  }
}
