import { triangleOf } from "../edge-rings.ts";
import { cosineBetween } from "../geometry.ts";
import { triangleNormal } from "../measure.ts";
import { checkRepairLimit } from "./limits.ts";
import type { MeshUnderRepair } from "./mesh-under-repair.ts";

/** How many of an edge's faces are compared in the search for the smoothest pair. */
const MOST_COMPARED = 8;

/** An edge with more than two faces. */
interface CrowdedEdge {
  ends: [number, number];
  halfEdges: number[];
  /** Those that have no twin yet. */
  single: Set<number>;
}

/**
 * Turns the edge rings into twins, by deciding which faces continue each other where more than two meet. Faces that
 * are already joined round an end of the edge belong together. Failing that, the smoothest pair does.
 *
 * @returns The faces that were left over, and now have an open edge.
 */
export function separateSheets(mesh: MeshUnderRepair): Set<number> {
  const edges = unlinkCrowdedEdges(mesh);
  const edgesAt = new Map<number, CrowdedEdge[]>();
  for (const edge of edges) {
    for (const vertex of edge.ends) {
      if (!edgesAt.has(vertex)) edgesAt.set(vertex, []);
      edgesAt.get(vertex)?.push(edge);
    }
  }
  // Each pairing may close a fan at the next edge along, which keeps a whole seam consistent.
  const propagate = (pending: number[]): void => {
    for (let vertex = pending.pop(); vertex !== undefined; vertex = pending.pop()) {
      for (const edge of edgesAt.get(vertex) ?? []) if (closeFans(mesh, edge, vertex)) pending.push(...edge.ends);
    }
  };
  propagate([...edgesAt.keys()]);
  for (const edge of edges) {
    while (edge.single.size >= 2) {
      pairSmoothest(mesh, edge);
      if (edge.single.size < MOST_COMPARED) propagate([...edge.ends]);
    }
  }
  for (const edge of edges) removeTangles(mesh, edge);
  mesh.log.add("non-manifold-edges", edges.length);
  return new Set(edges.flatMap((edge: CrowdedEdge): number[] => [...edge.single].map(triangleOf)));
}

function unlinkCrowdedEdges(mesh: MeshUnderRepair): CrowdedEdge[] {
  const { links } = mesh;
  const edges: CrowdedEdge[] = [];
  for (let h = 0, total = 0; h < mesh.size; h++) {
    if (links[h] < 0 || links[links[h]] === h) continue;
    const halfEdges = [h];
    for (let other = links[h]; other !== h; other = links[other]) halfEdges.push(other);
    total += halfEdges.length;
    checkRepairLimit("faces on non-manifold edges", total);
    for (const other of halfEdges) links[other] = -1;
    edges.push({ ends: [mesh.triangles[h], mesh.head(h)], halfEdges, single: new Set(halfEdges) });
  }
  return edges;
}

function pair(mesh: MeshUnderRepair, edge: CrowdedEdge, first: number, second: number): void {
  mesh.links[first] = second;
  mesh.links[second] = first;
  edge.single.delete(first);
  edge.single.delete(second);
}

/** The sides at `vertex` by which a walk round it leaves each face, starting across the half-edge's own face. */
function walkFan(mesh: MeshUnderRepair, halfEdge: number, vertex: number): number[] {
  const exits: number[] = [];
  let entry = halfEdge;
  do {
    exits.push(mesh.otherSide(entry, vertex));
    entry = mesh.links[exits[exits.length - 1]];
  } while (entry >= 0 && entry !== halfEdge);
  return exits;
}

function closeFans(mesh: MeshUnderRepair, edge: CrowdedEdge, vertex: number): boolean {
  const before = edge.single.size;
  for (const h of edge.single) {
    const last = walkFan(mesh, h, vertex).pop() as number;
    if (edge.single.has(last)) pair(mesh, edge, h, last);
  }
  return edge.single.size < before;
}

function pairSmoothest(mesh: MeshUnderRepair, edge: CrowdedEdge): void {
  const compared: { halfEdge: number; normal: Float64Array }[] = [];
  let best = { cosine: Infinity, first: -1, second: -1 };
  for (const halfEdge of edge.single) {
    // Taken along the same direction of the edge, the normals of a flat pair are opposite.
    const normal = new Float64Array(3);
    triangleNormal(mesh.positions, edge.ends[0], edge.ends[1], mesh.apex(halfEdge), normal);
    for (const other of compared) {
      const cosine = cosineBetween(normal, other.normal);
      if (cosine < best.cosine) best = { cosine, first: halfEdge, second: other.halfEdge };
    }
    if (compared.push({ halfEdge, normal }) === MOST_COMPARED) break;
  }
  pair(mesh, edge, best.first, best.second);
}

/** Sheets that run into the same fan at both ends would still share the edge. All but one lose their faces there. */
function removeTangles(mesh: MeshUnderRepair, edge: CrowdedEdge): void {
  const seen = new Set<string>();
  for (const h of edge.halfEdges) {
    const twin = mesh.links[h];
    if (mesh.triangles[h] < 0 || twin > h) continue;
    const sides = twin < 0 ? [h] : [h, twin];
    const fanName = (vertex: number): number =>
      sides
        .flatMap((side: number): number[] => walkFan(mesh, side, vertex))
        .reduce((least: number, exit: number): number => Math.min(least, triangleOf(exit)), Infinity);
    const fans = edge.ends.map(fanName).join();
    for (const side of seen.has(fans) ? sides : []) {
      for (let k = 0; k < 3; k++) mesh.cut(3 * triangleOf(side) + k);
      mesh.removeTriangle(side);
      mesh.log.add("tangled-faces");
    }
    seen.add(fans);
  }
}
