import { distanceBetween } from "../measure.ts";
import type { MeshUnderRepair } from "./mesh-under-repair.ts";

/** The side of a hash cell, in tolerances. Most searches then stay within one cell. */
const CELL_SIZE = 32;

/**
 * Merges each vertex on an open edge with the vertices within `tolerance` of it, and says whether there were any.
 * Closed surfaces that merely touch have no open edges, and so stay apart.
 */
export function weldOpenEdges(mesh: MeshUnderRepair, tolerance: number, partners: "open" | "any"): boolean {
  const { triangles, weldedTo, vertexCount } = mesh;
  const isOpen = mesh.scratch.fill(0).subarray(0, vertexCount);
  let openEdges = 0;
  for (let h = 0; h < mesh.size; h++) {
    if (!mesh.isOpen(h)) continue;
    isOpen[triangles[h]] = 1;
    isOpen[mesh.head(h)] = 1;
    openEdges++;
  }
  if (openEdges === 0) return false;
  const grid = new VertexGrid(mesh, tolerance, Math.min(openEdges, vertexCount));
  let hasWelded = false;
  for (const wanted of partners === "any" ? [1, 0] : [1]) {
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      if (isOpen[vertex] !== wanted || weldedTo[vertex] !== vertex) continue;
      const near = grid.nearest(vertex);
      if (near >= 0) weldedTo[vertex] = near;
      else if (wanted) grid.add(vertex);
      hasWelded ||= near >= 0;
    }
  }
  if (!hasWelded) return false;
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    if (weldedTo[vertex] >= 0) weldedTo[vertex] = weldedTo[weldedTo[vertex]];
  }
  for (let h = 0; h < mesh.size; h++) if (triangles[h] >= 0) triangles[h] = weldedTo[triangles[h]];
  return true;
}

/** A spatial hash. Unlike a kd-tree it can grow, so it never holds more than one vertex of a cluster. */
class VertexGrid {
  private readonly positions: Float64Array;
  private readonly tolerance: number;
  private readonly firstIn: Int32Array;
  private readonly following: Int32Array;

  constructor(mesh: MeshUnderRepair, tolerance: number, expectedCount: number) {
    this.positions = mesh.positions;
    this.tolerance = tolerance;
    this.firstIn = new Int32Array(2 ** Math.ceil(Math.log2(expectedCount + 4096))).fill(-1);
    this.following = mesh.scratch.subarray(mesh.vertexCount);
  }

  add(vertex: number): void {
    const slot = this.slotOf(this.cell(vertex, 0, 0), this.cell(vertex, 1, 0), this.cell(vertex, 2, 0));
    this.following[vertex] = this.firstIn[slot];
    this.firstIn[slot] = vertex;
  }

  /** The nearest vertex within the tolerance, or -1. */
  nearest(vertex: number): number {
    let nearest = -1;
    let least = this.tolerance;
    // Each bit of `corner` picks the lower or upper side of the search box along one axis.
    let straddled = 0;
    for (let axis = 0; axis < 3; axis++) {
      if (this.cell(vertex, axis, -1) !== this.cell(vertex, axis, 1)) straddled |= 1 << axis;
    }
    for (let corner = 0; corner <= straddled; corner++) {
      if (corner & ~straddled) continue;
      const x = this.cell(vertex, 0, corner & 1 ? 1 : -1);
      const y = this.cell(vertex, 1, corner & 2 ? 1 : -1);
      const z = this.cell(vertex, 2, corner & 4 ? 1 : -1);
      for (let other = this.firstIn[this.slotOf(x, y, z)]; other >= 0; other = this.following[other]) {
        const distance = distanceBetween(this.positions, vertex, this.positions, other);
        if (distance > least) continue;
        least = distance;
        nearest = other;
      }
    }
    return nearest;
  }

  /** The cell along an axis, modulo 2^32, of the point `shift` tolerances from the vertex. */
  private cell(vertex: number, axis: number, shift: number): number {
    return Math.floor((this.positions[3 * vertex + axis] / this.tolerance + shift) / CELL_SIZE + 0.5) | 0;
  }

  private slotOf(x: number, y: number, z: number): number {
    const hash = Math.imul(x, 0x9e3779b1) ^ Math.imul(y, 0x85ebca6b) ^ Math.imul(z, 0xc2b2ae35);
    return (hash ^ (hash >>> 15)) & (this.firstIn.length - 1);
  }
}
