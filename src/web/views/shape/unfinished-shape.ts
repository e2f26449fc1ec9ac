import type { Shape } from "../../../service/client.ts";
import { box } from "../../dom.ts";
import { heading } from "../../ui/blocks.ts";
import type { ViewContext } from "../../view.ts";
import { followJob } from "../follow-job.ts";

/** A shape whose job is running or has failed. The view opens by itself when the job succeeds. */
export async function unfinishedShape(context: ViewContext, { name, job }: Shape): Promise<HTMLElement> {
  const progress = followJob(context, await context.client.getJob(job));
  return box("page", heading(name, "This shape has no results yet."), box("card", progress));
}
