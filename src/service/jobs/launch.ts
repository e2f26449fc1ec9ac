import type { Environment } from "../environment.ts";
import { log, messageOf } from "../log.ts";
import type { JobRow } from "./job-row.ts";

function workflowOf(env: Environment, { kind }: JobRow): Workflow {
  if (kind === "match") return env.MATCH_WORKFLOW;
  return kind === "import" ? env.IMPORT_WORKFLOW : env.SHAPE_WORKFLOW;
}

function instanceId({ id, run }: JobRow): string {
  return `${id}-${run}`;
}

/** Creates the Workflow instance of a job that is ready for one. Doing so twice is harmless. */
export async function launch(env: Environment, job: JobRow): Promise<void> {
  if (job.status !== "queued" || job.waiting !== null) return;
  const { id, run, tenant, dataset, kind } = job;
  try {
    await workflowOf(env, job).create({ id: instanceId(job), params: { id, run } });
    log("job.launched", { job: id, run, tenant, dataset, kind });
  } catch (error) {
    if (!messageOf(error).includes("already_exists")) throw error;
  }
}

/** Whether the engine has an instance for the job and means to go on with it. */
export async function hasActiveInstance(env: Environment, job: JobRow): Promise<boolean> {
  try {
    const { status } = await (await workflowOf(env, job).get(instanceId(job))).status();
    return !["errored", "terminated", "complete"].includes(status);
  } catch (error) {
    if (messageOf(error).includes("not_found")) return false;
    throw error;
  }
}
