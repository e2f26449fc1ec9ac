import { keepHiddenClass } from "../../hidden-classes.ts";
import { withRoom } from "../arrays.ts";
import { distanceBetween, triangleNormal } from "../measure.ts";
import { MOST_OPEN_EDGES, WIDEST_CRACK_ANGLE } from "./constants.ts";
import { checkRepairLimit } from "./limits.ts";
import type { MeshUnderRepair } from "./mesh-under-repair.ts";

const normal = new Float64Array(3);

/**
 * Closes cracks whose two sides have different vertices, and says whether there were any. Where two open edges leave
 * a vertex in the same direction, the longer is split at the end of the shorter, and the search goes on from there.
 */
export function stitchCracks(mesh: MeshUnderRepair, tolerance: number): boolean {
  const openAt = new OpenEdges(mesh);
  const sizeBefore = mesh.size;
  const pending = openAt.vertices();
  for (let vertex = pending.pop(); vertex !== undefined; vertex = pending.pop()) {
    const overlap = findOverlap(mesh, vertex, openAt.at(vertex), tolerance);
    if (!overlap) continue;
    const [long, short] = overlap;
    const middle = mesh.farEnd(short, vertex);
    const side = mesh.otherSide(long, vertex);
    const isSideOpen = openAt.at(vertex).includes(side);
    for (const h of isSideOpen ? [long, short, side] : [long, short]) openAt.remove(h);
    // The triangle's corner at the vertex moves along the long edge, and a new triangle fills the place it leaves.
    const apex = mesh.apex(long);
    const isForward = mesh.triangles[long] === vertex;
    mesh.triangles[isForward ? long : side] = middle;
    const added = isForward ? mesh.addTriangle(apex, vertex, middle) : mesh.addTriangle(vertex, apex, middle);
    openAt.add(long);
    if (isSideOpen) openAt.add(added);
    pending.push(vertex, middle);
    mesh.log.add("t-junctions");
  }
  return mesh.size > sizeBefore;
}

/** Two of the vertex's open half-edges, of which the second ends on the first. */
function findOverlap(mesh: MeshUnderRepair, vertex: number, open: number[], tolerance: number): number[] | undefined {
  if (open.length > MOST_OPEN_EDGES) return undefined;
  const { positions } = mesh;
  for (const long of open) {
    const end = mesh.farEnd(long, vertex);
    const length = distanceBetween(positions, vertex, positions, end);
    for (const short of open) {
      const middle = mesh.farEnd(short, vertex);
      const toStart = distanceBetween(positions, middle, positions, vertex);
      const toEnd = distanceBetween(positions, middle, positions, end);
      if (Math.max(toStart, toEnd) >= length || middle === mesh.apex(long)) continue;
      const gap = (2 * triangleNormal(positions, vertex, end, middle, normal)) / length;
      if (gap <= Math.min(tolerance, WIDEST_CRACK_ANGLE * Math.min(toStart, toEnd))) return [long, short];
    }
  }
  return undefined;
}

/** The open half-edges at each vertex, whichever way they run, as linked lists. */
class OpenEdges {
  private readonly mesh: MeshUnderRepair;
  /** Each vertex's first node, or -1. */
  private readonly firsts: Int32Array;
  /** A node is a half-edge, or -1 once that is removed, and then the next node. */
  private nodes = new Int32Array(1024);
  private used = 0;

  constructor(mesh: MeshUnderRepair) {
    keepHiddenClass(this);
    this.mesh = mesh;
    this.firsts = mesh.scratch.subarray(0, mesh.vertexCount).fill(-1);
    for (let h = 0, count = 0; h < mesh.size; h++) {
      if (!mesh.isOpen(h)) continue;
      checkRepairLimit("open edges that cannot be welded", ++count);
      this.add(h);
    }
  }

  vertices(): number[] {
    const vertices: number[] = [];
    for (let vertex = 0; vertex < this.firsts.length; vertex++) if (this.firsts[vertex] >= 0) vertices.push(vertex);
    return vertices;
  }

  /** Stops at one more than `MOST_OPEN_EDGES`. */
  at(vertex: number): number[] {
    const open: number[] = [];
    for (let node = this.firsts[vertex]; node >= 0 && open.length <= MOST_OPEN_EDGES; node = this.nodes[node + 1]) {
      if (this.nodes[node] >= 0) open.push(this.nodes[node]);
    }
    return open;
  }

  add(halfEdge: number): void {
    this.nodes = withRoom(this.nodes, this.used + 4);
    for (const vertex of [this.mesh.triangles[halfEdge], this.mesh.head(halfEdge)]) {
      this.nodes[this.used] = halfEdge;
      this.nodes[this.used + 1] = this.firsts[vertex];
      this.firsts[vertex] = this.used;
      this.used += 2;
    }
  }

  remove(halfEdge: number): void {
    for (const vertex of [this.mesh.triangles[halfEdge], this.mesh.head(halfEdge)]) {
      let node = this.firsts[vertex];
      while (node >= 0 && this.nodes[node] !== halfEdge) node = this.nodes[node + 1];
      if (node >= 0) this.nodes[node] = -1;
    }
  }
}
