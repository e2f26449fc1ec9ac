/** R2's event notifications, as they come off the queue or out of the dead-letter queue. */
import type { Environment, UploadEvent } from "../environment.ts";
import { log } from "../log.ts";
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
  if (upload === null) return;
  const message = `${upload.file}: its upload event failed every time that it was delivered. Retry this job`;
  await failUpload(env, upload, { code: "dead-letter", message });
}
