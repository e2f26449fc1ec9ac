import { cellGraph, Dijkstra, type Graph } from "../graph.ts";
import type { Sites } from "./sites.ts";

/** Sizes of the nested sample sets. The kernels need multiples of 8, and at most `MOST_SEARCHED`. */
export const COARSE = 400;
export const MEDIUM = 1000;
export const FINE = 2000;
/** The spacing of the coarse samples at unit area, and so the error of a distance that is looked up between them. */
export const COARSE_CELL = 1 / Math.sqrt(COARSE);

/** The first so many samples. */
export interface Level {
  /** The area of each sample's Voronoi cell; they sum to one. */
  weights: Float32Array;
  /** Links the samples whose cells touch. */
  graph: Graph;
  /** For each of the `FINE` samples, the cell that it lies in. */
  cells: Int32Array;
}

export interface Sampling {
  /** The site of each sample. Each is farthest from those before it, so the tips of limbs come first. */
  sampleSites: Int32Array;
  /** The nearest sample to each site; -1 on a piece too small to have one. */
  siteSamples: Int32Array;
  /** By their number of samples. */
  levels: Record<number, Level>;
}

const BLOCK = 128;

/** Geodesic farthest-point sampling, from a start that depends on no pose or vertex order. */
export function sampleSurface(sites: Sites, areas: Float64Array): Sampling {
  const dijkstra = new Dijkstra(sites.graph, sites.positions);
  const sampleSites = new Int32Array(FINE);
  const bounds = new Float64Array(Math.ceil(areas.length / BLOCK)).fill(Infinity);
  const owners: [count: number, labels: Int32Array][] = [];
  sampleSites[0] = firstSite(sites, dijkstra);
  dijkstra.distances.fill(Infinity);
  dijkstra.labels.fill(-1);
  for (let sample = 0; sample < FINE; sample++) {
    if (sample > 0) sampleSites[sample] = farthestSite(dijkstra.distances, bounds);
    dijkstra.addSource(sampleSites[sample], sample);
    dijkstra.run();
    if ([COARSE, MEDIUM, FINE].includes(sample + 1)) owners.push([sample + 1, dijkstra.labels.slice()]);
  }

  const levels: Record<number, Level> = {};
  for (const [count, labels] of owners) {
    const weights = new Float32Array(count);
    for (let site = 0; site < labels.length; site++) if (labels[site] >= 0) weights[labels[site]] += areas[site];
    const cells = sampleSites.map((site) => Math.max(labels[site], 0));
    levels[count] = { weights, graph: cellGraph(sites.graph, labels, count), cells };
  }
  return { sampleSites, siteSamples: dijkstra.labels, levels };
}

/** The far end of the surface, seen from the site that lies farthest out in space. */
function firstSite({ positions }: Sites, dijkstra: Dijkstra): number {
  const squaredRadii = dijkstra.distances.map(
    (_, site) => positions[3 * site] ** 2 + positions[3 * site + 1] ** 2 + positions[3 * site + 2] ** 2,
  );
  const reached = dijkstra
    .from(largestIn(squaredRadii, 0, squaredRadii.length))
    .map((distance) => (distance < Infinity ? distance : 0));
  return largestIn(reached, 0, reached.length);
}

/** Distances only fall, so a block's last known maximum bounds it, and few blocks need another look. */
function farthestSite(distances: Float64Array, bounds: Float64Array): number {
  for (;;) {
    const block = largestIn(bounds, 0, bounds.length);
    const site = largestIn(distances, block * BLOCK, Math.min((block + 1) * BLOCK, distances.length));
    if (distances[site] === bounds[block]) return site;
    bounds[block] = distances[site];
  }
}

function largestIn(values: Float64Array, start: number, end: number): number {
  let best = start;
  for (let i = start + 1; i < end; i++) if (values[i] > values[best]) best = i;
  return best;
}
