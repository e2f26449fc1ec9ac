import { nextInTriangle, previousInTriangle } from "../mesh/edge-rings.ts";
import { findTwins } from "../mesh/half-edges.ts";
import { distanceBetween } from "../mesh/measure.ts";
import type { TriangleMesh } from "../mesh/types.ts";

/** A triangulation known by its edge lengths alone. An edge may join a vertex to itself, or repeat another's ends. */
export interface IntrinsicMesh {
  /** 3m vertex indices. */
  triangles: Int32Array;
  /** For each half-edge: its length, and half the cotangent of the angle opposite. */
  lengths: Float64Array;
  weights: Float64Array;
  /** m */
  areas: Float64Array;
  meanEdge: number;
}

/** Every edge is lengthened by this share of the mean, so no triangle is flat (Sharp and Crane 2020). */
const MOLLIFICATION = 1e-6;

/**
 * The same polyhedron, cut into other triangles so that no inner edge has a negative cotangent weight (Bobenko and
 * Springborn 2007).
 */
export function intrinsicDelaunay(mesh: TriangleMesh): IntrinsicMesh {
  const triangles = mesh.triangles.slice();
  const twins = findTwins(triangles, 3, mesh.positions.length / 3);
  const lengths = new Float64Array(triangles.length);
  let meanEdge = 0;
  for (let h = 0; h < lengths.length; h++) {
    lengths[h] = distanceBetween(mesh.positions, triangles[h], mesh.positions, triangles[nextInTriangle(h)]);
    meanEdge += lengths[h] / lengths.length;
  }
  for (let h = 0; h < lengths.length; h++) lengths[h] += MOLLIFICATION * meanEdge;

  const pending: number[] = [];
  for (let first = 0; first < twins.length; first++) {
    for (let h: number | undefined = twins[first] > first ? first : undefined; h !== undefined; h = pending.pop()) {
      const twin = twins[h];
      if (twin < 0 || !(halfCotangent(lengths, h) + halfCotangent(lengths, twin) < -1e-8)) continue;
      flip(triangles, twins, lengths, h);
      pending.push(nextInTriangle(h), previousInTriangle(h));
      pending.push(nextInTriangle(twin), previousInTriangle(twin));
    }
  }
  const weights = new Float64Array(lengths.length);
  const areas = new Float64Array(lengths.length / 3);
  for (let h = 0; h < weights.length; h++) weights[h] = halfCotangent(lengths, h);
  for (let t = 0; t < areas.length; t++) areas[t] = heron(lengths[3 * t], lengths[3 * t + 1], lengths[3 * t + 2]);
  return { triangles, lengths, weights, areas, meanEdge };
}

function heron(a: number, b: number, c: number): number {
  return Math.sqrt(Math.max((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c), 1e-20 * (a + b + c) ** 4)) / 4;
}

function halfCotangent(lengths: Float64Array, h: number): number {
  const a = lengths[h];
  const b = lengths[nextInTriangle(h)];
  const c = lengths[previousInTriangle(h)];
  return (b * b + c * c - a * a) / (8 * heron(a, b, c));
}

/** Replaces the edge of half-edge h by the other diagonal of its two triangles, laid flat. */
function flip(triangles: Int32Array, twins: Int32Array, lengths: Float64Array, h: number): void {
  const twin = twins[h];
  const rim = [nextInTriangle(h), previousInTriangle(h), nextInTriangle(twin), previousInTriangle(twin)];
  const base = lengths[h];
  const sides = rim.map((edge: number): number => lengths[edge]);
  const along = (sides[1] ** 2 - sides[0] ** 2 - sides[2] ** 2 + sides[3] ** 2) / (2 * base);
  const across = (2 * (heron(base, sides[0], sides[1]) + heron(base, sides[2], sides[3]))) / base;
  lengths[h] = Math.sqrt(along * along + across * across);
  lengths[twin] = lengths[h];

  // Each half-edge of the rim moves one place back, and may be the twin of another that moves.
  const starts = rim.map((edge: number): number => triangles[edge]);
  const moved = rim.map((edge: number): number => {
    const place = rim.indexOf(twins[edge]);
    return place < 0 ? twins[edge] : rim[(place + 3) % 4];
  });
  triangles[h] = starts[3];
  triangles[twin] = starts[1];
  for (let i = 0; i < 4; i++) {
    const edge = rim[(i + 3) % 4];
    triangles[edge] = starts[i];
    lengths[edge] = sides[i];
    twins[edge] = moved[i];
    if (moved[i] >= 0) twins[moved[i]] = edge;
  }
}
