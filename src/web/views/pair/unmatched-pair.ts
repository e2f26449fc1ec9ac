import { box, fill } from "../../dom.ts";
import { heading, notice } from "../../ui/blocks.ts";
import { button, link } from "../../ui/controls.ts";
import type { ViewContext } from "../../view.ts";
import { followJob } from "../follow-job.ts";
import { startMatching } from "../start-matching.ts";

/** Offers to match a pair. The view opens by itself when that is done. */
export function unmatchedPair(context: ViewContext, dataset: string, from: string, to: string): HTMLElement {
  const start = async (): Promise<void> => {
    const job = await startMatching(context.client, dataset, { pairs: [{ from, to }] });
    if (job) fill(card, followJob(context, job));
  };
  const shapes = [from, to].map((shape) => link({ dataset, shape }, shape));
  const offer = button("Match this pair", start, "primary");
  const card = box("card", notice("Not matched yet", "There is no map between these two shapes.", offer, ...shapes));
  return box("page", heading(`${from} → ${to}`, undefined), card);
}
