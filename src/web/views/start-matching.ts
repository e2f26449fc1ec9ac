import { counted } from "../../formats/limits.ts";
import type { Client, Job } from "../../service/client.ts";
import type { MatchRequest } from "../../service/requests.ts";

/** Starts a match job, once the user has agreed to its price if it has one. */
export async function startMatching(client: Client, dataset: string, request: MatchRequest): Promise<Job | undefined> {
  const [{ credits, prices }, { unfinishedJobs }] = await Promise.all([
    client.quoteMatches(dataset, request),
    client.getDataset(dataset),
  ]);
  const mayGrow = unfinishedJobs > 0 && Object.values(prices).some(Boolean);
  const more = mayGrow ? ", and more for shapes that are not finished yet" : "";
  const question = `Matching costs ${counted(credits, "credit")}${more}. Go on?`;
  if ((credits > 0 || mayGrow) && !confirm(question)) return undefined;
  return client.startMatches(dataset, request);
}
