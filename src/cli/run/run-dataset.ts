import { fileRole } from "../../formats/file-names.ts";
import { counted } from "../../formats/limits.ts";
import { type LocalOptions, startSession } from "../session.ts";
import type { RunContext } from "./context.ts";
import { deleteEarlierDatasets, openDataset } from "./datasets.ts";
import { fitShapes } from "./fit-shapes.ts";
import { matchShapes } from "./match-shapes.ts";
import { OutputFolder } from "./output-folder.ts";
import { Poller } from "./poller.ts";
import type { Progress } from "./progress.ts";
import type { RunRequest } from "./request.ts";
import { removeSummary, type Summary, writeSummary } from "./summary.ts";

const LONGEST_POLL_MILLISECONDS = 800;

/**
 * The main job: uploads, waits and downloads, as a client of a local host or of a deployment alike.
 * @param hostOptions For a local host, such as `onChunk` to measure it.
 */
export async function runDataset(
  request: RunRequest,
  progress: Progress,
  hostOptions?: LocalOptions,
): Promise<Summary> {
  const { out, url, jobs } = request;
  const poller = new Poller(LONGEST_POLL_MILLISECONDS);
  const isBulk = request.imports.length > 0 || request.files.some(({ name }) => fileRole(name) === "archive");
  const local = {
    jobs,
    expectedJobs: isBulk ? Infinity : request.files.length,
    onIdle: () => poller.hurry(),
    ...hostOptions,
  };
  const { client, close } = await startSession(out, url, local);
  try {
    const dataset = await openDataset(client, request);
    removeSummary(out);
    return await deliver({ request, client, dataset, output: new OutputFolder(out), poller, progress });
  } finally {
    progress.stop();
    await close();
  }
}

async function deliver(context: RunContext): Promise<Summary> {
  const { request, client, dataset, output, progress } = context;
  const shapes = await fitShapes(context);
  const fitted = shapes.filter(({ status }) => status === "succeeded").length;
  const { matches, matchError } = await matchShapes(context, fitted);
  const stale = output.removeStale();
  if (stale.length > 0) progress.line(`Removed ${counted(stale.length, "folder")} of results that an earlier run left`);
  await deleteEarlierDatasets(client, request);
  const hasFailed = fitted === 0 || matchError !== null || shapes.some(({ status }) => status === "failed");
  const status = hasFailed ? "failed" : "succeeded";
  const summary: Summary = { version: 1, status, dataset, options: request.options, shapes, matches, matchError };
  writeSummary(request.out, summary, await client.getDistances(dataset));
  return summary;
}
