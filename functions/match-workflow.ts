import { runMatchJob } from "../src/service/workflows/match-job.ts";
import { JobWorkflow } from "./job-workflow.ts";

export class MatchWorkflow extends JobWorkflow {
  protected readonly body = runMatchJob;
}
