import type { ShapeJob } from "../../pipeline/shape/job.ts";
import type { Environment } from "../environment.ts";
import { uploadKey } from "../ingest/sources.ts";
import { cancelJobs, restartJob } from "../jobs/control.ts";
import { inDataset, type JobRow, requireJob, selectJobs } from "../jobs/job-row.ts";
import { removeReleased } from "../storage/contents.ts";
import { findRow, findRows, sql, transact } from "../storage/database.ts";
import { removingShapes, type ShapeRow } from "./shapes.ts";

/** Deletes a shape with its matches, its results and its upload. An archive goes with the last of its shapes. */
export async function deleteShape(env: Environment, shape: ShapeRow): Promise<void> {
  const start = Date.now();
  await cancelJobs(env, sql`id = ${shape.job}`, "deleted", "the shape was deleted");
  const owner = await ownerOfUploads(env, await requireJob(env, shape.tenant, shape.job));
  const uploads = sql`uploads WHERE ${inDataset(shape)} AND source = ${owner?.source ?? null}`;
  const files = await findRows<{ file: string }>(env, sql`SELECT file FROM ${uploads}`);
  // Uploads go before their rows, or the sweep would take them for new ones.
  if (files.length > 0) await env.BUCKET.delete(files.map(({ file }) => uploadKey(shape, file)));
  await transact(env, [
    ...removingShapes(shape, sql`name = ${shape.name} AND job = ${shape.job}`),
    sql`UPDATE jobs SET current = 0 WHERE id = ${owner?.id ?? null}`,
    sql`DELETE FROM ${uploads}`,
  ]);
  // A running match would miss the shape's results, and fail for all the others too.
  const matching = sql`${inDataset(shape)} AND finished_at IS NULL AND waiting IS NULL AND kind = 'match'`;
  for (const job of await findRows<JobRow>(env, selectJobs(matching))) await restartJob(env, job, job.stalls);
  await removeReleased(env, shape.tenant, start);
}

/** The job whose uploaded files are no longer needed once this job's shape is gone, if there is one. */
async function ownerOfUploads(env: Environment, job: JobRow): Promise<JobRow | null> {
  const { files }: ShapeJob = JSON.parse(job.input);
  if (files[0].entry === undefined || job.parent === null) return job;
  const sibling = sql`SELECT 1 FROM jobs WHERE parent = ${job.parent} AND current = 1 AND id != ${job.id} LIMIT 1`;
  return (await findRow(env, sibling)) === null ? requireJob(env, job.tenant, job.parent) : null;
}
