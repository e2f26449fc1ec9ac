import { runShapeJob } from "../src/service/workflows/shape-job.ts";
import { JobWorkflow } from "./job-workflow.ts";

export class ShapeWorkflow extends JobWorkflow {
  protected readonly body = runShapeJob;
}
