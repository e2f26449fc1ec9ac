/** Payment for a request that computes something. */
import { digestJson } from "../../pipeline/storage/digest.ts";
import type { Environment } from "../environment.ts";
import type { TenantCall } from "../http/define-route.ts";
import { Problem } from "../problem.ts";
import type { Quote } from "../schemas.ts";
import { transact, tryTransact } from "../storage/database.ts";
import { NO_CREDIT, noCreditMessage, refund, reserve, settle } from "./ledger.ts";
import { priceOf, pricesFor } from "./prices.ts";
import type { TenantRow } from "./tenants.ts";

export interface Purchase {
  description: string;
  work: number;
  /** The id of the stored content that is asked about. If that changes, a repeated request is a new purchase. */
  content: string;
}

export function noCredit(description: string, amount: number): Problem {
  return new Problem(402, NO_CREDIT, noCreditMessage(description, amount));
}

export function quoteOf(env: Environment, tenant: TenantRow, credits: number): Response {
  return Response.json({ credits, balance: tenant.balance, prices: pricesFor(env, tenant) } satisfies Quote);
}

/** Reserves the price, answers, and charges only if there is an answer. With `?quote=true` it only names the price. */
export async function metered(
  {
    env,
    tenant,
    operation,
    query,
  }: Pick<TenantCall<string, { quote?: boolean }>, "env" | "tenant" | "operation" | "query">,
  { description, work, content }: Purchase,
  answer: () => Promise<Response>,
): Promise<Response> {
  const amount = priceOf(pricesFor(env, tenant), "query", work);
  if (query.quote) return quoteOf(env, tenant, amount);
  const reference = `req_${await digestJson([operation, content])}`;
  try {
    const verdict = await tryTransact(env, reserve({ tenant: tenant.id, reference, description, amount }));
    if (verdict === "overdraft") throw noCredit(description, amount);
    const response = await answer();
    await transact(env, settle(reference, amount));
    response.headers.set("smoothshape-cost", String(amount));
    return response;
  } catch (error) {
    await transact(env, refund(reference));
    throw error;
  }
}
