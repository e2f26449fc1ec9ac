import type { Job } from "../../service/client.ts";
import { pause } from "../../service/transport.ts";
import { element } from "../dom.ts";
import { showFailure } from "../ui/toast.ts";
import type { ViewContext } from "../view.ts";
import { JobRow } from "./job-row.ts";

const INTERVAL_MILLISECONDS = 500;

/** Shows one job as it goes on, and reloads the view if it succeeds. */
export function followJob({ client, signal, reload }: ViewContext, first: Job): HTMLElement {
  const row = new JobRow(client, reload);
  async function follow(): Promise<void> {
    let job = first;
    for (row.show(job); job.finishedAt === null && !signal.aborted; row.show(job)) {
      await pause(INTERVAL_MILLISECONDS);
      job = await client.getJob(job.id);
    }
    if (job.status === "succeeded" && !signal.aborted) reload();
  }
  follow().catch(showFailure);
  return element("ul", { className: "jobs" }, row.node);
}
