import { digestJson } from "../../pipeline/storage/digest.ts";
import type { Environment } from "../environment.ts";
import { Problem } from "../problem.ts";
import { randomId } from "../secrets.ts";
import { findRow, sql } from "../storage/database.ts";

/**
 * An id for a request's effects, which is the same whenever the request is repeated under its Idempotency-Key.
 *
 * Routes derive the ids of all that they create or charge from it. So no response is stored, and no lock is held: a
 * repeat is safe while the first try is still running, and it completes one that was cut off.
 */
export async function operationOf(
  env: Environment,
  principal: string,
  key: string | undefined,
  request: unknown,
): Promise<string> {
  if (key === undefined) return randomId();
  if (key === "" || key.length > 255)
    throw new Problem(400, "invalid-request", "an Idempotency-Key has 1 to 255 characters");
  const fingerprint = await digestJson(request);
  const first = await findRow<{ fingerprint: string; operation: string }>(
    env,
    sql`
      INSERT INTO idempotency_keys VALUES (${principal}, ${key}, ${fingerprint}, ${randomId()}, ${Date.now()})
      ON CONFLICT DO UPDATE SET operation = operation RETURNING fingerprint, operation`,
  );
  if (first?.fingerprint === fingerprint) return first.operation;
  throw new Problem(422, "idempotency-key-reused", "this Idempotency-Key was used for a different request");
}
