import type { Environment } from "../environment.ts";
import { acceptedJob, acceptedUpload } from "../http/accepted-job.ts";
import { type Route, tenantRoute } from "../http/define-route.ts";
import { readPage } from "../http/paging.ts";
import { cancelJobs, familyOf, retryJob } from "../jobs/control.ts";
import { describeJob, type JobRow, requireJob, selectJobs } from "../jobs/job-row.ts";
import { launch } from "../jobs/launch.ts";
import { Problem } from "../problem.ts";
import { JobQuerySchema } from "../requests.ts";
import { type Job, JobSchema, pageOf } from "../schemas.ts";
import { ifGiven, sql } from "../storage/database.ts";

async function retry(env: Environment, tenant: string, id: string, operation: string): Promise<Job> {
  for (;;) {
    const job = await requireJob(env, tenant, id);
    if (job.operation === operation) {
      await launch(env, job);
      return acceptedJob(job);
    }
    if (!job.current) throw new Problem(409, "job-superseded", `${id} was superseded or deleted`);
    if (job.status !== "failed" && job.status !== "canceled") {
      throw new Problem(
        409,
        "job-not-retryable",
        `only a failed or canceled job can be retried, and ${id} is ${job.status}`,
      );
    }
    if (job.kind === "upload") return acceptedUpload(env, JSON.parse(job.input));
    await retryJob(env, { ...job, operation });
  }
}

export const JOB_ROUTES: Route[] = [
  tenantRoute(
    {
      name: "listJobs",
      method: "get",
      path: "/jobs",
      summary: "List jobs, newest first",
      query: JobQuerySchema,
      result: pageOf(JobSchema),
    },
    ({ env, id, query }) => {
      const select = selectJobs(sql`
        tenant = ${id.tenant} AND ${ifGiven(query.dataset, (dataset) => sql`dataset = ${dataset}`)}
        AND ${ifGiven(query.status, (status) => sql`status = ${status}`)}
        AND ${ifGiven(query.kind, (kind) => sql`kind = ${kind}`)}
        AND ${ifGiven(query.parent, (parent) => sql`parent = ${parent}`)}
        AND ${ifGiven(query.current, (current) => sql`current = ${current}`)}`);
      const listing = { select, newestFirst: true, describe: describeJob };
      return readPage<JobRow & { sequence: number }, Job>(env, query, { ...listing, orderBy: ["sequence"] });
    },
  ),
  tenantRoute(
    {
      name: "getJob",
      method: "get",
      path: "/jobs/{id}",
      summary: "A job's status, progress and cost",
      result: JobSchema,
    },
    async ({ env, tenant, params }) => describeJob(await requireJob(env, tenant.id, params.id)),
  ),
  tenantRoute(
    {
      name: "cancelJob",
      method: "post",
      path: "/jobs/{id}/cancel",
      summary: "Cancel a job, and refund it",
      result: JobSchema,
    },
    async ({ env, tenant, params: { id } }) => {
      await cancelJobs(env, familyOf(await requireJob(env, tenant.id, id)), "canceled", "canceled on request");
      const job = await requireJob(env, tenant.id, id);
      if (job.status !== "canceled") throw new Problem(409, "job-finished", `${id} has ${job.status} already`);
      return describeJob(job);
    },
  ),
  tenantRoute(
    {
      name: "retryJob",
      method: "post",
      path: "/jobs/{id}/retry",
      summary: "Retry a failed or canceled job",
      description: "It goes on from its checkpoints. Retrying an `upload` job answers with the file's own, new job.",
      status: 202,
      result: JobSchema,
    },
    ({ env, tenant, params, operation }) => retry(env, tenant.id, params.id, operation),
  ),
];
