import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { type Cell, markdownTable } from "../markdown.ts";
import { BIN, meteredRun, pathsOf, readNumbers, resultPath } from "../runs.ts";
import { type Bench, type Section, Unavailable } from "../section.ts";
import { mean } from "../statistics.ts";

export const geodesics: Section = {
  name: "geodesics",
  title: "Geodesic error, as a share of the largest exact distance",
  async run({ shapes, scratch, exactGeodesics }: Bench): Promise<string> {
    if (exactGeodesics === undefined) throw new Unavailable("give --exact-geodesics");
    const cases = readdirSync(exactGeodesics).flatMap((file) => {
      const [, name, source] = /^geodesic-(.+)-from-(\d+)\.txt$/.exec(file) ?? [];
      return shapes.filter((shape) => shape.name === name).map((shape) => ({ ...shape, source, file }));
    });
    if (cases.length === 0) throw new Unavailable(`${exactGeodesics} has no distances for these shapes`);
    const run = await meteredRun(join(scratch, "geodesics"), pathsOf(cases), { eigenpairs: 1 });
    const rows = cases.map(({ name, source, file }): Cell[] => {
      const out = join(run.out, file);
      execFileSync(process.execPath, [BIN, "field", resultPath(run, name), "geodesic", "--from", source, "--out", out]);
      const [exact, ours] = [readNumbers(join(exactGeodesics, file)), readNumbers(out)];
      const errors = exact.map((distance, i) => Math.abs(ours[i] - distance)).filter(Number.isFinite);
      const largest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b));
      const percent = 100 / largest(exact.filter(Number.isFinite));
      return [`${name} from vertex ${source}`, percent * mean(errors), percent * largest(errors)];
    });
    return markdownTable(["Shape", "Mean, %", "Maximum, %"], rows);
  },
};
