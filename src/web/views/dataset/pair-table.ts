import type { DistanceMatrix, Match } from "../../../service/client.ts";
import { compareNames } from "../../text.ts";

/** What is known of each pair of a dataset's finished shapes, by their indices in `names`. */
export class PairTable {
  readonly names: string[];
  private readonly distances: number[][];
  private readonly matches = new Map<number, Match>();

  constructor({ names, distances }: DistanceMatrix, matches: Match[]) {
    this.names = names;
    this.distances = distances;
    const indices = new Map(names.map((name, index) => [name, index]));
    for (const match of matches) {
      const [from, to] = [indices.get(match.from), indices.get(match.to)];
      if (from !== undefined && to !== undefined) this.matches.set(this.keyOf(from, to), match);
    }
  }

  get hasMatches(): boolean {
    return this.matches.size > 0;
  }

  /** In whichever direction it is stored. */
  match(a: number, b: number): Match | undefined {
    return this.matches.get(this.keyOf(a, b));
  }

  /** One less the spectral distance. */
  similarity(a: number, b: number): number {
    return 1 - this.distances[a][b];
  }

  byName(): number[] {
    return [...this.names.keys()].sort((a, b) => compareNames(this.names[a], this.names[b]));
  }

  /** The order in which Prim's algorithm reaches the shapes, under which clusters are blocks (Bezdek and Hathaway 2002). */
  byLikeness(): number[] {
    const { distances } = this;
    const order: number[] = [];
    const left = new Set(distances.keys());
    // The shape that is furthest from any other starts, as it lies at the rim of its cluster.
    const gaps = distances.map((row) => 2 - Math.max(...row));
    while (left.size > 0) {
      const next = [...left].reduce((best, index) => (gaps[index] < gaps[best] ? index : best));
      order.push(next);
      left.delete(next);
      for (const index of left) gaps[index] = Math.min(gaps[index], distances[next][index]);
    }
    return order;
  }

  private keyOf(a: number, b: number): number {
    return Math.min(a, b) * this.names.length + Math.max(a, b);
  }
}
