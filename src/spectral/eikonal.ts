import { nextInTriangle, previousInTriangle, triangleOf } from "../mesh/edge-rings.ts";
import { type Groups, groupByKey } from "../mesh/half-edges.ts";
import type { IntrinsicMesh } from "./intrinsic-delaunay.ts";

/** A vertex that comes nearer by less than this share of the mean edge does not wake its neighbours. */
const SETTLED = 1e-3;

/**
 * Takes the smoothing error out of approximate distances, by Gauss-Seidel sweeps of the eikonal equation in their
 * order. The better that order, the fewer vertices are visited twice.
 */
export class EikonalSweeps {
  private readonly mesh: IntrinsicMesh;
  private readonly corners: Groups;

  constructor(mesh: IntrinsicMesh, size: number) {
    this.mesh = mesh;
    this.corners = groupByKey(mesh.triangles, size);
  }

  /** @param distances Known beside the sources and infinite elsewhere; filled in wherever a source can be reached. */
  refine(estimates: Float64Array, distances: Float64Array): void {
    const order = roughOrder(estimates);
    const awake = new Uint8Array(distances.length);
    for (let vertex = 0; vertex < distances.length; vertex++) {
      if (Number.isFinite(distances[vertex])) this.wakeNeighbors(vertex, awake);
    }
    for (; awake.includes(1); order.reverse()) {
      for (const vertex of order) {
        if (!awake[vertex]) continue;
        awake[vertex] = 0;
        const before = distances[vertex];
        distances[vertex] = this.shortestArrival(vertex, distances);
        if (distances[vertex] < before - SETTLED * this.mesh.meanEdge) this.wakeNeighbors(vertex, awake);
      }
    }
  }

  private wakeNeighbors(vertex: number, awake: Uint8Array): void {
    const { triangles } = this.mesh;
    const { start, items } = this.corners;
    for (let i = start[vertex]; i < start[vertex + 1]; i++) {
      awake[triangles[nextInTriangle(items[i])]] = 1;
      awake[triangles[previousInTriangle(items[i])]] = 1;
    }
  }

  /**
   * Each triangle is laid flat with its far edge ab on the x axis. The distances of a and b place a virtual source
   * below that axis, which counts if it sees the vertex through the edge (Novotni and Klein 2002).
   */
  private shortestArrival(vertex: number, distances: Float64Array): number {
    const { triangles, lengths, areas } = this.mesh;
    const { start, items } = this.corners;
    let shortest = distances[vertex];
    for (let i = start[vertex]; i < start[vertex + 1]; i++) {
      const toA = items[i];
      const far = nextInTriangle(toA);
      const fromB = previousInTriangle(toA);
      const a = distances[triangles[far]];
      const b = distances[triangles[fromB]];
      const nearer = Math.min(a, b);
      if (nearer >= shortest) continue;
      shortest = Math.min(shortest, a + lengths[toA], b + lengths[fromB]);
      const base = lengths[far];
      const sourceX = ((a - b) * (a + b) + base * base) / (2 * base);
      const depth = Math.sqrt(a * a - sourceX * sourceX);
      const x = (lengths[toA] ** 2 - lengths[fromB] ** 2 + base * base) / (2 * base);
      const height = (2 * areas[triangleOf(toA)]) / base;
      const crossing = (sourceX * height + x * depth) / (depth + height);
      if (!(crossing > 0 && crossing < base)) continue;
      shortest = Math.min(shortest, Math.max(nearer, Math.sqrt((x - sourceX) ** 2 + (height + depth) ** 2)));
    }
    return shortest;
  }
}

/** The indices by ascending value, to within one of as many buckets as there are values. */
function roughOrder(values: Float64Array): Int32Array {
  let [low, high] = [values[0], values[0]];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  const buckets = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) buckets[i] = ((values[i] - low) / (high - low)) * (values.length - 1);
  return groupByKey(buckets, values.length).items;
}
