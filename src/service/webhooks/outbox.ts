/** Events are recorded in D1 with the change that causes them, and only then put on the queue. */
import type { Environment } from "../environment.ts";
import type { Job } from "../schemas.ts";
import { findRows, type Sql, sql } from "../storage/database.ts";
import { sendAll } from "../storage/queue.ts";

/** One delivery for each of the tenant's webhooks that listens for the job's new status. */
export function recordEvent(tenant: string, job: Job): Sql {
  const type = `job.${job.status}`;
  const payload = JSON.stringify({ type, timestamp: job.finishedAt, data: job });
  const now = Date.now();
  return sql`
    INSERT INTO deliveries (id, webhook, job, payload, due_at, created_at)
    SELECT printf('msg_%012x%s', ${now}, lower(hex(randomblob(8)))), id, ${job.id}, ${payload}, ${now}, ${now}
    FROM webhooks WHERE tenant = ${tenant} AND ${type} IN (SELECT value FROM json_each(events))`;
}

export async function sendNewEvents(env: Environment, tenant: string): Promise<void> {
  const ofTenant = sql`webhook IN (SELECT id FROM webhooks WHERE tenant = ${tenant})`;
  await sendEvents(env, sql`attempts = 0 AND ${ofTenant}`);
}

/** Queues pending deliveries, and returns their number. A delivery that is queued twice is still attempted once. */
export async function sendEvents(env: Environment, condition: Sql): Promise<number> {
  const messages = await findRows<{ delivery: string }>(
    env,
    sql`
      SELECT id AS delivery FROM deliveries INDEXED BY deliveries_pending
      WHERE status = 'pending' AND ${condition} ORDER BY due_at LIMIT 1000`,
  );
  await sendAll(env.WEBHOOKS, messages);
  return messages.length;
}
