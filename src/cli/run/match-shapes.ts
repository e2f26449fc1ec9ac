/** The second phase of a run. */
import { ApiError, type Job } from "../../service/client.ts";
import type { RunContext } from "./context.ts";
import { isUnfinished } from "./datasets.ts";
import type { Summary } from "./summary.ts";

type Matching = Pick<Summary, "matches" | "matchError">;

/** summary.csv has them all. */
const MOST_WARNINGS_SHOWN = 10;

export async function matchShapes(context: RunContext, shapeCount: number): Promise<Matching> {
  const { options, pairs } = context.request;
  if (pairs === undefined && (options.match === "none" || shapeCount < 2)) return { matches: [], matchError: null };
  const matchError = await runMatchJob(context);
  if (matchError !== null) context.progress.line(`Matching failed: ${matchError.message}`);
  return { matches: await downloadMatches(context), matchError };
}

async function runMatchJob({ request, client, dataset, poller, progress }: RunContext): Promise<Summary["matchError"]> {
  let job: Job;
  try {
    job = await client.startMatches(dataset, { match: request.options.match, pairs: request.pairs });
  } catch (error) {
    if (!(error instanceof ApiError && error.status < 500)) throw error;
    return { code: error.code, message: error.message };
  }
  poller.hurry();
  while (isUnfinished(job)) {
    await poller.wait();
    const jobs = await client.listJobs({ dataset, kind: "match" });
    job = jobs.find(({ id }) => id === job.id) ?? (await client.getJob(job.id));
    // After an interruption the earlier job does the work, and this one finds it done.
    const { fraction, stage } = (jobs.findLast(isUnfinished) ?? job).progress;
    progress.update("Matching", fraction, stage);
  }
  return job.error;
}

async function downloadMatches({ client, dataset, output, progress }: RunContext): Promise<Summary["matches"]> {
  const matches = await client.listMatches(dataset);
  const folders = output.claim(
    "matches",
    matches.map(({ from, to }) => `${from}__${to}`),
  );
  for (const [i, { from, to }] of matches.entries()) {
    progress.update("Saving", i / matches.length, `${i} of ${matches.length} pairs`);
    await output.save(folders[i], (file) => client.getMatchFile(dataset, from, to, file));
  }
  const doubtful = matches.filter(({ warning }) => warning !== null);
  for (const { from, to, warning } of doubtful.slice(0, MOST_WARNINGS_SHOWN)) {
    progress.line(`Warning: ${from} to ${to}: ${warning}`);
  }
  if (doubtful.length > MOST_WARNINGS_SHOWN) {
    progress.line(`Warning: ${doubtful.length - MOST_WARNINGS_SHOWN} more pairs have one; see summary.csv`);
  }
  return matches.map((match, i) => ({ ...match, folder: folders[i] }));
}
