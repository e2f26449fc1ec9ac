/** Chooses a dataset's pairs, reserves their price, and runs the match plan over them. */
import { InputError } from "../../errors.ts";
import { runPlan } from "../../pipeline/engine/plan.ts";
import { type MatchedPair, type MatchJob, type MatchResult, matchPlan } from "../../pipeline/match/plan.ts";
import { NO_CREDIT, noCreditMessage, reserve } from "../billing/ledger.ts";
import { priceOf, pricesFor } from "../billing/prices.ts";
import { requireTenant } from "../billing/tenants.ts";
import { pairName, recordingPairs, selectWork } from "../catalogue/matches.ts";
import type { Environment } from "../environment.ts";
import { type JobRow, stillLive } from "../jobs/job-row.ts";
import { IS_PAID, markPaid, releaseContents } from "../storage/contents.ts";
import { findRows, precondition, sql, tryTransact } from "../storage/database.ts";
import type { Ending, JobSteps } from "./job-steps.ts";

type Preparation = MatchJob | { finished: MatchResult } | { code: string; message: string } | null;

export async function runMatchJob(steps: JobSteps): Promise<void> {
  const { env, job } = steps;
  const prepared = await steps.do("select pairs", () => prepare(env, job));
  if (prepared === null) return;
  if ("code" in prepared) return steps.fail(prepared);
  if ("finished" in prepared) return steps.end("settle", (live) => settlement(env, live, prepared.finished));
  const { shapes, pairs } = prepared;
  const landmarks = new Map(
    pairs.map((pair) => [pairName(shapes[pair.from].name, shapes[pair.to].name), pair.landmarks]),
  );
  const record = (step: string, tile: MatchedPair[]): Promise<void> =>
    steps.do(step, async () => {
      const rows = tile.map((pair) => ({ ...pair, landmarks: landmarks.get(pairName(pair.from, pair.to)) }));
      await tryTransact(env, [stillLive(job), ...recordingPairs(job, rows)]);
    });
  const planned = await runPlan(matchPlan(record), prepared, steps.runChunk);
  if (!planned.ok) return steps.fail(planned);
  await steps.end("settle", (live) => settlement(env, live, planned.result));
}

/** Null if this instance should stop. */
async function prepare(env: Environment, job: JobRow): Promise<Preparation> {
  const selection = await selectWork(env, job, JSON.parse(job.input)).catch((error) =>
    error instanceof InputError ? error : Promise.reject(error),
  );
  if (selection instanceof InputError) return { code: selection.code, message: selection.message };
  if (selection.finished !== null) return { finished: selection.finished };
  const amount = priceOf(pricesFor(env, await requireTenant(env, job.tenant)), "match", selection.work);
  const description = `${job.dataset}: ${selection.unpaid} new pairs`;
  const verdict = await tryTransact(env, [
    stillLive(job),
    ...reserve({ tenant: job.tenant, reference: job.id, description, amount }),
    sql`UPDATE jobs SET quote = (SELECT total(amount) FROM holds WHERE reference = ${job.id}) WHERE id = ${job.id}`,
    // The sweep then spares them while this job runs, and finds them if it never finishes.
    releaseContents(job.tenant, sql`SELECT value AS content FROM json_each(${JSON.stringify(selection.contents)})`),
  ]);
  if (verdict === "overdraft") return { code: NO_CREDIT, message: noCreditMessage(description, amount) };
  return verdict === "done" ? selection.job : null;
}

/** Charges for the pairs that are in the catalogue and that no other job has paid for meanwhile. */
async function settlement(env: Environment, job: JobRow, result: MatchResult): Promise<Ending> {
  const unpaid = sql`SELECT DISTINCT content, work FROM matches WHERE job = ${job.id} AND NOT ${IS_PAID}`;
  const unpaidWork = sql`SELECT total(work) AS work FROM (${unpaid})`;
  const [{ work }] = await findRows<{ work: number }>(env, unpaidWork);
  const cost = priceOf(pricesFor(env, await requireTenant(env, job.tenant)), "match", work);
  return {
    outcome: { status: "succeeded", cost, result: { ...result } },
    alongside: [precondition(sql`(${unpaidWork}) = ${work}`), markPaid(job.tenant, unpaid)],
  };
}
