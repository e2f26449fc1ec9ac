import type { Arena } from "../../linalg/arena.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import { Dijkstra, type Graph } from "../graph.ts";
import { COARSE, FINE } from "./sampling.ts";

/** A sweep runs away from one of so many tips or back to it, and settles the paths that run its way. */
const SWEPT_TIPS = 4;
/** So many sources share a table, which then stays in the cache. It divides `COARSE`. */
const SOURCES = 80;

export function coarseDistanceBytes({ items }: Graph): number {
  return 4 * (FINE * (SOURCES + 2 * SWEPT_TIPS + 2) + 2 * items.length);
}

/** `COARSE` x `COARSE`, along the graph of the `FINE` samples. Between separate pieces, in a straight line. */
export function coarseDistances(arena: Arena, graph: Graph, positions: Float32Array): Float32Array {
  const dijkstra = new Dijkstra(graph, positions);
  const distances = new Float32Array(COARSE * COARSE);
  arena.scoped(() => {
    const orders = Array.from({ length: SWEPT_TIPS }, (_, tip) => {
      const away = dijkstra.from(tip).map((distance) => Math.min(distance, Number.MAX_VALUE));
      const order = [...away.keys()].sort((a, b) => away[a] - away[b]);
      return [arena.i32(order).byteOffset, arena.i32(order.reverse()).byteOffset];
    }).flat();
    const [start, items] = [arena.i32(graph.start).byteOffset, arena.i32(graph.items).byteOffset];
    const [lengths, table] = [arena.f32(dijkstra.lengths).byteOffset, arena.f32(FINE * SOURCES)];
    for (let first = 0; first < COARSE; first += SOURCES) {
      table.fill(Infinity);
      for (let k = 0; k < SOURCES; k++) table[(first + k) * SOURCES + k] = 0;
      for (let sweep = 0, isShorter = true; isShorter; sweep++) {
        const order = orders[sweep % orders.length];
        isShorter = arena.kernels.shortenPaths(table.byteOffset, FINE, SOURCES, order, start, items, lengths);
      }
      for (let i = 0; i < COARSE; i++) {
        for (let k = 0; k < SOURCES; k++) {
          const along = table[i * SOURCES + k];
          distances[i * COARSE + first + k] =
            along < Infinity ? along : distanceBetween(positions, i, positions, first + k);
        }
      }
    }
  });
  return distances;
}
