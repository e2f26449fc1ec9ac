import { keepHiddenClass } from "../../hidden-classes.ts";
import { nextInTriangle } from "../../mesh/edge-rings.ts";
import { distanceBetween, normalise, triangleNormal } from "../../mesh/measure.ts";
import type { TriangleMesh } from "../../mesh/types.ts";
import { CornerNormals } from "./corner-normals.ts";
import { type Creases, findCreases } from "./creases.ts";

/** A triangle bulges by at most these shares of its tightest radius of curvature and, beside a crease, of its width. */
const BULGE_PER_RADIUS = 0.2;
const BULGE_PER_WIDTH = 0.2;

/**
 * The smooth shape that a mesh samples: over each triangle, a cubic height along the interpolated normal that meets
 * the corners and their normals. It is exact for spheres and cylinders, and keeps creases and flat faces.
 */
export class CurvedTriangles {
  /** What `evaluate` last found. */
  readonly point = new Float64Array(3);
  readonly normal = new Float64Array(3);
  private readonly mesh: TriangleMesh;
  private readonly creases: Creases;
  private readonly corners: CornerNormals;
  /** Of the triangle last entered: for each edge, how far each of its ends lies below the tangent plane at the other. */
  private readonly sags = new Float64Array(6);
  private entered = -1;

  constructor(mesh: TriangleMesh) {
    keepHiddenClass(this);
    this.mesh = mesh;
    this.creases = findCreases(mesh);
    this.corners = new CornerNormals(mesh, this.creases);
  }

  /** The point at the barycentric coordinates (1 - s - t, s, t). Returns its height above the flat triangle. */
  evaluate(triangle: number, s: number, t: number): number {
    const { positions, triangles } = this.mesh;
    const { point, normal, sags } = this;
    const { normals } = this.corners;
    if (triangle !== this.entered) this.enter(triangle);
    const r = 1 - s - t;
    const a = 3 * triangles[3 * triangle];
    const b = 3 * triangles[3 * triangle + 1];
    const c = 3 * triangles[3 * triangle + 2];
    for (let axis = 0, at = 9 * triangle; axis < 3; axis++, at++) {
      point[axis] = r * positions[a + axis] + s * positions[b + axis] + t * positions[c + axis];
      normal[axis] = r * normals[at] + s * normals[at + 3] + t * normals[at + 6];
    }
    const length = normalise(normal, 0);
    const height =
      bulge(r, s, sags[0], sags[1], length) +
      bulge(s, t, sags[2], sags[3], length) +
      bulge(t, r, sags[4], sags[5], length);
    for (let axis = 0; axis < 3; axis++) point[axis] += height * normal[axis];
    return height;
  }

  private enter(triangle: number): void {
    const { positions, triangles } = this.mesh;
    const { sags, corners } = this;
    for (let k = 0; k < 3; k++) corners.find(3 * triangle + k);
    let bend = 0;
    for (let k = 0, h = 3 * triangle; k < 3; k++, h++) {
      const next = nextInTriangle(h);
      let here = 0;
      let there = 0;
      for (let axis = 0; axis < 3; axis++) {
        const edge = positions[3 * triangles[next] + axis] - positions[3 * triangles[h] + axis];
        here -= corners.normals[3 * h + axis] * edge;
        there += corners.normals[3 * next + axis] * edge;
      }
      sags[2 * k] = here;
      sags[2 * k + 1] = there;
      bend = Math.max(bend, Math.abs(here) + Math.abs(there));
    }
    const kept = bend > 0 ? Math.min(1, this.mostBulge(triangle) / (bend / 8)) : 1;
    for (let i = 0; i < 6; i++) sags[i] *= kept;
    this.entered = triangle;
  }

  /** The long triangles of a thin limb say little of how it bends, and would bulge through its other side. */
  private mostBulge(triangle: number): number {
    const { positions, triangles } = this.mesh;
    const { normals } = this.corners;
    let radius = Infinity;
    let longest = 0;
    let isCreased = false;
    for (let h = 3 * triangle; h < 3 * triangle + 3; h++) {
      const side = distanceBetween(positions, triangles[h], positions, triangles[nextInTriangle(h)]);
      radius = Math.min(radius, side / distanceBetween(normals, h, normals, nextInTriangle(h)));
      longest = Math.max(longest, side);
      isCreased ||= this.creases.across[h] < 0;
    }
    if (!isCreased) return BULGE_PER_RADIUS * radius;
    const [a, b, c] = triangles.subarray(3 * triangle, 3 * triangle + 3);
    const width = (2 * triangleNormal(positions, a, b, c, this.normal)) / longest;
    return Math.min(BULGE_PER_RADIUS * radius, BULGE_PER_WIDTH * width);
  }
}

/** One edge's part of the height, where its ends have the shares a and b and the interpolated normal has that length. */
function bulge(a: number, b: number, here: number, there: number, length: number): number {
  // A parabola would divide the first term by 2. The normal's length makes it a circle.
  return a * b * ((here + there) / (1 + length) + ((a - b) * (here - there)) / 2);
}
