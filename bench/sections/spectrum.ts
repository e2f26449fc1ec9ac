import { readFileSync } from "node:fs";
import { summariseDistances } from "../../src/fit/distances.ts";
import { readSurfaceFile } from "../../src/formats/surface-file.ts";
import { frameOf, intoFrame } from "../../src/mesh/measure.ts";
import { TriangleTree } from "../../src/mesh/triangle-tree.ts";
import type { TriangleMesh } from "../../src/mesh/types.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";
import { type Cell, markdownTable, paragraphs } from "../markdown.ts";
import { collapsedMeshes, collapsedSpectra, fineSpectra, type ReferenceSpectrum, readMesh } from "../references.ts";
import { defaultRun, fittedShape, readNumbers, resultPath } from "../runs.ts";
import { asNote, type Bench, type Section } from "../section.ts";
import { mean } from "../statistics.ts";

/** The zero, which is not compared, and a hundred more. */
const EIGENVALUES = 101;

/** @param distances For each shape, over its diagonal. */
function row(label: string, distances: number[], spectra: number[][], references: ReferenceSpectrum[]): Cell[] {
  const errors = spectra.map((values, i) => {
    // A shape in several pieces has several zeros.
    const first = values.findLastIndex((value) => value < 1e-8 * values[values.length - 1]) + 1;
    const exact = references[i].values.slice(first, EIGENVALUES);
    return 100 * mean(exact.map((value, k) => Math.abs(values[first + k] / value - 1)));
  });
  return [label, 1000 * mean(distances), mean(errors), Math.max(...errors)];
}

function meanDistance(input: TriangleMesh, { positions, triangles }: TriangleMesh): number {
  const frame = frameOf(input.positions);
  const tree = new TriangleTree({ positions: intoFrame(positions, frame), triangles });
  const points = intoFrame(input.positions, frame);
  const distances = Array.from(new Set(input.triangles), (i) =>
    tree.distance(points[3 * i], points[3 * i + 1], points[3 * i + 2]),
  );
  return frame.size * summariseDistances(distances).mean;
}

async function collapsedRow(bench: Bench, references: ReferenceSpectrum[]): Promise<Cell[]> {
  const run = await defaultRun(bench);
  const distances: number[] = [];
  for (const [i, mesh] of (await collapsedMeshes(bench)).entries()) {
    const shape = bench.shapes[i];
    distances.push(meanDistance(await readMesh(shape), mesh) / fittedShape(run, shape.name).diagonal);
  }
  const spectra = (await collapsedSpectra(bench, EIGENVALUES)).map(({ values }) => values);
  return row("Triangle mesh of the same size, collapsed by Open3D", distances, spectra, references);
}

export const spectrum: Section = {
  name: "spectrum",
  title: "Spectrum, and a triangle mesh of the same size",
  async run(bench: Bench): Promise<string> {
    const references = await fineSpectra(bench);
    const run = await defaultRun(bench);
    const names = bench.shapes.map(({ name }) => name);
    const distances = names.map((name) => fittedShape(run, name)).map((fit) => Number(fit.meanDistance) / fit.diagonal);
    const coarse = names.map((name) => readNumbers(resultPath(run, name, "eigenvalues.txt")));
    const refined = names.map((name) => {
      const surface = readSurfaceFile(name, readFileSync(resultPath(run, name, "surface.ssf")));
      return [...computeSpectrum(surface, { eigenpairs: EIGENVALUES, basisLevel: 1 }).values];
    });
    const rows = [
      row("Subdivision surface", distances, coarse, references),
      row("The same with `--basis-level 1`", distances, refined, references),
    ];
    const head = [
      `${names.length} shapes at 1700 vertices`,
      "Mean distance, ‰",
      "Eigenvalue error, %",
      "Worst shape, %",
    ];
    const collapsed = await collapsedRow(bench, references).catch(asNote);
    if (typeof collapsed === "string") return paragraphs(markdownTable(head, rows), collapsed);
    return markdownTable(head, [...rows, collapsed]);
  },
};
