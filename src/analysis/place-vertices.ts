/** Gives each vertex of the input its place on the fitted surface. */
import { type DistanceSummary, summariseDistances } from "../fit/distances.ts";
import type { Projection, SurfaceProjector } from "../fit/project.ts";
import { vertexNormals } from "../mesh/measure.ts";
import type { RepairedMesh } from "../mesh/repair-mesh.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { tessellate } from "../subdivision/tessellate.ts";

/** Vertices are placed in blocks of this many, so that a large input never has to be held whole. */
export const BLOCK_VERTICES = 131_072;

/** A run of the input's vertices or points, in the file's own order. */
export interface InputBlock {
  /** 3n, xyz interleaved; NaN where a scanner saw nothing. */
  positions: Float64Array;
  /** 3n. A cloud's are as its file gives them, if it does. A mesh's point outward. */
  normals?: Float32Array;
  /** Of a mesh: 1 for each vertex that repair found unused or dropped. */
  dropped?: Uint8Array;
}

/** Vertices of the input, with their places on the fitted surface. `distances` is NaN where there is no place. */
export interface PlacedVertices extends Projection {
  /** 3n, xyz interleaved. */
  positions: Float64Array;
}

/** The distances of the `count` vertices that have a place. */
export interface Tally extends DistanceSummary {
  count: number;
}

export function blockCount(vertices: number): number {
  return Math.ceil(vertices / BLOCK_VERTICES);
}

/**
 * A mesh's vertices with the normals of its repaired form, whose winding can be trusted. Each block reuses the arrays
 * of the one before.
 *
 * @param rows for each of the file's vertices, its row in `inputPositions`, where that is not its own
 */
export function* meshBlocks(
  inputPositions: Float64Array,
  { mesh, vertexMap }: Pick<RepairedMesh, "mesh" | "vertexMap">,
  rows?: Int32Array,
): Generator<InputBlock> {
  const total = (rows ?? vertexMap).length;
  const meshNormals = vertexNormals(mesh);
  const dropped = new Uint8Array(Math.min(total, BLOCK_VERTICES));
  const positions = new Float64Array(3 * dropped.length);
  const normals = new Float32Array(positions.length);
  for (let first = 0; first < total; first += BLOCK_VERTICES) {
    const count = Math.min(total - first, BLOCK_VERTICES);
    for (let i = 0; i < count; i++) {
      const row = rows?.[first + i] ?? first + i;
      dropped[i] = vertexMap[row] < 0 ? 1 : 0;
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * i + axis] = inputPositions[3 * row + axis];
        normals[3 * i + axis] = dropped[i] ? 0 : meshNormals[3 * vertexMap[row] + axis];
      }
    }
    yield {
      positions: positions.subarray(0, 3 * count),
      normals: normals.subarray(0, 3 * count),
      dropped: dropped.subarray(0, count),
    };
  }
}

export function* cloudBlocks(positions: Float64Array): Generator<InputBlock> {
  for (let first = 0; first < positions.length; first += 3 * BLOCK_VERTICES) {
    yield { positions: positions.subarray(first, first + 3 * BLOCK_VERTICES) };
  }
}

/** @param outlierDistance given for a cloud, whose points get no place if they lie further than this from the surface */
export function placeBlock(
  projector: SurfaceProjector,
  { positions, normals, dropped }: InputBlock,
  outlierDistance?: number,
): PlacedVertices & { tally: Tally } {
  const within = outlierDistance ?? Infinity;
  // The signs of a cloud's normals mean nothing.
  const outward = outlierDistance === undefined ? normals : undefined;
  const { points, distances } = projector.project(positions, outward, within);
  let count = 0;
  for (let i = 0; i < distances.length; i++) {
    if (!dropped?.[i] && distances[i] <= within) {
      count++;
    } else {
      points.faces[i] = -1;
      points.uv.fill(0, 2 * i, 2 * i + 2);
      distances[i] = Number.NaN;
    }
  }
  const summary = count > 0 ? summariseDistances(distances) : { mean: 0, rms: 0, max: 0 };
  return { positions, points, distances, tally: { ...summary, count } };
}

/** Where the input is a surface already, its vertices are the limit points of its control vertices. */
export function limitVertices(surface: QuadMesh): PlacedVertices {
  const { positions, points } = tessellate(surface, 0);
  return { positions, points, distances: new Float64Array(points.faces.length) };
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
