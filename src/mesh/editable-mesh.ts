import { keepHiddenClass } from "../hidden-classes.ts";
import { withRoom } from "./arrays.ts";
import { linkEdgeRings, nextInTriangle, previousInTriangle } from "./edge-rings.ts";
import { distanceBetween, type Triangles } from "./measure.ts";

/** The storage of an `EditableMesh`, which may have room to grow. */
export interface MeshArrays extends Pick<EditableMesh, "positions" | "weights" | "triangles" | "twins" | "onBoundary"> {
  /** Two entries for each vertex. */
  vertexColumns: Int32Array;
}

function exactArrays(positions: Float32Array, triangles: Int32Array): MeshArrays {
  const count = positions.length / 3;
  return {
    positions,
    triangles,
    weights: new Float32Array(count),
    twins: new Int32Array(triangles.length),
    vertexColumns: new Int32Array(2 * count),
    onBoundary: new Uint8Array(count),
  };
}

/**
 * An oriented manifold of triangles under flips, splits and the kernels' collapses. Removed triangles hold -1, and removed
 * vertices have no outgoing half-edge. A split may replace the arrays with longer ones.
 */
export class EditableMesh {
  /** 3n, in a frame of unit size. */
  positions: Float32Array;
  /** How much of the input each vertex stands for. */
  weights: Float32Array;
  triangles: Int32Array;
  twins: Int32Array;
  /** A half-edge that leaves each vertex. On the boundary it is the one without a twin, from which `turn` meets all. */
  outgoing: Int32Array;
  /** The number of edges at each vertex. */
  valences: Int32Array;
  onBoundary: Uint8Array;
  /** The entries in use, removed ones included. */
  vertexSlots: number;
  halfEdgeSlots: number;
  vertexCount = 0;

  /** Takes the arrays over. If `arrays` is given, `positions` and `triangles` are the beginnings of its own. */
  constructor(positions: Float32Array, triangles: Int32Array, arrays: MeshArrays = exactArrays(positions, triangles)) {
    if (new.target === EditableMesh) keepHiddenClass(this, [new Float32Array(), new Int32Array()]);
    const { vertexColumns } = arrays;
    this.vertexSlots = positions.length / 3;
    this.halfEdgeSlots = triangles.length;
    this.positions = arrays.positions;
    this.weights = arrays.weights.fill(1, 0, this.vertexSlots);
    this.triangles = arrays.triangles;
    this.twins = arrays.twins;
    this.outgoing = vertexColumns.subarray(0, vertexColumns.length / 2);
    this.valences = vertexColumns.subarray(vertexColumns.length / 2);
    this.onBoundary = arrays.onBoundary;
    linkEdgeRings(triangles, this.twins, vertexColumns.subarray(0, 2 * this.vertexSlots));
    this.indexVertices();
  }

  private indexVertices(): void {
    const { triangles, twins, outgoing, valences, onBoundary } = this;
    outgoing.fill(-1, 0, this.vertexSlots);
    valences.fill(0, 0, this.vertexSlots);
    onBoundary.fill(0, 0, this.vertexSlots);
    this.vertexCount = 0;
    for (let h = 0; h < this.halfEdgeSlots; h++) {
      const vertex = triangles[h];
      if (outgoing[vertex] < 0) this.vertexCount++;
      if (outgoing[vertex] < 0 || twins[h] < 0) outgoing[vertex] = h;
      if (twins[h] < 0) onBoundary[vertex] = 1;
      valences[vertex] += twins[h] < 0 ? 2 : 1;
    }
  }

  /** The arrays' used parts, which are a plain mesh while nothing has been removed. */
  get plain(): Triangles {
    return {
      positions: this.positions.subarray(0, 3 * this.vertexSlots),
      triangles: this.triangles.subarray(0, this.halfEdgeSlots),
    };
  }

  /** The vertex at which a half-edge ends. */
  head(halfEdge: number): number {
    return this.triangles[nextInTriangle(halfEdge)];
  }

  /** The third vertex of a half-edge's triangle. */
  apex(halfEdge: number): number {
    return this.triangles[previousInTriangle(halfEdge)];
  }

  length(halfEdge: number): number {
    return distanceBetween(this.positions, this.triangles[halfEdge], this.positions, this.head(halfEdge));
  }

  /** The next half-edge anticlockwise out of the same vertex, or -1 after the last. */
  turn(halfEdge: number): number {
    const following = this.twins[previousInTriangle(halfEdge)];
    return following === this.outgoing[this.triangles[halfEdge]] ? -1 : following;
  }

  areNeighbours(a: number, b: number): boolean {
    if (this.valences[b] < this.valences[a]) return this.areNeighbours(b, a);
    for (let h = this.outgoing[a]; h >= 0; h = this.turn(h)) if (this.head(h) === b || this.apex(h) === b) return true;
    return false;
  }

  /** Swaps an interior edge for the other diagonal of its two triangles. It keeps its two half-edge numbers. */
  flip(halfEdge: number): void {
    const { twins, valences } = this;
    const twin = twins[halfEdge];
    const a = this.triangles[halfEdge];
    const b = this.triangles[twin];
    const c = this.apex(halfEdge);
    const d = this.apex(twin);
    const bc = twins[nextInTriangle(halfEdge)];
    const ca = twins[previousInTriangle(halfEdge)];
    const ad = twins[nextInTriangle(twin)];
    const db = twins[previousInTriangle(twin)];
    this.setTriangle(halfEdge, d, c, a);
    this.setTriangle(twin, c, d, b);
    this.glue(nextInTriangle(halfEdge), ca);
    this.glue(previousInTriangle(halfEdge), ad);
    this.glue(nextInTriangle(twin), db);
    this.glue(previousInTriangle(twin), bc);
    valences[a]--;
    valences[b]--;
    valences[c]++;
    valences[d]++;
    this.anchorEnd(a, previousInTriangle(halfEdge));
    this.anchorEnd(b, previousInTriangle(twin));
    this.anchorEnd(c, twin);
    this.anchorEnd(d, halfEdge);
  }

  /** Puts a vertex at the middle of an edge, and returns it. */
  split(halfEdge: number): number {
    const a = this.triangles[halfEdge];
    const b = this.head(halfEdge);
    const twin = this.twins[halfEdge];
    const middle = this.addVertex();
    const { positions } = this;
    for (let k = 0; k < 3; k++) positions[3 * middle + k] = (positions[3 * a + k] + positions[3 * b + k]) / 2;
    this.weights[middle] = (this.weights[a] + this.weights[b]) / 2;
    this.onBoundary[middle] = twin < 0 ? 1 : 0;
    this.valences[middle] = twin < 0 ? 3 : 4;
    const towardsB = this.splitTriangle(halfEdge, middle);
    const towardsA = twin < 0 ? -1 : this.splitTriangle(twin, middle);
    this.glue(towardsB, twin);
    this.glue(halfEdge, towardsA);
    for (const h of twin < 0 ? [towardsB] : [towardsB, towardsA]) {
      this.anchorEnd(this.head(h), h);
      this.anchorEnd(this.apex(h), previousInTriangle(h));
    }
    this.anchorEnd(middle, towardsB);
    return middle;
  }

  /** Ends the half-edge at `middle`, and returns the half-edge that goes on from there in a new triangle. */
  private splitTriangle(halfEdge: number, middle: number): number {
    const added = this.halfEdgeSlots;
    this.halfEdgeSlots += 3;
    this.triangles = withRoom(this.triangles, this.halfEdgeSlots);
    this.twins = withRoom(this.twins, this.halfEdgeSlots);
    const following = nextInTriangle(halfEdge);
    this.setTriangle(added, middle, this.head(halfEdge), this.apex(halfEdge));
    this.triangles[following] = middle;
    this.glue(added + 1, this.twins[following]);
    this.glue(added + 2, following);
    this.valences[this.apex(halfEdge)]++;
    return added;
  }

  private addVertex(): number {
    const count = ++this.vertexSlots;
    this.vertexCount++;
    this.positions = withRoom(this.positions, 3 * count);
    this.weights = withRoom(this.weights, count);
    this.outgoing = withRoom(this.outgoing, count);
    this.valences = withRoom(this.valences, count);
    this.onBoundary = withRoom(this.onBoundary, count);
    return count - 1;
  }

  private setTriangle(halfEdge: number, a: number, b: number, c: number): void {
    this.triangles[halfEdge] = a;
    this.triangles[nextInTriangle(halfEdge)] = b;
    this.triangles[previousInTriangle(halfEdge)] = c;
  }

  private glue(first: number, second: number): void {
    if (first >= 0) this.twins[first] = second;
    if (second >= 0) this.twins[second] = first;
  }

  /** Restores `outgoing` for a vertex at either end of a half-edge. */
  private anchorEnd(vertex: number, halfEdge: number): void {
    let h = this.triangles[halfEdge] === vertex ? halfEdge : nextInTriangle(halfEdge);
    if (this.onBoundary[vertex]) while (this.twins[h] >= 0) h = nextInTriangle(this.twins[h]);
    this.outgoing[vertex] = h;
  }

  /** A mesh of the same vertices and triangles in the same order, without the gaps that collapses have left. */
  compactCopy(): EditableMesh {
    const positions = new Float32Array(3 * this.vertexCount);
    const renamed = new Int32Array(this.vertexSlots);
    for (let vertex = 0, count = 0; vertex < this.vertexSlots; vertex++) {
      if (this.outgoing[vertex] < 0) continue;
      for (let axis = 0; axis < 3; axis++) positions[3 * count + axis] = this.positions[3 * vertex + axis];
      renamed[vertex] = count++;
    }
    const triangles: number[] = [];
    for (let h = 0; h < this.halfEdgeSlots; h++) if (this.triangles[h] >= 0) triangles.push(renamed[this.triangles[h]]);
    return new EditableMesh(positions, Int32Array.from(triangles));
  }

  /** Closes the gaps that collapses have left, in place, and keeps the order. */
  compact(): void {
    const { positions, triangles, twins, outgoing: renamed } = this;
    let vertices = 0;
    for (let vertex = 0; vertex < this.vertexSlots; vertex++) {
      if (renamed[vertex] < 0) continue;
      for (let axis = 0; axis < 3; axis++) positions[3 * vertices + axis] = positions[3 * vertex + axis];
      this.weights[vertices] = this.weights[vertex];
      renamed[vertex] = vertices++;
    }
    let halfEdges = 0;
    for (let h = 0; h < this.halfEdgeSlots; h++) {
      if (triangles[h] < 0) continue;
      triangles[halfEdges] = renamed[triangles[h]];
      this.glue(halfEdges++, twins[h]);
    }
    this.vertexSlots = vertices;
    this.halfEdgeSlots = halfEdges;
    this.indexVertices();
  }
}
