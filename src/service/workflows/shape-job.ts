/** Runs the shape plan for an uploaded file, or turns an archive into one job for each of its shapes. */
import { runPlan } from "../../pipeline/engine/plan.ts";
import { archivePlan } from "../../pipeline/shape/archive.ts";
import { type ShapeJob, shapeScope } from "../../pipeline/shape/job.ts";
import { type ShapeResult, shapePlan } from "../../pipeline/shape/plan.ts";
import { COMPARED_EIGENVALUES, spectralDescriptor } from "../../spectral/descriptor.ts";
import { priceOf, pricesFor } from "../billing/prices.ts";
import { requireTenant } from "../billing/tenants.ts";
import type { MatchInput } from "../catalogue/matches.ts";
import type { Environment } from "../environment.ts";
import { sourceOf } from "../ingest/sources.ts";
import { submit } from "../ingest/submit.ts";
import { inDataset, type JobRow, newJob, saveJob, stillLive } from "../jobs/job-row.ts";
import { randomId } from "../secrets.ts";
import { finishRemoval, hasPaid, isPaid, markPaid } from "../storage/contents.ts";
import { findRow, precondition, type Sql, sql } from "../storage/database.ts";
import type { Ending, JobSteps } from "./job-steps.ts";

const SHAPES_IN_A_STEP = 20;

export async function runShapeJob(steps: JobSteps): Promise<void> {
  const { env, job } = steps;
  const input: ShapeJob = JSON.parse(job.input);
  if (job.kind === "archive") return expandArchive(steps, input);
  await steps.do("await removal", async () => finishRemoval(env, await shapeScope(input)));
  const planned = await runPlan(shapePlan, input, steps.runChunk);
  if (!planned.ok) return steps.fail(planned);
  await steps.end("settle", (live) => settlement(env, live, planned.result, planned.work));
}

/** Enters the shape in the catalogue, and charges for it unless the tenant has paid for the same content before. */
async function settlement(env: Environment, job: JobRow, result: ShapeResult, work: number): Promise<Ending> {
  const { shape, report, eigenvalues } = result;
  const paid = await hasPaid(env, shape);
  const cost = priceOf(pricesFor(env, await requireTenant(env, job.tenant)), "shape", paid ? 0 : work);
  const values = Float64Array.from(eigenvalues.slice(0, COMPARED_EIGENVALUES));
  const descriptor = spectralDescriptor({ values, area: report.spectrum.area });
  const alongside = [
    precondition(sql`${isPaid(shape)} = ${paid}`),
    markPaid(job.tenant, sql`SELECT ${shape.id} AS content`),
    sql`
      UPDATE shapes SET content = ${shape.id}, vertices = ${report.input.vertices},
        descriptor = ${JSON.stringify([...descriptor])}
      WHERE ${inDataset(job)} AND name = ${job.shape}`,
    ...(await orderingMatches(env, job)),
  ];
  return { outcome: { status: "succeeded", cost, result: { work, warnings: report.warnings } }, alongside };
}

/** Statements that put a match job in line, if the file's options ask for one and none is waiting yet. */
async function orderingMatches(env: Environment, job: JobRow): Promise<Sql[]> {
  const { match } = (JSON.parse(job.input) as ShapeJob).options;
  if (match === "none") return [];
  const matchJob = newJob(job, randomId(), "match", { match, pairs: [] } satisfies MatchInput);
  const waiting = sql`
    SELECT 1 FROM jobs WHERE ${inDataset(job)} AND finished_at IS NULL AND waiting = 'shapes' AND input = ${matchJob.input}`;
  if ((await findRow(env, waiting)) !== null) return [];
  return [precondition(sql`NOT EXISTS (${waiting})`), saveJob({ ...matchJob, waiting: "shapes" })];
}

async function expandArchive(steps: JobSteps, input: ShapeJob): Promise<void> {
  const planned = await runPlan(archivePlan, input.files[0], steps.runChunk);
  if (!planned.ok) return steps.fail(planned);
  const shapes = planned.result;
  for (let first = 0; first < shapes.length; first += SHAPES_IN_A_STEP) {
    await steps.do(`submit from ${first}`, async () => {
      for (const files of shapes.slice(first, first + SHAPES_IN_A_STEP)) {
        await submitEntry(steps, { ...input, files }, first / shapes.length);
      }
    });
  }
  await steps.awaitChildren();
}

async function submitEntry(steps: JobSteps, input: ShapeJob, fraction: number): Promise<void> {
  const { env, job } = steps;
  const source = sourceOf(`${job.source}/${input.files[0].name}`);
  const submission = { ...job, source, kind: "shape", input, parent: job.id, isFresh: true } as const;
  while (await steps.report({ stage: "unpack", fraction })) {
    if ((await submit(env, { ...submission, alongside: () => [stillLive(job)] })) !== null) return;
  }
}
