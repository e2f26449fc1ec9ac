import { keepHiddenClass } from "../../hidden-classes.ts";
import { hashCell } from "../cell-table.ts";
import { distanceBetween } from "../measure.ts";
import { SEAM_TO_EDGE } from "./constants.ts";
import type { MeshUnderRepair } from "./mesh-under-repair.ts";

/** The side of a hash cell, in tolerances. Most searches then stay within one cell. */
const CELL_SIZE = 32;

/**
 * Merges each vertex on an open edge with all that are at the same place, and says whether there were any. Closed
 * surfaces that merely touch have no open edges, and so stay apart.
 */
export function weldCoincident(mesh: MeshUnderRepair, tolerance: number): boolean {
  const { shortest, count } = measureEdges(mesh, "open");
  if (count === 0) return false;
  const grid = new VertexGrid(mesh, tolerance, count);
  let hasWelded = false;
  for (const wantsOpen of [true, false]) {
    for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
      if (shortest[vertex] < Infinity !== wantsOpen || mesh.weldedTo[vertex] !== vertex) continue;
      const near = grid.nearest(vertex);
      hasWelded ||= near >= 0;
      if (near >= 0) mesh.weldedTo[vertex] = near;
      else if (wantsOpen) grid.add(vertex);
    }
  }
  return hasWelded && applyWelds(mesh);
}

/** Merges the vertices that face each other across a seam of at most this width, and says whether there were any. */
export function weldSeams(mesh: MeshUnderRepair, width: number): boolean {
  const { shortest, count } = measureEdges(mesh, "open");
  if (count === 0) return false;
  const grid = new VertexGrid(mesh, width, count);
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
    if (shortest[vertex] === Infinity) continue;
    const near = grid.nearest(vertex);
    if (isAcrossSeam(mesh, shortest, vertex, near)) mesh.weldedTo[vertex] = near;
    else grid.add(vertex);
  }
  return applyWelds(mesh);
}

/** For each vertex, the first that is no farther from it than a seam is wide. Undefined if that is always itself. */
export function findCoincident(mesh: MeshUnderRepair, width: number): Int32Array | undefined {
  const grid = new VertexGrid(mesh, width, mesh.vertexCount);
  let firsts: Int32Array | undefined;
  let shortest: Float32Array | undefined;
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
    if (mesh.weldedTo[vertex] < 0) continue;
    const near = grid.nearest(vertex);
    if (near >= 0) shortest ??= measureEdges(mesh, "all").shortest;
    if (shortest && isAcrossSeam(mesh, shortest, vertex, near)) {
      firsts ??= mesh.weldedTo.slice();
      firsts[vertex] = near;
    } else grid.add(vertex);
  }
  return firsts;
}

function isAcrossSeam({ positions }: MeshUnderRepair, shortest: Float32Array, vertex: number, near: number): boolean {
  if (near < 0) return false;
  return (
    distanceBetween(positions, vertex, positions, near) < SEAM_TO_EDGE * Math.min(shortest[vertex], shortest[near])
  );
}

/** The length of each vertex's shortest such edge, or infinity, and the number of vertices that have one. */
function measureEdges(mesh: MeshUnderRepair, which: "open" | "all"): { shortest: Float32Array; count: number } {
  const shortest = new Float32Array(mesh.scratch.buffer, 0, mesh.vertexCount).fill(Infinity);
  let count = 0;
  const { links, triangles, size } = mesh;
  const skipsLinked = which === "open";
  for (let h = 0; h < size; h++) {
    if ((links[h] >= 0 && skipsLinked) || triangles[h] < 0) continue;
    const length = distanceBetween(mesh.positions, mesh.triangles[h], mesh.positions, mesh.head(h));
    for (let end = 0; end < 2; end++) {
      const vertex = end === 0 ? mesh.triangles[h] : mesh.head(h);
      if (shortest[vertex] === Infinity) count++;
      shortest[vertex] = Math.min(shortest[vertex], length);
    }
  }
  return { shortest, count };
}

/** Has the faces use the vertices that theirs were welded to, and says whether any changed. */
export function applyWelds({ triangles, weldedTo, size, besideGaps }: MeshUnderRepair): boolean {
  let hasChanged = false;
  for (let vertex = 0; vertex < weldedTo.length; vertex++) {
    if (weldedTo[vertex] >= 0) weldedTo[vertex] = weldedTo[weldedTo[vertex]];
  }
  for (const vertex of besideGaps) besideGaps.add(weldedTo[vertex]);
  for (let h = 0; h < size; h++) {
    if (triangles[h] < 0 || weldedTo[triangles[h]] === triangles[h]) continue;
    triangles[h] = weldedTo[triangles[h]];
    hasChanged = true;
  }
  return hasChanged;
}

/**
 * Vertices chained by the hash of their cell. Unlike a kd-tree it can grow, so it never holds more than one vertex of a
 * cluster. It stores no cells, and so takes 4 to 8 bytes a vertex where a `CellTable` would take over 24.
 */
class VertexGrid {
  private readonly positions: Float64Array;
  private readonly tolerance: number;
  private readonly cellsPerUnit: number;
  private readonly firstIn: Int32Array;
  private readonly following: Int32Array;

  constructor(mesh: MeshUnderRepair, tolerance: number, expectedCount: number) {
    keepHiddenClass(this);
    this.positions = mesh.positions;
    this.tolerance = tolerance;
    this.cellsPerUnit = 1 / (CELL_SIZE * tolerance);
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
    return Math.floor(this.positions[3 * vertex + axis] * this.cellsPerUnit + (shift / CELL_SIZE + 0.5)) | 0;
  }

  private slotOf(x: number, y: number, z: number): number {
    return hashCell(x, y, z) & (this.firstIn.length - 1);
  }
}
