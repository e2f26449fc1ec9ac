/** Puts a job in line, with its credit reserved. */
import { quoteShape } from "../../pipeline/quote.ts";
import { type ShapeJob, shapeScope } from "../../pipeline/shape/job.ts";
import { NO_CREDIT, noCreditMessage, reserve } from "../billing/ledger.ts";
import { priceOf, pricesFor } from "../billing/prices.ts";
import { requireTenant } from "../billing/tenants.ts";
import type { Environment } from "../environment.ts";
import { awaitsPartner } from "../ingest/sources.ts";
import { hasPaid } from "../storage/contents.ts";
import { type Sql, sql, tryTransact } from "../storage/database.ts";
import { advanceDataset } from "./advance.ts";
import { ending } from "./ending.ts";
import { inDataset, type JobRow, saveJob, UNSTARTED } from "./job-row.ts";
import { launch } from "./launch.ts";

/**
 * Saves a new or retried job and launches it. If credit is short, it is saved as failed, to be retried after a top-up.
 * @param first Statements for the same transaction, preconditions among them.
 * @returns False, with nothing changed, if a precondition failed.
 */
export async function admit(env: Environment, unadmitted: JobRow, first: Sql[]): Promise<boolean> {
  const job: JobRow = { ...unadmitted, ...UNSTARTED };
  const statements = [...first];
  if (job.kind === "match") job.waiting = "shapes";
  if (job.kind === "shape") statements.push(...(await quoteShapeJob(env, job)));
  const description = `${job.dataset}/${job.source}`;
  const payment = reserve({ tenant: job.tenant, reference: job.id, description, amount: job.quote });
  let verdict = await tryTransact(env, [...statements, saveJob(job), ...payment]);
  if (verdict === "done") await launch(env, job);
  if (verdict === "overdraft") {
    const message = noCreditMessage(description, job.quote);
    verdict = await tryTransact(env, [...statements, ...ending(job, { status: "failed", code: NO_CREDIT, message })]);
  }
  if (verdict === "done") await advanceDataset(env, job);
  return verdict === "done";
}

/** Sets the job's quote, or what it waits for. Returns the statements that tie its shape to its content. */
async function quoteShapeJob(env: Environment, job: JobRow): Promise<Sql[]> {
  const input: ShapeJob = JSON.parse(job.input);
  if (awaitsPartner(input.files)) {
    job.waiting = "partner";
    return [];
  }
  const scope = await shapeScope(input);
  const work = (await hasPaid(env, scope)) ? 0 : quoteShape(input);
  job.quote = priceOf(pricesFor(env, await requireTenant(env, job.tenant)), "shape", work);
  return [sql`UPDATE shapes SET content = ${scope.id} WHERE ${inDataset(job)} AND name = ${job.shape}`];
}
