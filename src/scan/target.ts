import { cloudTarget } from "../fit/cloud-target.ts";
import type { FitTarget } from "../fit/target.ts";
import { outOfFrame, vertexNormals } from "../mesh/measure.ts";
import { PointTree } from "../mesh/point-tree.ts";
import type { TriangleMesh } from "../mesh/types.ts";
import { dotBetween, indicesWhere } from "./arrays.ts";
import type { OrientedScan } from "./normals/surfels.ts";
import type { ThinnedCloud } from "./sampling/thin.ts";
import { findOutline } from "./surface/outline.ts";
import type { ScanSurface } from "./surface/surface.ts";

/** Where a gap was closed, every few vertices of the mesh hold the fit, lightly. */
const GAP_STRIDE = 3;
const GAP_WEIGHT = 0.1;
/** Beside 1 for a raw point. An outline has about four points to each spacing of theirs. */
const OUTLINE_WEIGHT = 0.3;
/** More raw points than this for each control face add little accuracy, unless they are noisy. */
const POINTS_PER_FACE = 36;
/** Noise above this share of a control edge needs more points to average it out. */
const HARMLESS_NOISE = 0.02;

/** Lengths are in the input's units. */
export interface ScanReport {
  /** The standard deviation of the points across the surface. */
  noise: number;
  /** The share of the distinct, finite points that lie farther than `inlierDistance` from the reconstruction. */
  outlierShare: number;
  inlierDistance: number;
  /** Where the normals' directions came from. Their signs are always worked out. */
  normals: "supplied" | "estimated";
  /** The raw points that the surface is fitted to. */
  fittedPoints: number;
  /** The side of the finest Poisson cell. */
  resolution: number;
  area: number;
  pieces: number;
  /** False if the surface was trimmed anywhere, and so has a boundary. */
  closed: boolean;
  /** The share of the surface that spans gaps in the scan. */
  filledShare: number;
  blobsRemoved: number;
  handlesRemoved: number;
}

export interface Reconstruction {
  /** An oriented manifold in the input's units, which gives the fit its topology and its start. */
  mesh: TriangleMesh;
  target: FitTarget;
  report: ScanReport;
}

/** The area of surface for which the fit needs one point: less where there is noise to average out. */
function areaPerPoint(noise: number, area: number, controlVertices: number): number {
  const faceArea = area / controlVertices;
  return faceArea / (POINTS_PER_FACE * Math.max(1, noise ** 2 / (HARMLESS_NOISE ** 2 * faceArea)));
}

/**
 * Goes back to the raw points: those near the mesh become the fit's target, with normals that face the mesh's way.
 * Where they are denser than a fit of up to `controlVertices` needs, an even share of them is taken.
 */
export function finishScan(
  cloud: ThinnedCloud,
  scan: OrientedScan,
  surface: ScanSurface,
  controlVertices: number,
): Reconstruction {
  const { frame, positions: raw } = cloud;
  const { mesh, inGap } = surface;
  const reach = Math.hypot(4 * scan.noise, 2 * surface.cell);
  const meshNormals = vertexNormals(mesh);
  const meshTree = new PointTree(mesh.positions);
  const surfelTree = new PointTree(scan.surfels.positions);
  const gapVertices = indicesWhere(inGap.length, (vertex) => inGap[vertex] === 1);
  const outline = surface.closed ? undefined : findOutline(mesh, scan.surfels, surfelTree);
  const outlineCount = (outline?.positions.length ?? 0) / 3;
  const capacity = raw.length / 3 + outlineCount + Math.ceil(gapVertices.length / GAP_STRIDE);
  const positions = new Float64Array(3 * capacity);
  const normals = new Float32Array(3 * capacity);
  let count = 0;
  const add = (from: Float64Array, point: number, directions: Float32Array, row: number, vertex: number): void => {
    const sign = dotBetween(directions, row, meshNormals, vertex) < 0 ? -1 : 1;
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * count + axis] = from[3 * point + axis] * frame.size + frame.centre[axis];
      normals[3 * count + axis] = sign * directions[3 * row + axis];
    }
    count++;
  };

  const sharePerArea = scan.usedShare / areaPerPoint(scan.noise, surface.area, controlVertices);
  let uniformInliers = 0;
  let quota = 0;
  for (const point of new PointTree(raw).order) {
    const vertex = meshTree.nearest(raw[3 * point], raw[3 * point + 1], raw[3 * point + 2], reach);
    if (vertex < 0) continue;
    if (point < cloud.uniformCount) uniformInliers++;
    const surfel = surfelTree.nearest(raw[3 * point], raw[3 * point + 1], raw[3 * point + 2]);
    quota += Math.min(1, sharePerArea * scan.surfels.areas[surfel]);
    if (quota < 1) continue;
    quota--;
    add(raw, point, scan.surfels.normals, surfel, vertex);
  }
  const fittedPoints = count;
  for (let i = 0; i < gapVertices.length; i += GAP_STRIDE) {
    add(mesh.positions, gapVertices[i], meshNormals, gapVertices[i], gapVertices[i]);
  }
  const firstOutline = count;
  for (let i = 0; outline && i < outlineCount; i++) {
    const at = outline.positions.subarray(3 * i);
    add(outline.positions, i, outline.normals, i, meshTree.nearest(at[0], at[1], at[2]));
  }
  const noise = scan.noise * frame.size;
  const weights = new Float32Array(count).fill(1).fill(GAP_WEIGHT, fittedPoints).fill(OUTLINE_WEIGHT, firstOutline);
  return {
    mesh: { positions: outOfFrame(mesh.positions, frame), triangles: mesh.triangles },
    target: cloudTarget(positions.subarray(0, 3 * count), normals, { weights, oriented: true, noise }),
    report: {
      noise,
      outlierShare: 1 - (cloud.nearShare * uniformInliers) / cloud.uniformCount,
      inlierDistance: reach * frame.size,
      normals: scan.suppliedNormals ? "supplied" : "estimated",
      fittedPoints,
      resolution: surface.cell * frame.size,
      area: (surface.area - (outline?.overhang ?? 0)) * frame.size ** 2,
      pieces: surface.pieces,
      closed: surface.closed,
      filledShare: gapVertices.length / inGap.length,
      blobsRemoved: surface.blobsRemoved,
      handlesRemoved: surface.handlesRemoved,
    },
  };
}
