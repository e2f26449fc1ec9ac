import { join } from "node:path";
import { markdownTable, megabytes, paragraphs } from "../markdown.ts";
import { type MeteredChunk, meteredRun, pathsOf } from "../runs.ts";
import { type Bench, largestFirst, type Section } from "../section.ts";

/** The dearest chunk of each kind. The chunks must have run in fresh processes. */
export function chunkTable(metered: MeteredChunk[]): string {
  const rows = [...new Set(metered.map(({ kind }) => kind))].map((kind) => {
    const ofKind = metered.filter((chunk) => chunk.kind === kind);
    const most = (measure: (chunk: MeteredChunk) => number): number => Math.max(...ofKind.map(measure));
    return [
      kind,
      String(ofKind.length),
      most(({ cpuSeconds }) => cpuSeconds),
      megabytes(most(({ peakBytes, startBytes }) => peakBytes - startBytes)),
      megabytes(most(({ memory }) => memory)),
    ];
  });
  return markdownTable(["Chunk", "Count", "Most CPU, s", "Peak, MB", "Reserved, MB"], rows);
}

/** Enough to fill every kind of tile, since a full one takes the most memory. */
const SHAPES = 12;

export const chunks: Section = {
  name: "chunks",
  title: "Chunks against their budget",
  async run({ shapes, scratch }: Bench): Promise<string> {
    const largest = largestFirst(shapes).slice(0, SHAPES);
    const flags = { jobs: 1, match: "all" };
    const run = await meteredRun(join(scratch, "chunks"), pathsOf(largest), flags, { freshProcesses: true });
    const title = `The ${largest.length} largest inputs and all their pairs, with each chunk in a new process.`;
    return paragraphs(title, chunkTable(run.chunks));
  },
};
