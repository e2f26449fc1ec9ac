import { connectedVertices } from "../mesh/disjoint-sets.ts";
import { findTwins } from "../mesh/half-edges.ts";
import { triangleNormal } from "../mesh/measure.ts";
import type { TriangleMesh } from "../mesh/types.ts";
import { dotBetween, indicesWhere, pickRows } from "./arrays.ts";

/** Pieces with less than this share of the largest one's area are dropped. A bubble is closed and faces inward. */
const SMALLEST = { closed: 0.005, open: 0.015, bubble: 0.1 };

interface Piece {
  area: number;
  /** Three times the signed volume, if it is closed. */
  volume: number;
  open: boolean;
}

export interface KeptPieces {
  mesh: TriangleMesh;
  /** The number that each of the mesh's vertices had before. */
  origins: Int32Array;
  pieces: number;
  dropped: number;
  area: number;
  closed: boolean;
}

/** Keeps the connected pieces that are too large to be blobs, and only the vertices that they use. */
export function dropBlobs({ positions, triangles }: TriangleMesh): KeptPieces {
  const vertexCount = positions.length / 3;
  const sets = connectedVertices(triangles, vertexCount);
  const twins = findTwins(triangles, 3, vertexCount);
  const pieces = new Map<number, Piece>();
  const normal = new Float64Array(3);
  for (let t = 0; t < triangles.length; t += 3) {
    const key = sets.find(triangles[t]);
    const piece = pieces.get(key) ?? { area: 0, volume: 0, open: false };
    pieces.set(key, piece);
    const area = triangleNormal(positions, triangles[t], triangles[t + 1], triangles[t + 2], normal);
    piece.area += area;
    piece.volume += area * dotBetween(positions, triangles[t], normal, 0);
    piece.open ||= twins[t] < 0 || twins[t + 1] < 0 || twins[t + 2] < 0;
  }
  const found = pieces.size;
  const largest = [...pieces.values()].reduce((most, { area }) => Math.max(most, area), 0);
  for (const [key, { area, volume, open }] of pieces) {
    if (area < largest * SMALLEST[open ? "open" : volume < 0 ? "bubble" : "closed"]) pieces.delete(key);
  }

  const origins = indicesWhere(vertexCount, (vertex) => pieces.has(sets.find(vertex)));
  const renumbered = new Int32Array(vertexCount).fill(-1);
  for (let vertex = 0; vertex < origins.length; vertex++) renumbered[origins[vertex]] = vertex;
  const kept = pickRows(
    triangles,
    indicesWhere(triangles.length / 3, (t) => renumbered[triangles[3 * t]] >= 0),
    3,
  );
  for (let h = 0; h < kept.length; h++) kept[h] = renumbered[kept[h]];
  return {
    mesh: { positions: pickRows(positions, origins, 3), triangles: kept },
    origins,
    pieces: pieces.size,
    dropped: found - pieces.size,
    area: [...pieces.values()].reduce((total, { area }) => total + area, 0),
    closed: [...pieces.values()].every(({ open }) => !open),
  };
}
