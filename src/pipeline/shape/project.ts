/** Gives each vertex of the input its place on the fitted surface, and measures the distances both ways. */
import { type DistanceSummary, distanceToInput, summariseDistances } from "../../fit/distances.ts";
import { SurfaceProjector } from "../../fit/project.ts";
import type { FitTarget } from "../../fit/target.ts";
import { outOfFrame } from "../../mesh/measure.ts";
import type { QuadMesh, TriangleMesh } from "../../mesh/types.ts";
import { tessellate } from "../../subdivision/tessellate.ts";
import { readRecord } from "../storage/container.ts";
import type { Scope } from "../storage/keys.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { type InputSummary, readInputBlock } from "./input-blocks.ts";
import { packVertices } from "./vertex-table.ts";

/** The distances of the `count` vertices that have a place. */
export interface Tally extends DistanceSummary {
  count: number;
}

export interface Placing {
  shape: Scope;
  kind: InputSummary["kind"];
  /** A cloud's points that are further than this from the surface get no place. */
  outlierDistance?: number;
}

/** One block of the rows of vertices.npy. */
export async function projectBlock(
  store: ObjectStore,
  { shape, kind, outlierDistance = Infinity }: Placing,
  surface: QuadMesh,
  block: number,
): Promise<{ table: Float64Array; tally: Tally }> {
  const { positions, normals, dropped } = await readInputBlock(store, shape, block);
  // The signs of a cloud's normals mean nothing.
  const { points, distances } = new SurfaceProjector(surface).project(
    positions,
    kind === "mesh" ? normals : undefined,
    outlierDistance,
  );
  let count = 0;
  for (let i = 0; i < distances.length; i++) {
    if (!dropped?.[i] && distances[i] <= outlierDistance) {
      count++;
    } else {
      points.faces[i] = -1;
      distances[i] = Number.NaN;
    }
  }
  const summary = count > 0 ? summariseDistances(distances) : { mean: 0, rms: 0, max: 0 };
  return { table: packVertices({ positions, points, distances }), tally: { ...summary, count } };
}

/** The rows of vertices.npy where the input is a surface: the limit point of each control vertex. */
export function limitRows(surface: QuadMesh): Float64Array {
  const { positions, points } = tessellate(surface, 0);
  return packVertices({ positions, points, distances: new Float64Array(points.faces.length) });
}

export function mergeTallies(tallies: Tally[]): DistanceSummary {
  const counts = tallies.map(({ count }) => count);
  const across = (measure: keyof DistanceSummary): number =>
    summariseDistances(
      tallies.map((tally) => tally[measure]),
      counts,
    )[measure];
  return { mean: across("mean"), rms: across("rms"), max: across("max") };
}

/** A mesh without its caps, or the points that a cloud's fit used. */
export type Reference = { meshKey: string; triangles: number } | { targetKey: string };

export async function measureBack(
  store: ObjectStore,
  reference: Reference,
  surface: QuadMesh,
): Promise<DistanceSummary> {
  if ("targetKey" in reference) {
    const target = await readRecord<FitTarget>(store, reference.targetKey);
    const own = target.positions.filter((_, i) => target.weights[Math.floor(i / 3)] >= 1);
    return distanceToInput(surface, { positions: outOfFrame(own.length > 0 ? own : target.positions, target.frame) });
  }
  const { positions, triangles } = await readRecord<TriangleMesh>(store, reference.meshKey);
  return distanceToInput(surface, { positions, triangles: triangles.subarray(0, 3 * reference.triangles) });
}
