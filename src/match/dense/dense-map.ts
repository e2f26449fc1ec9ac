import { keepHiddenClass } from "../../hidden-classes.ts";
import { distanceBetween, intoFrame, outOfFrame } from "../../mesh/measure.ts";
import type { SurfacePoints } from "../../mesh/types.ts";
import { overhangOf } from "../describe/boundary.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { FINE } from "../describe/sampling.ts";
import { type Sites, sitesAt } from "../describe/sites.ts";
import { Dijkstra, walkToNearest } from "../graph.ts";
import type { Warp } from "../refine/align.ts";
import { rotated } from "../refine/deformation.ts";
import type { ShapePair } from "../sample-map.ts";

/** A run of an input's vertices or points, tied to its `Sites`. */
export interface LocatedVertices {
  /** 3n, in the sites' frame. */
  positions: Float32Array;
  /** The nearest site, or -1 for a vertex with no place on the surface. */
  nearest: Int32Array;
}

/** @param inputPositions 3n, in the input's units, with `points` their places on the fitted surface */
export function locateVertices(sites: Sites, inputPositions: Float64Array, points: SurfacePoints): LocatedVertices {
  const positions = new Float32Array(intoFrame(inputPositions, sites.frame));
  const nearest = sitesAt(sites, points);
  for (let i = 0; i < nearest.length; i++) {
    if (nearest[i] >= 0) nearest[i] = walkToNearest(sites.graph, sites.positions, nearest[i], positions, i);
  }
  return { positions, nearest };
}

/** Beyond this many, an input is thinned: its vertices then lie far closer together than any map is accurate. */
const MOST_TARGETS = 400_000;
/** Neighbouring samples that land so many times farther apart than they were are not blended. */
const TORN_STRETCH = 3;
/** Over the root of the area: the distance that normals at a right angle count as, and a miss too small to look further. */
const RIGHT_ANGLE = 0.01;
const SURE_LANDING = 0.008;

/** The vertices that a map may land on, filed under their nearest sites. Add all, in order, before asking. */
export class VertexIndex {
  private readonly sites: Sites;
  private readonly mostAtSite: number;
  private readonly counts: Int32Array;
  /** Each site's first entry and each entry's next, or -1. */
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly vertices: Int32Array;
  private readonly positions: Float32Array;
  /** For each site, the nearest that has a vertex. */
  private occupied: Int32Array | undefined;
  private seen = 0;
  private size = 0;

  constructor(sites: Sites, vertexCount: number) {
    keepHiddenClass(this);
    const siteCount = sites.positions.length / 3;
    const capacity = Math.min(vertexCount, MOST_TARGETS);
    this.sites = sites;
    this.mostAtSite = vertexCount > capacity ? Math.floor(capacity / siteCount) : vertexCount;
    this.counts = new Int32Array(siteCount);
    this.first = new Int32Array(siteCount).fill(-1);
    this.next = new Int32Array(capacity);
    this.vertices = new Int32Array(capacity);
    this.positions = new Float32Array(3 * capacity);
  }

  add({ positions, nearest }: LocatedVertices): void {
    for (let i = 0; i < nearest.length; i++) {
      const site = nearest[i];
      if (site < 0 || this.counts[site]++ >= this.mostAtSite) continue;
      this.next[this.size] = this.first[site];
      this.first[site] = this.size;
      this.vertices[this.size] = this.seen + i;
      for (let axis = 0; axis < 3; axis++) this.positions[3 * this.size + axis] = positions[3 * i + axis];
      this.size++;
    }
    this.seen += nearest.length;
  }

  /** The vertex nearest to a point among those round `site`, or -1 if that piece of the surface has none. */
  nearest(site: number, point: Float32Array): number {
    this.occupied ??= this.nearestOccupied();
    const { start, items } = this.sites.graph;
    const { positions, occupied } = this;
    let best = -1;
    let least = Infinity;
    for (let link = start[site]; link <= start[site + 1]; link++) {
      const near = occupied[link < start[site + 1] ? items[link] : site];
      for (let entry = near < 0 ? -1 : this.first[near]; entry >= 0; entry = this.next[entry]) {
        const squared =
          (positions[3 * entry] - point[0]) ** 2 +
          (positions[3 * entry + 1] - point[1]) ** 2 +
          (positions[3 * entry + 2] - point[2]) ** 2;
        if (squared > least) continue;
        least = squared;
        best = this.vertices[entry];
      }
    }
    return best;
  }

  private nearestOccupied(): Int32Array {
    const dijkstra = new Dijkstra(this.sites.graph, this.sites.positions);
    for (let site = 0; site < this.first.length; site++) if (this.first[site] >= 0) dijkstra.addSource(site, site);
    dijkstra.run();
    return dijkstra.labels;
  }
}

/**
 * The target's vertex for each of the source's, or -1 where it has none. Each moves with the samples round it,
 * and then walks along the target from where they landed, so the cost for one vertex is bounded.
 */
export function mapVertices(pair: ShapePair, warp: Warp, targets: VertexIndex, block: LocatedVertices): Int32Array {
  const moved = new Float32Array(3);
  return block.nearest.map((_, i) => {
    const site = land(pair, warp, block, i, moved);
    return site < 0 ? -1 : targets.nearest(site, moved);
  });
}

/** 3n: where each point goes, in the target's own units and position. NaN where it has no counterpart. */
export function movePoints(pair: ShapePair, warp: Warp, block: LocatedVertices): Float64Array {
  const moved = new Float32Array(block.positions.length);
  for (let i = 0; i < block.nearest.length; i++) {
    const point = moved.subarray(3 * i, 3 * i + 3);
    if (land(pair, warp, block, i, point) < 0) point.fill(Number.NaN);
  }
  return outOfFrame(moved, pair.to.sites.frame);
}

/** Writes where a point goes, and returns the target's site there, or -1. */
function land(pair: ShapePair, warp: Warp, block: LocatedVertices, index: number, out: Float32Array): number {
  const { from, to } = pair;
  const sample = block.nearest[index] < 0 ? -1 : (warp.siteSamples ?? from.siteSamples)[block.nearest[index]];
  if (sample < 0 || warp.sites[sample] < 0) return -1;
  movePoint(from, warp, sample, block.positions, index, out);
  const site = facingSite(pair, warp, sample, block.nearest[index], out);
  return warp.overhang !== undefined && overhangOf(to.sites, site, out, 0) > warp.overhang ? -1 : site;
}

/**
 * The target's site under a moved point. A walk from where its sample landed may end on the far side of a thin sheet,
 * or of a hole that only one shape has. Walks from the sample's neighbours then compete with it.
 */
function facingSite({ from, to }: ShapePair, warp: Warp, sample: number, ownSite: number, point: Float32Array): number {
  const { graph, positions, normals } = to.sites;
  const own = from.sites.normals;
  const x = rotated(warp.rotations, sample, 0, own[3 * ownSite], own[3 * ownSite + 1], own[3 * ownSite + 2]);
  const y = rotated(warp.rotations, sample, 1, own[3 * ownSite], own[3 * ownSite + 1], own[3 * ownSite + 2]);
  const z = rotated(warp.rotations, sample, 2, own[3 * ownSite], own[3 * ownSite + 1], own[3 * ownSite + 2]);
  const length = Math.sqrt(x * x + y * y + z * z) || 1;
  const { start, items } = from.levels[FINE].graph;
  let best = -1;
  let least = Infinity;
  for (let link = start[sample] - 1; link < start[sample + 1] && least > SURE_LANDING ** 2; link++) {
    const j = link < start[sample] ? sample : items[link];
    if (warp.sites[j] < 0) continue;
    const site = walkToNearest(graph, positions, warp.sites[j], point, 0);
    const cosine = (x * normals[3 * site] + y * normals[3 * site + 1] + z * normals[3 * site + 2]) / length;
    const cost = distanceBetween(point, 0, positions, site) ** 2 + RIGHT_ANGLE ** 2 * (1 - cosine);
    if (cost >= least && best >= 0) continue;
    least = cost;
    best = site;
  }
  return best;
}

/** Blends the rigid motions of a sample and its neighbours (Sumner et al. 2007). */
function movePoint(
  from: MatchShape,
  warp: Warp,
  sample: number,
  points: Float32Array,
  index: number,
  out: Float32Array,
): void {
  const { start, items } = from.levels[FINE].graph;
  let total = 0;
  out.fill(0);
  for (let link = start[sample]; link <= start[sample + 1]; link++) {
    const j = link < start[sample + 1] ? items[link] : sample;
    if (warp.overhang !== undefined && (warp.sites[j] < 0 || isTorn(from, warp, sample, j))) continue;
    const x = points[3 * index] - from.positions[3 * j];
    const y = points[3 * index + 1] - from.positions[3 * j + 1];
    const z = points[3 * index + 2] - from.positions[3 * j + 2];
    const weight = 1 / (0.1 + FINE * (x * x + y * y + z * z)) ** 2;
    for (let axis = 0; axis < 3; axis++) {
      out[axis] += weight * (warp.positions[3 * j + axis] + rotated(warp.rotations, j, axis, x, y, z));
    }
    total += weight;
  }
  for (let axis = 0; axis < 3; axis++) out[axis] /= total;
}

/** Whether two neighbours have parted, as where a fused limb is lifted off the body. */
function isTorn({ positions }: MatchShape, warp: Warp, i: number, j: number): boolean {
  const scale = Math.sqrt(warp.rotations[9 * i] ** 2 + warp.rotations[9 * i + 1] ** 2 + warp.rotations[9 * i + 2] ** 2);
  return (
    distanceBetween(warp.positions, i, warp.positions, j) >
    TORN_STRETCH * scale * distanceBetween(positions, i, positions, j)
  );
}
