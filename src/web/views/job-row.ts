import { counted } from "../../formats/limits.ts";
import type { Client, Job } from "../../service/client.ts";
import { box, type Child, element, fill } from "../dom.ts";
import { capitalised, formatNumber } from "../text.ts";
import { note } from "../ui/blocks.ts";
import { button, link } from "../ui/controls.ts";
import { sparkline } from "../ui/plot.ts";

const STAGES: Partial<Record<string, string>> = {
  read: "Reading",
  repair: "Repairing",
  reconstruct: "Reconstructing the scan",
  collapse: "Building the control mesh",
  fit: "Fitting",
  project: "Measuring the fit",
  spectrum: "Computing the spectrum",
  describe: "Computing descriptors",
  search: "Searching for maps",
  unpack: "Unpacking",
  import: "Importing",
};

export function jobTitle({ kind, file, shape }: Job): string {
  return file ?? shape ?? (kind === "match" ? "Matching" : capitalised(kind));
}

/** A job's stage, iteration and energy, or the cause of its failure. Its buttons outlast updates, and so keep focus. */
export class JobRow {
  readonly node: HTMLElement;
  private readonly client: Client;
  private readonly onChange: () => void;
  private readonly title = box("title");
  private readonly state = box("state");
  private readonly energy = box("energy");
  private readonly actions = box("row");
  private job?: Job;

  /** @param onChange called once the user has cancelled, retried or deleted it */
  constructor(client: Client, onChange: () => void) {
    this.client = client;
    this.onChange = onChange;
    this.node = element("li", {}, box("titles", this.title, this.state), this.energy, this.actions);
  }

  show(job: Job): void {
    const { status, dataset, shape, progress } = job;
    if (JSON.stringify(job) === JSON.stringify(this.job)) return;
    if (status !== this.job?.status) {
      this.node.className = `job ${status}`;
      fill(this.title, status === "succeeded" && shape !== null ? link({ dataset, shape }, shape) : jobTitle(job));
      fill(this.actions, ...this.actionsFor(job));
    }
    this.job = job;
    const bar = job.finishedAt === null && element("progress", { value: progress.fraction, ariaLabel: "Progress" });
    fill(this.state, note(describeState(job)), bar);
    const { energies = [] } = progress;
    fill(this.energy, energies.length > 1 && sparkline("Energy at each iteration", energies));
  }

  private actionsFor({ id, status, finishedAt, dataset, shape }: Job): Child[] {
    const { client } = this;
    const action = (label: string, act: () => Promise<unknown>): HTMLElement =>
      button(label, () => act().finally(this.onChange), "quiet");
    if (finishedAt === null) return [action("Cancel", () => client.cancelJob(id))];
    if (status === "succeeded") return [];
    const removal = shape !== null && action("Remove", () => client.deleteShape(dataset, shape));
    return [action("Retry", () => client.retryJob(id)), removal];
  }
}

function describeState({ status, file, error, cost, progress: { stage, iteration, energies = [] } }: Job): string {
  if (status === "canceled") return "Canceled";
  // The row names the file already.
  if (error !== null) return `Failed: ${error.message.replace(`${file}: `, "").replace(`${file}, `, "")}`;
  const isDone = status === "succeeded";
  const parts = [
    STAGES[stage] ?? capitalised(stage),
    iteration && (isDone ? counted(iteration, "iteration") : `iteration ${iteration}`),
    energies.length > 0 && `energy ${formatNumber(energies[energies.length - 1])}`,
    cost > 0 && counted(cost, "credit"),
  ];
  return parts.filter(Boolean).join(" · ");
}
