/** Distances along the surface between all `MEDIUM` samples, and the directions in which those paths set out. */
import type { Arena } from "../../linalg/arena.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { COARSE, MEDIUM } from "../describe/sampling.ts";
import { gradientWeights, normalCurvature } from "../describe/tangents.ts";
import { type Graph, graphOf } from "../graph.ts";

/** Stands for the distance between separate pieces. It is finite, so that differences of it are zero. */
export const NO_PATH = 1000;
/** A sweep runs away from one of so many tips and back. Each settles the paths that run its way. */
const SWEPT_TIPS = 3;

/** Each is `MEDIUM` numbers to a row, in an arena. */
export interface GeodesicTable {
  distances: Float32Array;
  /** The same by paths that cross no seam. */
  detours: Float32Array;
  /** Along the two tangents of the row's sample. Where paths of equal length part, the bearing is shorter than one. */
  bearings: [Float32Array, Float32Array];
}

/** `MEDIUM` x `MEDIUM`. */
export function allDistances(arena: Arena, shape: MatchShape): Float32Array {
  const table = arena.f32(MEDIUM * MEDIUM).fill(NO_PATH);
  for (let i = 0; i < MEDIUM; i++) table[i * (MEDIUM + 1)] = 0;
  arena.scoped(() => {
    const { start, items } = twoRings(shape.levels[MEDIUM].graph);
    const lengths = arena.f32(items.length);
    for (let i = 0; i < MEDIUM; i++) {
      for (let link = start[i]; link < start[i + 1]; link++) lengths[link] = arcLength(shape, i, items[link]);
    }
    const links = [arena.i32(start).byteOffset, arena.i32(items).byteOffset, lengths.byteOffset] as const;
    const order = arena.i32([...Array(MEDIUM).keys()]);
    const { cells } = shape.levels[COARSE];
    for (let tip = 0; tip < SWEPT_TIPS; tip++) {
      order.sort((a, b) => shape.distances[tip * COARSE + cells[a]] - shape.distances[tip * COARSE + cells[b]]);
      for (let way = 0; way < 2; way++) {
        arena.kernels.shortenPaths(table.byteOffset, MEDIUM, MEDIUM, order.reverse().byteOffset, ...links);
      }
    }
  });
  return table;
}

/** A row for each of `samples`. */
export function bearingsFrom(
  arena: Arena,
  shape: MatchShape,
  distances: Float32Array,
  samples: number[],
): GeodesicTable["bearings"] {
  const { graph } = shape.levels[MEDIUM];
  const [first, second] = [arena.f32(samples.length * MEDIUM), arena.f32(samples.length * MEDIUM)];
  arena.scoped(() => {
    const [start, items, weights] = [
      arena.i32(graph.start),
      arena.i32(graph.items),
      arena.f32(gradientWeights(shape, graph)),
    ].map((array) => array.byteOffset);
    samples.forEach((sample, row) => {
      const [u, v] = [first.byteOffset + 4 * row * MEDIUM, second.byteOffset + 4 * row * MEDIUM];
      arena.kernels.writeBearings(u, v, distances.byteOffset, MEDIUM, sample, start, items, weights);
    });
  });
  return [first, second];
}

/**
 * Separate pieces count as far apart as they lie in space.
 *
 * @param opened the shape from `openSeams`, or the shape itself
 */
export function geodesicTable(arena: Arena, shape: MatchShape, opened: MatchShape): GeodesicTable {
  const distances = allDistances(arena, shape);
  const detours = opened === shape ? distances : allDistances(arena, opened);
  const bearings = bearingsFrom(arena, opened, detours, [...Array(MEDIUM).keys()]);
  const { positions } = shape;
  for (let at = distances.indexOf(NO_PATH); at >= 0; at = distances.indexOf(NO_PATH, at + 1)) {
    distances[at] = distanceBetween(positions, Math.floor(at / MEDIUM), positions, at % MEDIUM);
  }
  for (let at = detours.indexOf(NO_PATH); at >= 0; at = detours.indexOf(NO_PATH, at + 1)) detours[at] = distances[at];
  return { distances, detours, bearings };
}

/** Paths over next neighbours alone zigzag, which adds up to a tenth to their length. */
function twoRings({ start, items }: Graph): Graph {
  const ends: number[] = [];
  for (let i = 0; i < MEDIUM; i++) {
    for (let link = start[i]; link < start[i + 1]; link++) {
      const j = items[link];
      if (i < j) ends.push(i, j);
      for (let other = start[i]; other < link; other++) ends.push(j, items[other]);
    }
  }
  return graphOf(Int32Array.from(ends), MEDIUM);
}

/** Of the circular arc that meets both normals. */
function arcLength(shape: MatchShape, i: number, j: number): number {
  const chord = distanceBetween(shape.positions, i, shape.positions, j);
  const sine = Math.min((Math.abs(normalCurvature(shape, i, j)) * chord) / 2, 1);
  return sine > 1e-3 ? (chord * Math.asin(sine)) / sine : chord;
}
