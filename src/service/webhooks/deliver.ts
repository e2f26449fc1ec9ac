/** Sends webhook events as https://www.standardwebhooks.com specifies. */
import { addressFault } from "../address-guard.ts";
import type { DeliveryMessage, Environment } from "../environment.ts";
import { log, messageOf } from "../log.ts";
import { hmac } from "../secrets.ts";
import { findRow, sql, transact } from "../storage/database.ts";

/** Seconds to wait after each failed attempt. */
const BACKOFF = [1, 5, 30, 120, 600, 1800, 7200, 21_600, 43_200];
const TIMEOUT_MILLISECONDS = 15_000;
const SECRET_PREFIX = "whsec_";

interface Attempt {
  id: string;
  job: string;
  payload: string;
  attempts: number;
  url: string;
  secret: string;
}

export function newSecret(): string {
  return SECRET_PREFIX + toBase64(crypto.getRandomValues(new Uint8Array(32)));
}

export async function deliver(env: Environment, message: Message<DeliveryMessage>): Promise<void> {
  const attempt = await claim(env, message.body.delivery);
  if (attempt === null) return;
  const error = addressFault(attempt.url, env.ALLOWED_ORIGINS) ?? (await post(attempt));
  const delaySeconds = BACKOFF[attempt.attempts - 1];
  const status = error === null ? "delivered" : delaySeconds === undefined ? "failed" : "pending";
  // Due a little early, so that the queue's clock need not agree with this one.
  const dueAt = Date.now() + (delaySeconds ?? 0) * 900;
  await transact(env, [
    sql`UPDATE deliveries SET status = ${status}, last_error = ${error}, due_at = ${dueAt} WHERE id = ${attempt.id}`,
  ]);
  log("webhook.attempted", { job: attempt.job, delivery: attempt.id, attempt: attempt.attempts, status, error });
  if (status === "pending") message.retry({ delaySeconds });
}

/** Counts an attempt, unless the delivery is done, not yet due, or being attempted for a duplicate message. */
function claim(env: Environment, id: string): Promise<Attempt | null> {
  const now = Date.now();
  return findRow(
    env,
    sql`
      UPDATE deliveries SET attempts = attempts + 1, due_at = ${now + 2 * TIMEOUT_MILLISECONDS}
      WHERE id = ${id} AND status = 'pending' AND (attempts = 0 OR due_at <= ${now})
      RETURNING id, job, payload, attempts, (SELECT url FROM webhooks WHERE webhooks.id = webhook) AS url,
        (SELECT secret FROM webhooks WHERE webhooks.id = webhook) AS secret`,
  );
}

/** Returns why it failed, or null. */
async function post({ id, payload, url, secret }: Attempt): Promise<string | null> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Uint8Array.from(atob(secret.slice(SECRET_PREFIX.length)), (character) => character.charCodeAt(0));
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${toBase64(await hmac(key, `${id}.${timestamp}.${payload}`))}`,
  };
  try {
    // A redirect could lead past the address guard, so it counts as a failure.
    const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
    const response = await fetch(url, { method: "POST", headers, body: payload, redirect: "manual", signal });
    await response.body?.cancel();
    return response.ok ? null : `the endpoint answered ${response.status}`;
  } catch (error) {
    return messageOf(error);
  }
}

function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}
