/** Answers to requests that start a job. */
import { NO_CREDIT } from "../billing/ledger.ts";
import type { Environment } from "../environment.ts";
import { ingest } from "../ingest/ingest.ts";
import type { UploadId } from "../ingest/sources.ts";
import { describeJob, type JobRow, requireJob } from "../jobs/job-row.ts";
import { Problem } from "../problem.ts";
import type { Job } from "../schemas.ts";

/** The job, or a 402 if it could not reserve its credit. */
export function acceptedJob(job: JobRow): Job {
  if (job.error_code === NO_CREDIT) throw new Problem(402, NO_CREDIT, `${job.error_message} ${job.id}`);
  return describeJob(job);
}

export async function acceptedUpload(env: Environment, upload: UploadId): Promise<Job> {
  const id = await ingest(env, upload);
  if (id === null)
    throw new Problem(409, "upload-incomplete", `${upload.file} is not in the bucket, or must be sent again`);
  return acceptedJob(await requireJob(env, upload.tenant, id));
}
