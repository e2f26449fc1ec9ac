import { EditableMesh } from "../editable-mesh.ts";
import { type FlipEffect, flipEdges, interiorEdges } from "../flip-edges.ts";
import { distanceBetween, frameOf, intoFrame, outOfFrame, triangleNormal } from "../measure.ts";
import { splitLongEdges } from "../split-edges.ts";
import type { TriangleMesh } from "../types.ts";

/** The most corners that are triangulated at once, since that takes cubic time. */
const MOST_CORNERS = 48;
/** Favours round triangles among triangulations of nearly the same area. */
const EDGE_COST = 0.02;
/** A cap's edges are at most this many mean rim edges long, where the rim counts as having at most `MOST_CORNERS`. */
const LONGEST_EDGE = 1.6;
const SMOOTHING_ROUNDS = 3;
const SMOOTHING_SWEEPS = 8;

/**
 * A membrane of well-shaped triangles across a loop, after Liepa (2003): triangulate, refine, smooth.
 *
 * @param rim 3n: the loop's points, anticlockwise round the cap. They are the first vertices of the result.
 */
export function buildCap(rim: Float64Array): TriangleMesh {
  const count = rim.length / 3;
  const frame = frameOf(rim);
  const points = intoFrame(rim, frame);
  const triangles: number[] = [];
  spanArc(points, 0, count - 1, triangles);
  const cap = new EditableMesh(new Float32Array(points), Int32Array.from(triangles));
  let perimeter = 0;
  for (let i = 0; i < count; i++) perimeter += distanceBetween(points, i, points, (i + 1) % count);
  const longestEdge = (LONGEST_EDGE * perimeter) / Math.min(count, MOST_CORNERS);
  flipEdges(cap, interiorEdges(cap), flipRule);
  splitLongEdges(cap, { longestEdge, vertexLimit: count + MOST_CORNERS ** 2, keepBoundary: true, flipRule });
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
    flipEdges(cap, interiorEdges(cap), flipRule);
    // The surface outside may already have an edge between the same two rim vertices.
    for (let h = 0; h < cap.halfEdgeSlots && round === SMOOTHING_ROUNDS - 1; h++) {
      if (cap.twins[h] >= 0 && cap.triangles[h] < count && cap.head(h) < count) cap.split(h);
    }
    for (let sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++) smoothInterior(cap, count);
  }
  return {
    positions: outOfFrame(cap.positions.subarray(0, 3 * cap.vertexSlots), frame),
    triangles: cap.triangles.subarray(0, cap.halfEdgeSlots),
  };
}

/** Adds the triangles of least area between a run of the rim and its chord (Barequet and Sharir 1995). */
function spanArc(points: Float64Array, first: number, last: number, triangles: number[]): void {
  if (last - first < 2) return;
  const corners = chooseCorners(points, first, last);
  const size = corners.length;
  const costs = new Float64Array(size * size);
  const apexes = new Int32Array(size * size);
  const normal = new Float64Array(3);
  for (let j = 2; j < size; j++) {
    for (let i = j - 2; i >= 0; i--) {
      let least = Infinity;
      for (let k = i + 1; k < j; k++) {
        const area = triangleNormal(points, corners[i], corners[k], corners[j], normal);
        const cost = costs[i * size + k] + costs[k * size + j] + area;
        if (cost >= least) continue;
        least = cost;
        apexes[i * size + j] = k;
      }
      costs[i * size + j] = least + EDGE_COST * distanceBetween(points, corners[i], points, corners[j]) ** 2;
    }
  }
  const emit = (i: number, j: number): void => {
    if (j === i + 1) {
      spanArc(points, corners[i], corners[j], triangles);
      return;
    }
    const k = apexes[i * size + j];
    triangles.push(corners[i], corners[k], corners[j]);
    emit(i, k);
    emit(k, j);
  };
  emit(0, size - 1);
}

/** The points that best keep the shape of a run of the rim, added as by Douglas and Peucker (1973). */
function chooseCorners(points: Float64Array, first: number, last: number): number[] {
  if (last - first < MOST_CORNERS)
    return Array.from({ length: last - first + 1 }, (_: unknown, i: number): number => first + i);
  const corners = [first, last];
  const normal = new Float64Array(3);
  while (corners.length < MOST_CORNERS) {
    let best = { gain: -1, point: -1, slot: -1 };
    for (let slot = 1; slot < corners.length; slot++) {
      const [a, b] = corners.slice(slot - 1, slot + 1);
      for (let point = a + 1; point < b; point++) {
        // The second term halves straight runs.
        const spread = distanceBetween(points, a, points, point) * distanceBetween(points, b, points, point);
        const gain = triangleNormal(points, a, point, b, normal) + EDGE_COST * spread;
        if (gain > best.gain) best = { gain, point, slot };
      }
    }
    corners.splice(best.slot, 0, best.point);
  }
  return corners;
}

/** Also undoes the folds and flat triangles that a jagged or straight rim leaves. */
function flipRule({ roundnessBefore, roundnessAfter, flatnessAfter }: FlipEffect): boolean {
  return roundnessAfter > 1.01 * roundnessBefore && flatnessAfter > 0.5;
}

/** Moves each vertex after the rim's to the mean of its neighbours. */
function smoothInterior(cap: EditableMesh, rimCount: number): void {
  const { positions } = cap;
  for (let vertex = rimCount; vertex < cap.vertexSlots; vertex++) {
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let h = cap.outgoing[vertex]; h >= 0; h = cap.turn(h)) sum += positions[3 * cap.head(h) + axis];
      positions[3 * vertex + axis] = sum / cap.valences[vertex];
    }
  }
}
