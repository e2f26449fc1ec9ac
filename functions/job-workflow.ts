import { WorkflowEntrypoint, type WorkflowEvent, type WorkflowStep } from "cloudflare:workers";
import type { Environment, JobRun } from "../src/service/environment.ts";
import { type JobSteps, runJob } from "../src/service/workflows/job-steps.ts";

export abstract class JobWorkflow extends WorkflowEntrypoint<Environment, JobRun> {
  protected abstract readonly body: (steps: JobSteps) => Promise<void>;

  override run(event: WorkflowEvent<JobRun>, step: WorkflowStep): Promise<void> {
    return runJob(this.env, event.payload, step, this.body);
  }
}
