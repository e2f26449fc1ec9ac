/** What the three Workflows share: starting a job, running its chunks as steps, and ending it. */
import type { WorkflowStep, WorkflowStepConfig } from "cloudflare:workers";
import type { ChunkFailure } from "../../pipeline/engine/chunk.ts";
import type { Progress, RunChunk } from "../../pipeline/engine/plan.ts";
import { callCompute } from "../compute/call-compute.ts";
import type { Environment, JobRun } from "../environment.ts";
import { advanceDataset } from "../jobs/advance.ts";
import { ending, type Outcome } from "../jobs/ending.ts";
import { isLive, isUnchanged, JOB_COLUMNS, type JobRow, selectJobs } from "../jobs/job-row.ts";
import { log, logError, messageOf } from "../log.ts";
import { findRow, type Sql, sql, tryTransact } from "../storage/database.ts";

/** The wait includes time in line behind other chunks. */
export const STEP_TIMEOUT_MILLISECONDS = 30 * 60_000;

/**
 * Retries ride out two minutes of faults. After that the job fails, and can be retried on request. The first waits a
 * second, since it writes the same keys again and R2 takes one write a second to a key.
 */
const STEP_CONFIG = {
  retries: { limit: 7, delay: 1000, backoff: "exponential" },
  timeout: STEP_TIMEOUT_MILLISECONDS,
} satisfies WorkflowStepConfig;

/** Ends the plan of an instance whose job was canceled, superseded or restarted. It is never recorded. */
const STOPPED: ChunkFailure = { ok: false, cause: "input", code: "stopped", message: "the job no longer runs here" };

export interface Ending {
  outcome: Outcome;
  /** Statements for the same transaction. If a precondition among them fails, the ending is decided again. */
  alongside?: Sql[];
}

export class JobSteps {
  readonly env: Environment;
  readonly job: JobRow;
  private readonly step: WorkflowStep;

  constructor(env: Environment, job: JobRow, step: WorkflowStep) {
    this.env = env;
    this.job = job;
    this.step = step;
  }

  /** A durable step, whose result must be JSON. */
  do<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    return durably(this.step, name, work);
  }

  /** Records progress. False means that this instance should stop. */
  async report(progress: Progress): Promise<boolean> {
    const update = sql`
      UPDATE jobs SET progress = json_patch(coalesce(progress, '{}'), ${JSON.stringify(progress)}),
        updated_at = ${Date.now()}
      WHERE ${isLive(this.job)} RETURNING 1`;
    return (await findRow(this.env, update)) !== null;
  }

  readonly runChunk: RunChunk = (name, request, progress) =>
    this.do(name, async () => ((await this.report(progress)) ? callCompute(this.env, request, this.job.id) : STOPPED));

  /** Ends the job, unless it has ended or been restarted meanwhile. */
  end(name: string, decide: (job: JobRow) => Promise<Ending> | Ending): Promise<void> {
    const { env } = this;
    return this.do(name, async () => {
      for (;;) {
        const job = await findRow<JobRow>(env, selectJobs(isLive(this.job)));
        if (job === null) break;
        const { outcome, alongside = [] } = await decide(job);
        const verdict = await tryTransact(env, [isUnchanged(job), ...alongside, ...ending(job, outcome)]);
        if (verdict === "done") log("job.ended", { job: job.id, ...outcome });
      }
      await advanceDataset(env, this.job);
    });
  }

  fail({ code, message }: Pick<ChunkFailure, "code" | "message">): Promise<void> {
    return this.end(`fail: ${code}`, () => ({ outcome: { status: "failed", code, message } }));
  }

  /** Leaves an archive or import to end when the jobs of its files have. */
  awaitChildren(alongside: Sql[] = []): Promise<void> {
    return this.do("await children", async () => {
      const waiting = sql`UPDATE jobs SET waiting = 'children', updated_at = ${Date.now()} WHERE ${isLive(this.job)}`;
      await tryTransact(this.env, [waiting, ...alongside]);
      await advanceDataset(this.env, this.job);
    });
  }
}

/** The body of a Workflow. An error that outlasts a step's retries fails the job, and the refund follows. */
export async function runJob(
  env: Environment,
  run: JobRun,
  step: WorkflowStep,
  body: (steps: JobSteps) => Promise<void>,
): Promise<void> {
  const start = sql`
    UPDATE jobs SET status = 'running', updated_at = ${Date.now()} WHERE ${isLive(run)} RETURNING ${JOB_COLUMNS}`;
  const job = await durably(step, "start", () => findRow<JobRow>(env, start));
  if (job === null) return;
  const steps = new JobSteps(env, job, step);
  try {
    await body(steps);
  } catch (error) {
    logError("job.threw", error, { job: job.id });
    const message = `${job.source ?? job.dataset}: ${messageOf(error).slice(0, 500)}`;
    await steps.fail({ code: "internal-error", message });
  }
}

function durably<Result>(step: WorkflowStep, name: string, work: () => Promise<Result>): Promise<Result> {
  return step.do(name, STEP_CONFIG, work as () => Promise<never>);
}
