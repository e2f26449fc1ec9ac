/** R2's event notifications, as they come off the queue or out of the dead-letter queue. */
import type { Environment, UploadEvent } from "../environment.ts";
import { inDataset } from "../jobs/job-row.ts";
import { log } from "../log.ts";
import { findRow, sql } from "../storage/database.ts";
import { failUpload } from "./failures.ts";
import { ingest } from "./ingest.ts";
import { parseUploadKey } from "./sources.ts";

export async function handleUploadEvent(env: Environment, { object: { key } }: UploadEvent): Promise<void> {
  const upload = parseUploadKey(key);
  if (upload === null) log("upload.ignored", { key, reason: "not a visible file in uploads/<tenant>/<dataset>/" });
  else await ingest(env, upload);
}

export async function handleDeadLetter(env: Environment, { object: { key } }: UploadEvent): Promise<void> {
  const upload = parseUploadKey(key);
  const object = upload && (await env.BUCKET.head(key));
  if (upload === null || object === null) return;
  // The event may have failed only after its job was saved, and the sweep sees to that job.
  const taken = sql`
    SELECT 1 FROM uploads
    WHERE ${inDataset(upload)} AND file = ${upload.file} AND version = ${object.version} AND job IS NOT NULL`;
  if ((await findRow(env, taken)) !== null) return;
  const message = `${upload.file}: its upload event failed every time that it was delivered. Retry this job`;
  await failUpload(env, upload, { code: "dead-letter", message });
}
