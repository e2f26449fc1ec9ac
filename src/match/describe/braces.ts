/** Links through the inside of a shape. Skin stretches as a body bends, but the body's cross-sections keep their form. */

import type { Arena } from "../../linalg/arena.ts";
import { type Graph, graphOf } from "../graph.ts";
import type { OrientedPoints } from "../refine/deformation.ts";
import { COARSE, COARSE_CELL, FINE, MEDIUM, type Sampling } from "./sampling.ts";

/** The way round a cross-section is at most so many times the way through it, give or take a coarse cell. */
const LONGEST_WAY_ROUND = 2.2;

export const BRACING_BYTES = 4 * (7 * FINE + COARSE);

/**
 * For the `MEDIUM` and the `FINE` samples, their graph with a link from each to the one that its largest inscribed ball
 * touches. A sample with nothing behind it, as on a flat sheet, gets none.
 *
 * @param distances between the `COARSE` samples along the surface, which tell a limb's far side from another limb that
 * cuts into it
 */
export function braceGraphs(
  arena: Arena,
  { levels }: Sampling,
  { positions, normals }: OrientedPoints,
  distances: Float32Array,
): Record<number, Graph> {
  return arena.scoped(() => {
    const rows = arena.f32(6 * FINE);
    for (let k = 0; k < 3 * FINE; k++) {
      const at = (k % 3) * FINE + Math.floor(k / 3);
      rows[at] = positions[k];
      rows[3 * FINE + at] = normals[k];
    }
    const [cells, waysRound] = [arena.i32(levels[COARSE].cells), arena.f32(COARSE)];
    const braced = (count: number): Graph => {
      const { start, items } = levels[count].graph;
      const ends: number[] = [];
      for (let i = 0; i < count; i++) {
        for (let link = start[i]; link < start[i + 1]; link++) ends.push(i, items[link]);
        waysRound.set(distances.subarray(cells[i] * COARSE, (cells[i] + 1) * COARSE));
        const tables = [rows.byteOffset, FINE, cells.byteOffset, waysRound.byteOffset] as const;
        ends.push(i, arena.kernels.findOpposite(i, count, ...tables, LONGEST_WAY_ROUND, COARSE_CELL));
      }
      return graphOf(Int32Array.from(ends), count);
    };
    return { [MEDIUM]: braced(MEDIUM), [FINE]: braced(FINE) };
  });
}
