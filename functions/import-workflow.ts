import { runImportJob } from "../src/service/workflows/import-job.ts";
import { JobWorkflow } from "./job-workflow.ts";

export class ImportWorkflow extends JobWorkflow {
  protected readonly body = runImportJob;
}
