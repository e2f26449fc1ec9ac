/** From a fitted surface to the output files: in one chunk where that fits, and otherwise in a chunk for each part. */

import { type FitMeasures, type FitReference, measureFit } from "../../analysis/measure-fit.ts";
import { limitVertices, placeBlock, type Tally } from "../../analysis/place-vertices.ts";
import { type InputSummary, summariseSpectrum, summariseSurface } from "../../analysis/report.ts";
import { SurfaceProjector } from "../../fit/project.ts";
import type { Smoothing } from "../../fit/smoothing/smooth-mesh.ts";
import type { FitTarget } from "../../fit/target.ts";
import { writeColumns } from "../../formats/writers/columns.ts";
import type { QuadMesh, TriangleMesh } from "../../mesh/types.ts";
import { computeSpectrum, type SpectrumOptions } from "../../spectral/spectrum.ts";
import { CHUNK_MEMORY, type Chunk } from "../engine/chunk.ts";
import type { Progress, Steps } from "../engine/plan.ts";
import { readRecord, writeRecord } from "../storage/container.ts";
import type { Scope } from "../storage/keys.ts";
import { npyBody } from "../storage/npy-body.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { RecordReader } from "../storage/record-reader.ts";
import { rowsKey, surfaceKey } from "./checkpoints.ts";
import { type Cost, eigenCost, filesCost, measureCost, projectCost, RUNTIME_BYTES, together } from "./costs.ts";
import { BLOCK_VERTICES, blockCount, readInputBlock } from "./input-blocks.ts";
import { type WrittenFiles, writeFiles } from "./output-files.ts";
import type { ShapeReport } from "./report.ts";
import { surfaceFiles } from "./surface-files.ts";
import { packVertices, VERTEX_COLUMNS } from "./vertex-table.ts";

const RECORD_HEADER = 4096;

/** Where a `FitReference` is stored, with the number of its mesh's triangles. */
export type Reference = { meshKey: string; triangles: number } & (
  | { firstCap: number; smoothing: Smoothing | null }
  | { targetKey: string }
);

export interface AnalysisJob {
  shape: Scope;
  kind: InputSummary["kind"];
  /** Given for a cloud. */
  outlierDistance?: number;
  budget: number;
  /** An upper bound. */
  controlVertices: number;
  vertices: number;
  /** Absent where the input is a surface. */
  reference?: Reference;
  options: Required<SpectrumOptions>;
}

export interface Analysis {
  files: WrittenFiles;
  tallies: Tally[];
  measures?: FitMeasures;
  surface: ShapeReport["surface"];
  spectrum: ShapeReport["spectrum"];
  eigenvalues: number[];
}

/** A number projects that block of the input. "vertices" projects a single block itself, and joins several. */
type Part = number | "vertices" | "measure" | "surface" | "spectrum";

type Findings = Partial<Analysis>;

export const analyseChunk: Chunk<AnalysisJob & { parts: Part[] }, Findings> = {
  kind: "shape.analyse",
  scope: ({ shape }) => shape,
  memory: (job) => costOf(job, job.parts).bytes + RUNTIME_BYTES,
  async run(store, job) {
    const surface = await readRecord<QuadMesh>(store, surfaceKey(job.shape, job.budget));
    const findings: Findings[] = [];
    const blocks = job.parts.filter((part) => typeof part === "number");
    if (blocks.length > 0) findings.push(await writeBlocks(store, job, surface, blocks));
    for (const part of job.parts) if (typeof part === "string") findings.push(await runPart(store, job, surface, part));
    return { output: merge(findings), work: costOf(job, job.parts).work };
  },
};

/** @param before where the job stands once the fit is done */
export async function analysisPlan(steps: Steps, job: AnalysisJob, before: Progress): Promise<Analysis> {
  const blocks = blockCount(job.vertices);
  const projections = blocks > 1 ? Array.from({ length: blocks }, (_, block) => block) : [];
  const groups = groupParts(job, [...projections, "vertices", "measure", "surface", "spectrum"]);
  const findings: Findings[] = [];
  for (const [index, parts] of groups.entries()) {
    const stage = parts.includes("spectrum") ? "spectrum" : "project";
    const fraction = before.fraction + ((0.95 - before.fraction) * index) / groups.length;
    findings.push(
      await steps.run(`analyse ${parts.join(", ")}`, analyseChunk, { ...job, parts }, { ...before, stage, fraction }),
    );
  }
  return merge(findings) as Analysis;
}

/** Packs consecutive parts into as few chunks as hold them. */
function groupParts(job: AnalysisJob, parts: Part[]): Part[][] {
  const groups: Part[][] = [];
  for (const part of parts) {
    const last = groups.at(-1);
    if (last && costOf(job, [...last, part]).bytes <= 0.75 * CHUNK_MEMORY) last.push(part);
    else groups.push([part]);
  }
  return groups;
}

function costOf(job: AnalysisJob, parts: Part[]): Cost {
  return together(...parts.map((part) => partCost(job, part)));
}

function partCost({ vertices, controlVertices, reference, options }: AnalysisJob, part: Part): Cost {
  if (part === "surface") return filesCost(controlVertices);
  if (part === "measure")
    return measureCost(reference && "firstCap" in reference ? reference.triangles : BLOCK_VERTICES, controlVertices);
  if (part === "spectrum") return eigenCost(controlVertices, options);
  if (part === "vertices" && vertices > BLOCK_VERTICES) return { work: vertices / 2000, bytes: CHUNK_MEMORY / 2 };
  const first = part === "vertices" ? 0 : part * BLOCK_VERTICES;
  return projectCost(Math.min(vertices - first, BLOCK_VERTICES), controlVertices);
}

async function runPart(
  store: ObjectStore,
  job: AnalysisJob,
  surface: QuadMesh,
  part: Exclude<Part, number>,
): Promise<Findings> {
  if (part === "vertices") return writeVertices(store, job, surface);
  if (part === "surface") return writeSurface(store, job, surface);
  if (part === "spectrum") return writeSpectrum(store, job, surface);
  return job.reference ? { measures: measureFit(surface, await readReference(store, job.reference)) } : {};
}

async function writeBlocks(
  store: ObjectStore,
  job: AnalysisJob,
  surface: QuadMesh,
  blocks: number[],
): Promise<Findings> {
  const projector = new SurfaceProjector(surface);
  const tallies: Tally[] = [];
  for (const block of blocks) {
    const { table, tally } = await projectBlock(store, job, projector, block);
    await writeRecord(store, rowsKey(job.shape, block), { table });
    tallies.push(tally);
  }
  return { tallies };
}

async function readReference(store: ObjectStore, reference: Reference): Promise<FitReference> {
  const mesh = await readRecord<TriangleMesh>(store, reference.meshKey);
  if ("targetKey" in reference) return { mesh, target: await readRecord<FitTarget>(store, reference.targetKey) };
  return { mesh, firstCap: reference.firstCap, smoothing: reference.smoothing };
}

/** One block of the rows of vertices.npy. */
async function projectBlock(
  store: ObjectStore,
  { shape, outlierDistance }: AnalysisJob,
  projector: SurfaceProjector,
  block: number,
): Promise<{ table: Float64Array; tally: Tally }> {
  const placed = placeBlock(projector, await readInputBlock(store, shape, block), outlierDistance);
  return { table: packVertices(placed), tally: placed.tally };
}

async function writeVertices(store: ObjectStore, job: AnalysisJob, surface: QuadMesh): Promise<Findings> {
  const { shape, kind, vertices } = job;
  const tallies: Tally[] = [];
  async function* tables(): AsyncGenerator<Float64Array> {
    const reader = new RecordReader(store, 8 * VERTEX_COLUMNS * BLOCK_VERTICES + RECORD_HEADER);
    for (let block = 0; block < blockCount(vertices); block++) {
      yield (await reader.read<{ table: Float64Array }>(rowsKey(shape, block))).table;
    }
  }
  let rows: Iterable<Float64Array> | AsyncIterable<Float64Array> = tables();
  if (kind === "surface") {
    rows = [packVertices(limitVertices(surface))];
  } else if (vertices <= BLOCK_VERTICES) {
    const { table, tally } = await projectBlock(store, job, new SurfaceProjector(surface), 0);
    rows = [table];
    tallies.push(tally);
  }
  const body = npyBody(Float64Array, [vertices, VERTEX_COLUMNS], rows);
  return { tallies, files: await writeFiles(store, shape, { "vertices.npy": body }) };
}

async function writeSurface(store: ObjectStore, { shape }: AnalysisJob, surface: QuadMesh): Promise<Findings> {
  const files = await writeFiles(store, shape, await surfaceFiles(surface));
  return { files, surface: summariseSurface(surface) };
}

async function writeSpectrum(
  store: ObjectStore,
  { shape, options }: AnalysisJob,
  surface: QuadMesh,
): Promise<Findings> {
  const computed = computeSpectrum(surface, options);
  const { values, vectors } = computed;
  const spectrum = summariseSpectrum(computed);
  const files = await writeFiles(store, shape, {
    "eigenvalues.txt": writeColumns(values),
    "eigenfunctions.npy": npyBody(Float64Array, [spectrum.basisSize, values.length], [vectors]),
  });
  return { files, spectrum, eigenvalues: Array.from(values) };
}

function merge(findings: Findings[]): Findings {
  return {
    ...Object.assign({}, ...findings),
    files: Object.assign({}, ...findings.map(({ files }) => files)),
    tallies: findings.flatMap(({ tallies }) => tallies ?? []),
  };
}
