import { markdownTable } from "../markdown.ts";
import { fineSpectra } from "../references.ts";
import { defaultRun } from "../runs.ts";
import type { Bench, Section } from "../section.ts";
import { sum } from "../statistics.ts";
import { RUN_STAGES, secondsIn, stageSeconds } from "./stages.ts";

async function compare(bench: Bench, label: string, seconds: number): Promise<string> {
  const run = await defaultRun(bench);
  const count = bench.shapes.length;
  const rows = [
    [label, seconds, seconds / count, 1],
    ["`run --match none --jobs 1`, start to exit", run.seconds, run.seconds / count, run.seconds / seconds],
  ];
  return markdownTable([`${count} shapes on one core`, "Total, s", "For each shape, s", "Ratio"], rows);
}

export const overhead: Section = {
  name: "overhead",
  title: "Orchestration and checkpoints",
  async run(bench: Bench): Promise<string> {
    const seconds = sum((await stageSeconds(bench)).map((shape) => secondsIn(RUN_STAGES, shape)));
    return compare(bench, "The library called directly, in workerd", seconds);
  },
};

export const scipy: Section = {
  name: "scipy",
  title: "The whole run against SciPy",
  async run(bench: Bench): Promise<string> {
    const seconds = sum((await fineSpectra(bench)).map((spectrum) => spectrum.seconds));
    return compare(bench, "SciPy's `eigsh` alone, 200 eigenvalues of the fine meshes", seconds);
  },
};
