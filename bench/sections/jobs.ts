import { availableParallelism } from "node:os";
import { join } from "node:path";
import { markdownTable, paragraphs } from "../markdown.ts";
import { pathsOf, timedRun } from "../runs.ts";
import { type Bench, type Section, Unavailable } from "../section.ts";

const SHAPES = 10;

export const jobs: Section = {
  name: "jobs",
  title: "Two processes against one",
  async run({ shapes, scratch }: Bench): Promise<string> {
    if (availableParallelism() < 2) throw new Unavailable("this machine has one core");
    const count = Math.min(SHAPES, shapes.length);
    const spread = Array.from({ length: count }, (_, i) => shapes[Math.floor((i * shapes.length) / count)]);
    const time = async (processes: string, cores: "one" | "all"): Promise<number> => {
      const parameters = [...pathsOf(spread), "--match", "none", "--jobs", processes];
      return (await timedRun(join(scratch, "jobs"), parameters, cores)).seconds;
    };
    const [confined, one, two] = [await time("1", "one"), await time("1", "all"), await time("2", "all")];
    const rows = [
      ["`--jobs 1` on one core", confined, confined / two],
      ["`--jobs 1`", one, one / two],
      ["`--jobs 2`", two, 1],
    ];
    return paragraphs(
      `\`run --match none\` on ${count} shapes, from start to exit.`,
      markdownTable(["Run", "Seconds", "Ratio"], rows),
    );
  },
};
