import { keepHiddenClass } from "../../hidden-classes.ts";
import { nextInTriangle, previousInTriangle, triangleOf } from "../../mesh/edge-rings.ts";
import { distanceBetween, normalise } from "../../mesh/measure.ts";
import type { TriangleMesh } from "../../mesh/types.ts";
import type { Creases } from "./creases.ts";
import { LocalQuadric } from "./local-quadric.ts";

/** A quadric through a vertex has five free terms. */
const FEWEST_NEIGHBOURS = 5;
/** How firmly the first guess holds where the neighbours leave the slope open, beside 1 for each neighbour. */
const SLOPE_WEIGHT = 0.003;
/** A normal further than this from one of its triangles' is at a tip or a fold, where the mesh says nothing smooth. */
const LEAST_COSINE = Math.cos((50 * Math.PI) / 180);

/** The normal of the smooth shape at each corner of each triangle. The corners between two creases share one. */
export class CornerNormals {
  /** 3 for each half-edge, at the vertex that it leaves. Valid once `find` was called for it. */
  readonly normals: Float32Array;
  private readonly isKnown: Uint8Array;
  private readonly mesh: TriangleMesh;
  private readonly creases: Creases;
  private readonly quadric = new LocalQuadric();
  private readonly normal = new Float64Array(3);

  constructor(mesh: TriangleMesh, creases: Creases) {
    keepHiddenClass(this);
    this.mesh = mesh;
    this.creases = creases;
    this.normals = new Float32Array(3 * mesh.triangles.length);
    this.isKnown = new Uint8Array(mesh.triangles.length);
  }

  /** Works out a corner's normal unless it is known. Most corners of a fine mesh are never asked for. */
  find(halfEdge: number): void {
    if (this.isKnown[halfEdge]) return;
    const { normal, normals, quadric } = this;
    const fan = this.fanOf(halfEdge);
    this.guessNormal(fan);
    if (fan.length > 1 && this.fitQuadric(fan) && this.agrees(fan, quadric.gradient)) normal.set(quadric.gradient);
    const isSmooth = this.agrees(fan, normal);
    for (const h of fan) {
      this.isKnown[h] = 1;
      for (let axis = 0; axis < 3; axis++) {
        normals[3 * h + axis] = isSmooth ? normal[axis] : this.creases.faceNormals[3 * triangleOf(h) + axis];
      }
    }
  }

  /** The half-edges out of the same vertex that no crease parts from this one, anticlockwise. */
  private fanOf(halfEdge: number): number[] {
    const { across } = this.creases;
    let first = halfEdge;
    while (across[first] >= 0 && nextInTriangle(across[first]) !== halfEdge) first = nextInTriangle(across[first]);
    const fan = [first];
    for (let h = across[previousInTriangle(first)]; h >= 0 && h !== first; h = across[previousInTriangle(h)])
      fan.push(h);
    return fan;
  }

  private isOpen(fan: number[]): boolean {
    return this.creases.across[fan[0]] < 0;
  }

  /** Max's weights (1999) are exact on a sphere. An open fan is weighted by angle, which is exact on a cylinder's rim. */
  private guessNormal(fan: number[]): void {
    const { positions, triangles } = this.mesh;
    const { faceNormals } = this.creases;
    const { normal } = this;
    normal.fill(0);
    for (const h of fan) {
      const vertex = triangles[h];
      const left = triangles[nextInTriangle(h)];
      const right = triangles[previousInTriangle(h)];
      const a = distanceBetween(positions, vertex, positions, left);
      const b = distanceBetween(positions, vertex, positions, right);
      const c = distanceBetween(positions, left, positions, right);
      const cosine = Math.max(-1, Math.min(1, (a * a + b * b - c * c) / (2 * a * b)));
      const weight = this.isOpen(fan) ? Math.acos(cosine) : Math.sqrt(1 - cosine * cosine) / (a * b);
      for (let axis = 0; axis < 3; axis++) normal[axis] += weight * faceNormals[3 * triangleOf(h) + axis];
    }
    normalise(normal, 0);
  }

  /** Leaves the normal of a quadric through the vertex in its `gradient`. That is right to second order on any shape. */
  private fitQuadric(fan: number[]): boolean {
    const { positions, triangles } = this.mesh;
    const { quadric } = this;
    const vertex = triangles[fan[0]];
    const neighbours = this.neighboursIn(fan);
    if ((neighbours.length < FEWEST_NEIGHBOURS || this.isOpen(fan)) && !this.addSecondRing(fan, neighbours))
      return false;
    let radius = 0;
    for (const other of neighbours) radius += distanceBetween(positions, vertex, positions, other) / neighbours.length;
    quadric.start(positions, vertex, this.normal, radius);
    for (const other of neighbours) {
      // The nearer a neighbour, the less the terms beyond the second order alter its height.
      const squared = (distanceBetween(positions, vertex, positions, other) / radius) ** 2;
      quadric.add(positions, other, 1 / (0.01 + squared * squared));
    }
    quadric.add(positions, vertex, 1e4);
    quadric.holdSlope(SLOPE_WEIGHT * neighbours.length);
    quadric.solve();
    return Number.isFinite(quadric.height(positions, vertex));
  }

  /** Says whether the quadric can be trusted. */
  private addSecondRing(fan: number[], neighbours: number[]): boolean {
    const vertex = this.mesh.triangles[fan[0]];
    let inner = 0;
    for (let i = 0; i < fan.length; i++) {
      const beyond = this.fanOf(nextInTriangle(fan[i]));
      if (!this.isOpen(beyond)) inner++;
      for (const other of this.neighboursIn(beyond))
        if (other !== vertex && !neighbours.includes(other)) neighbours.push(other);
    }
    // The two rims of a cylinder, or a cone's rim and tip, also lie on a sphere. Only inner vertices can tell.
    return !this.isOpen(fan) || inner >= 2;
  }

  private neighboursIn(fan: number[]): number[] {
    const { triangles } = this.mesh;
    const neighbours: number[] = [];
    for (let i = 0; i < fan.length; i++) neighbours.push(triangles[nextInTriangle(fan[i])]);
    if (this.isOpen(fan)) neighbours.push(triangles[previousInTriangle(fan[fan.length - 1])]);
    return neighbours;
  }

  private agrees(fan: number[], normal: Float64Array): boolean {
    const { faceNormals } = this.creases;
    for (const h of fan) {
      const at = 3 * triangleOf(h);
      const cosine = normal[0] * faceNormals[at] + normal[1] * faceNormals[at + 1] + normal[2] * faceNormals[at + 2];
      if (!(cosine > LEAST_COSINE)) return false;
    }
    return true;
  }
}
