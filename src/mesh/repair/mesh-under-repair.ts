import { keepHiddenClass } from "../../hidden-classes.ts";
import { withRoom } from "../arrays.ts";
import { linkEdgeRings, nextInTriangle, previousInTriangle } from "../edge-rings.ts";
import type { TriangleMesh } from "../types.ts";
import { RepairLog } from "./repair-log.ts";

/** Room for added triangles, as a share of the input's, so that a large mesh is seldom copied. */
const SPARE = 0.03;

/** A mesh in the course of repair. Its faces keep their indices from the input, and removed ones hold -1. */
export class MeshUnderRepair {
  readonly input: TriangleMesh;
  readonly positions: Float64Array;
  readonly vertexCount: number;
  readonly log = new RepairLog();
  triangles: Int32Array;
  /** Edge rings (see `linkEdgeRings`) at first, and twins once the sheets have been separated. */
  links: Int32Array;
  /** The entries of `triangles` in use. */
  size: number;
  /** For each input vertex, the one it has been welded to, or itself. It is -1 if it is unused or not finite. */
  readonly weldedTo: Int32Array;
  /** The finite vertices of the faces that were dropped for a vertex that is not. */
  readonly besideGaps = new Set<number>();
  /** Two entries for each vertex, for any step to overwrite. */
  readonly scratch: Int32Array;
  private marks: Uint8Array;

  constructor(input: TriangleMesh) {
    keepHiddenClass(this);
    this.input = input;
    this.positions = input.positions;
    this.vertexCount = input.positions.length / 3;
    this.size = input.triangles.length;
    this.triangles = new Int32Array(Math.ceil(this.size * (1 + SPARE)));
    this.triangles.set(input.triangles);
    this.links = new Int32Array(this.triangles.length);
    this.weldedTo = new Int32Array(this.vertexCount).fill(-1);
    for (let h = 0; h < this.size; h++) this.weldedTo[input.triangles[h]] = input.triangles[h];
    this.scratch = new Int32Array(2 * this.vertexCount);
    this.marks = new Uint8Array(this.triangles.length);
  }

  /** A zero for each half-edge, in an array that the next call uses again. */
  clearMarks(): Uint8Array {
    this.marks = withRoom(this.marks, this.size);
    return this.marks.fill(0);
  }

  /** An array for the result's coordinates. It reuses the links' memory if that is enough, so the links are lost. */
  giveUpLinks(length: number): Float64Array {
    const { buffer } = this.links;
    return 8 * length <= buffer.byteLength ? new Float64Array(buffer, 0, length) : new Float64Array(length);
  }

  head(halfEdge: number): number {
    return this.triangles[nextInTriangle(halfEdge)];
  }

  apex(halfEdge: number): number {
    return this.triangles[previousInTriangle(halfEdge)];
  }

  /** The end of the half-edge that is not `vertex`. */
  farEnd(halfEdge: number, vertex: number): number {
    return this.triangles[halfEdge] + this.head(halfEdge) - vertex;
  }

  /** The other side of the half-edge's triangle that meets it at `vertex`. */
  otherSide(halfEdge: number, vertex: number): number {
    return this.triangles[halfEdge] === vertex ? previousInTriangle(halfEdge) : nextInTriangle(halfEdge);
  }

  isOpen(halfEdge: number): boolean {
    return this.links[halfEdge] < 0 && this.triangles[halfEdge] >= 0;
  }

  relink(): void {
    linkEdgeRings(this.triangles.subarray(0, this.size), this.links, this.scratch);
  }

  /** Returns the new triangle's first half-edge. */
  addTriangle(a: number, b: number, c: number): number {
    this.triangles = withRoom(this.triangles, this.size + 3);
    this.links = withRoom(this.links, this.size + 3);
    this.triangles.set([a, b, c], this.size);
    this.size += 3;
    return this.size - 3;
  }

  removeTriangle(halfEdge: number): void {
    const first = halfEdge - (halfEdge % 3);
    this.triangles.fill(-1, first, first + 3);
  }

  /** Parts a half-edge from its twin. */
  cut(halfEdge: number): void {
    if (this.links[halfEdge] >= 0) this.links[this.links[halfEdge]] = -1;
    this.links[halfEdge] = -1;
  }
}
