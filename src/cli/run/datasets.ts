/**
 * Each distinct command gets a dataset of its own, so nothing of an earlier one can linger in it. The service stores
 * results by content, so whatever the two have in common is not computed again.
 */
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { ApiError, type Client, type Job } from "../../service/client.ts";
import { type RunDataset, readState, updateState } from "../run-state.ts";
import type { RunRequest } from "./request.ts";

/** Makes or finds the request's dataset, and stops the work of the folder's earlier ones. */
export async function openDataset(client: Client, request: RunRequest): Promise<string> {
  const { out, url } = request;
  const state = readState(out);
  const name = datasetName(request, state.id);
  const others = state.datasets.filter((dataset) => dataset.name !== name || dataset.url !== url);
  // The match is started apart, once every file is in.
  await client.putDataset(name, { ...request.options, match: "none" });
  updateState(out, { id: state.id, datasets: [{ name, url }, ...others] });
  for (const earlier of others.filter((dataset) => dataset.url === url)) {
    const jobs = await client.listJobs({ dataset: earlier.name, current: true }).catch(unless(404));
    for (const job of jobs?.filter(isUnfinished) ?? []) await client.cancelJob(job.id).catch(unless(409));
  }
  return name;
}

/** Frees the storage of whatever only the earlier datasets used. */
export async function deleteEarlierDatasets(client: Client, { out, url }: RunRequest): Promise<void> {
  const [latest, ...others] = readState(out).datasets;
  const isHere = (dataset: RunDataset): boolean => dataset.url === url;
  for (const { name } of others.filter(isHere)) await client.deleteDataset(name).catch(unless(404));
  updateState(out, { datasets: [latest, ...others.filter((dataset) => !isHere(dataset))] });
}

/** Repeating a command tries its failures again, since a top-up or a mended service may have removed their cause. */
export async function retryFailures(client: Client, dataset: string): Promise<void> {
  const jobs = await client.listJobs({ dataset, current: true });
  const failures = jobs.filter(({ kind, error }) => kind !== "match" && error !== null);
  for (const { id } of failures) await client.retryJob(id).catch(unless(402, 409));
}

export function isUnfinished(job: Job): boolean {
  return job.finishedAt === null;
}

function datasetName({ out, files, imports, options, pairs }: RunRequest, folderId: string): string {
  const versions = files.map(({ name, path }) => {
    const status = statSync(path, { throwIfNoEntry: false });
    return [name, status?.size, status?.mtimeMs];
  });
  // What a prefix holds cannot be told from here.
  const salt = imports.length > 0 ? crypto.randomUUID() : folderId;
  const signature = JSON.stringify([salt, versions, options, pairs]);
  const label = basename(resolve(out)).replace(/[^\w-]+/g, "_");
  return `${label.slice(0, 60)}-${createHash("sha256").update(signature).digest("hex").slice(0, 10)}`;
}

/** For `catch`: lets these statuses pass. */
function unless(...statuses: number[]): (error: unknown) => undefined {
  return (error: unknown): undefined => {
    if (!(error instanceof ApiError && statuses.includes(error.status))) throw error;
  };
}
