/** The first phase of a run: files go up, and each shape's results come down as soon as it is finished. */
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileRole, isOtherData } from "../../formats/file-names.ts";
import { formatCount } from "../../formats/limits.ts";
import type { ShapeReport } from "../../pipeline/shape/report.ts";
import type { Job } from "../../service/client.ts";
import type { RunContext } from "./context.ts";
import { isUnfinished, retryFailures } from "./datasets.ts";
import type { FittedShape, ShapeEntry } from "./summary.ts";
import { upload } from "./upload.ts";

/** Enough to keep every process busy to the end, and few enough that results come early and memory stays flat. */
const SHAPES_IN_FLIGHT_FOR_EACH_PROCESS = 8;
const SHAPES_IN_FLIGHT_IN_A_DEPLOYMENT = 100;

export async function fitShapes(context: RunContext): Promise<ShapeEntry[]> {
  const { request, client, dataset, poller } = context;
  const inFlight =
    request.url === undefined
      ? SHAPES_IN_FLIGHT_FOR_EACH_PROCESS * (request.jobs ?? availableParallelism())
      : SHAPES_IN_FLIGHT_IN_A_DEPLOYMENT;
  const waiting = [...request.files];
  const entries = new Map<string, ShapeEntry>();
  const note = (id: string, entry: ShapeEntry): void => {
    entries.set(id, entry);
    for (const line of describe(entry)) context.progress.line(line);
  };

  await retryFailures(client, dataset);
  for (const source of request.imports) await client.startImport(dataset, source);
  let jobs: Job[] = [];
  let isFlushed = false;
  for (;;) {
    const running = jobs.filter((job) => job.status === "running").length;
    for (const file of waiting.splice(0, Math.max(0, inFlight - running))) {
      const refusal = await upload(context, file);
      if (refusal !== null) note(file.path, refusal);
    }
    if (waiting.length === 0 && !isFlushed) {
      await client.flushDataset(dataset);
      isFlushed = true;
    }
    jobs = (await client.listJobs({ dataset, current: true })).filter((job) => job.kind !== "match").reverse();
    showProgress(context, jobs, waiting.filter(({ name }) => fileRole(name) !== "companion").length);
    for (const job of jobs.filter((job) => !isUnfinished(job) && !entries.has(job.id))) {
      const entry = await collect(context, job, jobs);
      if (entry !== null) note(job.id, entry);
    }
    if (isFlushed && !jobs.some(isUnfinished)) break;
    await poller.wait();
  }
  return [...entries.values()].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

function showProgress({ progress }: RunContext, jobs: Job[], waiting: number): void {
  const shapes = jobs.filter((job) => job.kind === "shape");
  const total = shapes.length + waiting;
  const done = shapes.filter((job) => !isUnfinished(job)).length;
  const partly = shapes.filter(isUnfinished).reduce((sum, job) => sum + job.progress.fraction, 0);
  const oldest = shapes.find((job) => job.status === "running");
  const stage = oldest ? `; ${oldest.shape}: ${oldest.progress.stage}` : "";
  progress.update("Fitting", (done + partly) / Math.max(total, 1), `${done} of ${total} shapes${stage}`);
}

/** An archive or an import has an entry of its own only if it failed before it had supplied any file. */
async function collect(context: RunContext, job: Job, jobs: Job[]): Promise<ShapeEntry | null> {
  if (job.kind !== "shape" && (job.status === "succeeded" || jobs.some(({ parent }) => parent === job.id))) return null;
  const file = job.file ?? job.kind;
  const name = job.shape ?? file;
  if (job.status === "succeeded") return download(context, name, file);
  const error = job.error ?? { code: job.status, message: `the job was ${job.status}` };
  const isNamed = context.request.files.some((input) => input.isNamed && input.name === file);
  return { name, file, status: !isNamed && isOtherData(file, error.code) ? "skipped" : "failed", error };
}

async function download(
  { request, client, dataset, output }: RunContext,
  name: string,
  file: string,
): Promise<FittedShape> {
  const [folder] = output.claim("shapes", [name]);
  await output.save(folder, (result) => client.getShapeFile(dataset, name, result));
  const report: ShapeReport = JSON.parse(readFileSync(join(request.out, folder, "report.json"), "utf8"));
  const distance = report.distance?.inputToSurface;
  return {
    name,
    file,
    status: "succeeded",
    folder,
    vertices: report.input.vertices,
    controlVertices: report.surface.controlVertices,
    meanDistance: distance?.mean ?? null,
    rmsDistance: distance?.rms ?? null,
    maxDistance: distance?.max ?? null,
    diagonal: report.input.diagonal,
    warnings: report.warnings,
  };
}

function describe(entry: ShapeEntry): string[] {
  if (entry.status !== "succeeded") {
    const { message } = entry.error;
    return [
      `${entry.status === "failed" ? "Failed" : "Skipped"}: ${message.includes(entry.file) ? message : `${entry.file}: ${message}`}`,
    ];
  }
  const { name, vertices, controlVertices, meanDistance, diagonal, warnings } = entry;
  const fit = meanDistance === null ? "" : `, mean distance ${((1000 * meanDistance) / diagonal).toPrecision(2)}‰`;
  const counts = `${formatCount(vertices)} vertices to ${formatCount(controlVertices)} control vertices`;
  return [`${name}: ${counts}${fit}`, ...warnings.map((warning) => `Warning: ${name}: ${warning}`)];
}
