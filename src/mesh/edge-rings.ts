/** Connectivity of triangle lists that need not be manifold or oriented. A removed triangle has all three entries -1. */

export function nextInTriangle(halfEdge: number): number {
  return halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1;
}

export function previousInTriangle(halfEdge: number): number {
  return halfEdge % 3 === 0 ? halfEdge + 2 : halfEdge - 1;
}

export function triangleOf(halfEdge: number): number {
  return (halfEdge / 3) | 0;
}

/**
 * Links the half-edges on each edge into a ring: `rings[h]` is the next one between the same two vertices, in either
 * direction, or -1 if h is alone. On a manifold these are the twins. It works in `rings` itself, to spare memory.
 *
 * @param scratch Two entries for each vertex, overwritten.
 */
export function linkEdgeRings(triangles: Int32Array, rings: Int32Array, scratch: Int32Array): void {
  const vertexCount = scratch.length >> 1;
  const chains = scratch.fill(-1).subarray(0, vertexCount);
  chainByLowerVertex(triangles, rings, chains);
  sortChainsIntoRings(triangles, rings, chains, scratch.subarray(vertexCount));
}

function chainByLowerVertex(triangles: Int32Array, rings: Int32Array, chains: Int32Array): void {
  for (let h = triangles.length - 1; h >= 0; h--) {
    const lower = Math.min(triangles[h], triangles[nextInTriangle(h)]);
    rings[h] = lower < 0 ? -1 : chains[lower];
    if (lower >= 0) chains[lower] = h;
  }
}

/** `firstTo` holds, for each higher vertex, the first half-edge that was met on its latest edge. */
function sortChainsIntoRings(triangles: Int32Array, rings: Int32Array, chains: Int32Array, firstTo: Int32Array): void {
  for (let lower = 0; lower < chains.length; lower++) {
    for (let h = chains[lower], following = -1; h >= 0; h = following) {
      following = rings[h];
      const higher = triangles[h] + triangles[nextInTriangle(h)] - lower;
      const first = firstTo[higher];
      if (first >= 0 && triangles[first] + triangles[nextInTriangle(first)] === lower + higher) {
        rings[h] = rings[first] < 0 ? first : rings[first];
        rings[first] = h;
      } else {
        firstTo[higher] = h;
        rings[h] = -1;
      }
    }
  }
}
