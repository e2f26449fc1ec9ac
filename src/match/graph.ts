import { keepHiddenClass } from "../hidden-classes.ts";
import { type Groups, groupByKey } from "../mesh/half-edges.ts";
import { IndexedHeap } from "../mesh/indexed-heap.ts";
import { distanceBetween } from "../mesh/measure.ts";

/** Node i's neighbours are `items[start[i]]` up to `items[start[i + 1]]`. Every link is listed at both its ends. */
export type Graph = Groups;

/** @param ends two nodes for each link; repeats and loops are dropped */
export function graphOf(ends: Int32Array, nodeCount: number): Graph {
  const groups = groupByKey(ends, nodeCount);
  const start = new Int32Array(nodeCount + 1);
  const { items } = groups;
  const seenFrom = new Int32Array(nodeCount).fill(-1);
  let size = 0;
  for (let node = 0; node < nodeCount; node++) {
    seenFrom[node] = node;
    for (let i = groups.start[node]; i < groups.start[node + 1]; i++) {
      const other = ends[items[i] ^ 1];
      if (seenFrom[other] !== node) items[size++] = other;
      seenFrom[other] = node;
    }
    start[node + 1] = size;
  }
  return { start, items: items.slice(0, size) };
}

/** Two nodes for each link that passes the test, once. */
export function linkEnds({ start, items }: Graph, test: (i: number, j: number) => boolean = () => true): number[] {
  const ends: number[] = [];
  for (let i = 0; i + 1 < start.length; i++) {
    for (let link = start[i]; link < start[i + 1]; link++)
      if (i < items[link] && test(i, items[link])) ends.push(i, items[link]);
  }
  return ends;
}

export function filterLinks(graph: Graph, test: (i: number, j: number) => boolean): Graph {
  return graphOf(Int32Array.from(linkEnds(graph, test)), graph.start.length - 1);
}

/** Links two cells wherever a link of the graph runs between them. */
export function cellGraph({ start, items }: Graph, cells: Int32Array, cellCount: number): Graph {
  const ends = new Int32Array(items.length);
  let size = 0;
  for (let node = 0; node < cells.length; node++) {
    for (let i = start[node]; i < start[node + 1]; i++) {
      if (cells[node] < 0 || cells[node] >= cells[items[i]]) continue;
      ends[size++] = cells[node];
      ends[size++] = cells[items[i]];
    }
  }
  return graphOf(ends.subarray(0, size), cellCount);
}

/** Walks downhill from `node` to a node that is locally nearest to point `index`, so it never jumps a gap. */
export function walkToNearest(
  { start, items }: Graph,
  positions: Float32Array,
  node: number,
  points: Float32Array,
  index: number,
): number {
  const x = points[3 * index];
  const y = points[3 * index + 1];
  const z = points[3 * index + 2];
  let best = node;
  let least = (positions[3 * node] - x) ** 2 + (positions[3 * node + 1] - y) ** 2 + (positions[3 * node + 2] - z) ** 2;
  for (let here = -1; here !== best; ) {
    here = best;
    for (let i = start[here]; i < start[here + 1]; i++) {
      const at = 3 * items[i];
      const squared = (positions[at] - x) ** 2 + (positions[at + 1] - y) ** 2 + (positions[at + 2] - z) ** 2;
      if (squared < least) {
        least = squared;
        best = items[i];
      }
    }
  }
  return best;
}

/** Dijkstra's algorithm from a growing set of sources. Each new source visits only the nodes that it is nearest to. */
export class Dijkstra {
  /** Along the graph to the nearest source; infinite where there is no way. */
  readonly distances: Float64Array;
  /** The nearest source's label, or -1. */
  readonly labels: Int32Array;
  /** Of each link. */
  readonly lengths: Float32Array;
  private readonly graph: Graph;
  private readonly heap: IndexedHeap;

  constructor(graph: Graph, positions: Float32Array) {
    keepHiddenClass(this);
    const count = graph.start.length - 1;
    this.graph = graph;
    this.distances = new Float64Array(count).fill(Infinity);
    this.labels = new Int32Array(count).fill(-1);
    this.heap = new IndexedHeap(count);
    this.lengths = new Float32Array(graph.items.length);
    for (let node = 0; node < count; node++) {
      for (let i = graph.start[node]; i < graph.start[node + 1]; i++) {
        this.lengths[i] = distanceBetween(positions, node, positions, graph.items[i]);
      }
    }
  }

  /** Forgets all other sources. The result is overwritten by the next call. */
  from(source: number): Float64Array {
    this.distances.fill(Infinity);
    this.addSource(source, 0);
    this.run();
    return this.distances;
  }

  /** Takes effect at the next `run`. */
  addSource(node: number, label: number, distance: number = 0): void {
    this.distances[node] = distance;
    this.labels[node] = label;
    this.heap.set(node, distance);
  }

  run(): void {
    const { distances, labels, lengths, heap } = this;
    const { start, items } = this.graph;
    while (heap.size > 0) {
      const node = heap.pop();
      const distance = distances[node];
      for (let i = start[node]; i < start[node + 1]; i++) {
        if (distance + lengths[i] < distances[items[i]]) this.addSource(items[i], labels[node], distance + lengths[i]);
      }
    }
  }
}
