import { join } from "node:path";
import type { RunFlags } from "../../src/cli/run/request.ts";
import { type Cell, markdownTable, paragraphs } from "../markdown.ts";
import { type PaperColumn, paperFigure } from "../paper.ts";
import { fittedShape, meteredRun, pathsOf } from "../runs.ts";
import { type Bench, type Section, shared } from "../section.ts";
import { mean, sum } from "../statistics.ts";

/** Distances are in thousandths of the diagonal. */
interface Score {
  name: string;
  mean: number;
  rms: number;
  max: number;
  paper: number;
}

interface Variant {
  label: string;
  scores: Score[];
  /** CPU time of the fit's own chunks, for each shape. */
  seconds: number;
}

function variant(label: string, flags: Partial<RunFlags>, column: PaperColumn): (bench: Bench) => Promise<Variant> {
  return shared(async ({ shapes, scratch }: Bench): Promise<Variant> => {
    // The spectrum plays no part here.
    const run = await meteredRun(join(scratch, `fit-${column}`), pathsOf(shapes), { ...flags, eigenpairs: 1 });
    const scores = shapes.map(({ name }): Score => {
      const { meanDistance, rmsDistance, maxDistance, diagonal } = fittedShape(run, name);
      const [mean, rms, max] = [meanDistance, rmsDistance, maxDistance].map((d) => (1000 * Number(d)) / diagonal);
      return { name, mean, rms, max, paper: paperFigure(name, column) };
    });
    const fitChunks = run.chunks.filter(({ kind }) => kind === "shape.fit");
    return { label, scores, seconds: sum(fitChunks.map(({ cpuSeconds }) => cpuSeconds)) / shapes.length };
  });
}

const defaults = variant("Defaults", {}, "distance");
const smaller = variant("`--control-vertices 1000`", { controlVertices: 1000 }, "distanceAt1000");
const ABLATIONS = [
  variant("`--q 2`", { q: 2 }, "leastSquares"),
  variant("`--alpha 0`", { alpha: 0 }, "noTangents"),
  variant("`--distance-order 1`", { distanceOrder: 1 }, "firstOrder"),
];

function summaryTable(variants: Variant[]): string {
  const rows = variants.map(({ label, scores, seconds }): Cell[] => {
    const average = (measure: (score: Score) => number): number => mean(scores.map(measure));
    const ratios = scores.map((score) => score.mean / score.paper).filter(Number.isFinite);
    return [
      label,
      ...(["mean", "rms", "max", "paper"] as const).map((key) => average((score) => score[key])),
      mean(ratios),
      ratios.length > 0 ? Math.max(...ratios) : undefined,
      average((score) => score.rms / score.paper),
      seconds,
    ];
  });
  const head = ["Fit", "Mean, ‰", "RMS, ‰", "Maximum, ‰", "Paper, ‰", "Mean / paper", "Worst", "RMS / paper", "Fit, s"];
  return paragraphs(`${variants[0].scores.length} shapes.`, markdownTable(head, rows));
}

function shapeTable(large: Score[], small: Score[]): string {
  const rows = large.map(({ name, paper, mean, rms, max }, i): Cell[] => {
    return [name, paper, mean, rms, max, small[i].paper, small[i].mean, paperFigure(name, "seconds")];
  });
  const head = ["Shape", "Paper", "Mean", "RMS", "Maximum", "Paper at 1000", "Mean at 1000", "Paper's seconds"];
  return markdownTable(head, rows);
}

export const fit: Section = {
  name: "fit",
  title: "Distance from the input to the surface",
  async run(bench: Bench): Promise<string> {
    const [large, small] = [await defaults(bench), await smaller(bench)];
    return paragraphs(summaryTable([large, small]), shapeTable(large.scores, small.scores));
  },
};

export const ablations: Section = {
  name: "ablations",
  title: "What each term buys",
  async run(bench: Bench): Promise<string> {
    const variants: Variant[] = [];
    for (const measure of [defaults, ...ABLATIONS]) variants.push(await measure(bench));
    return summaryTable(variants);
  },
};
