/** Copies a prefix of another S3 store into uploads/, a page of its listing in each step. */
import { type _Object, GetObjectCommand, ListObjectsV2Command, type S3Client } from "@aws-sdk/client-s3";
import type { z } from "zod";
import { fileRole } from "../../formats/file-names.ts";
import { LIMITS } from "../../formats/limits.ts";
import { failUpload } from "../ingest/failures.ts";
import { ingest, type UploadMetadata } from "../ingest/ingest.ts";
import { tooLarge } from "../ingest/receive.ts";
import { refusalOf, s3Client } from "../ingest/s3.ts";
import { type UploadId, uploadKey } from "../ingest/sources.ts";
import { isLive } from "../jobs/job-row.ts";
import { FileNameSchema, type ImportRequestSchema } from "../requests.ts";
import { putParts } from "../storage/bucket.ts";
import { findRow, sql } from "../storage/database.ts";
import type { JobSteps } from "./job-steps.ts";

type ImportInput = Omit<z.infer<typeof ImportRequestSchema>, "credentials">;

interface PageResult {
  files: number;
  next?: string;
  refusal?: string;
}

const PAGE_KEYS = 100;
/** A Workflow has 10,000 steps. */
const MOST_PAGES = 9000;

export async function runImportJob(steps: JobSteps): Promise<void> {
  const input: ImportInput = JSON.parse(steps.job.input);
  const address = `s3://${input.bucket}/${input.prefix}`;
  let files = 0;
  let token: string | undefined;
  for (let page = 0; page === 0 || token !== undefined; page++) {
    if (page === MOST_PAGES) {
      return steps.fail({ code: "too-many-files", message: `${address} is too long to list; import it in parts` });
    }
    const result = await steps.do(`page ${page}`, () => importPage(steps, input, token));
    if (result.refusal) return steps.fail({ code: "import-refused", message: `${address}: ${result.refusal}` });
    files += result.files;
    token = result.next;
  }
  if (files === 0) return steps.fail({ code: "no-files", message: `${address} holds no mesh, cloud or zip file` });
  await steps.awaitChildren([
    sql`UPDATE jobs SET credentials = NULL WHERE id = ${steps.job.id} AND waiting = 'children'`,
  ]);
}

async function importPage(steps: JobSteps, input: ImportInput, token: string | undefined): Promise<PageResult> {
  const { tenant, dataset } = steps.job;
  const live = sql`SELECT credentials FROM jobs WHERE ${isLive(steps.job)}`;
  const row = await findRow<{ credentials: string | null }>(steps.env, live);
  if (row === null) return { files: 0 };
  const client = s3Client({ ...input, credentials: JSON.parse(row.credentials ?? "null") ?? undefined });
  const listing = { Bucket: input.bucket, Prefix: input.prefix, MaxKeys: PAGE_KEYS, ContinuationToken: token };
  const page = await orRefusal(client.send(new ListObjectsV2Command(listing)));
  if (typeof page === "string") return { files: 0, refusal: page };
  let files = 0;
  for (const object of page.Contents ?? []) {
    const file = object.Key?.slice(input.prefix.lastIndexOf("/") + 1) ?? "";
    const isWanted = fileRole(file) !== "other" || object.Key === input.prefix;
    if (!isWanted || !FileNameSchema.safeParse(file).success) continue;
    if (!(await steps.report({ stage: "import", fraction: 0 }))) return { files };
    await importObject(steps, client, input.bucket, object, { tenant, dataset, file });
    files++;
  }
  return { files, next: page.IsTruncated ? page.NextContinuationToken : undefined };
}

async function importObject(
  { env, job }: JobSteps,
  client: S3Client,
  bucket: string,
  { Key, Size = 0 }: _Object,
  upload: UploadId,
): Promise<void> {
  const parent = job.id;
  if (Size > LIMITS.bytes) {
    const { code, message } = tooLarge(upload.file, LIMITS.bytes);
    return failUpload(env, upload, { code, message, parent });
  }
  const object = await orRefusal(client.send(new GetObjectCommand({ Bucket: bucket, Key })));
  if (typeof object === "string") {
    return failUpload(env, upload, { code: "import-refused", message: `${upload.file}: ${object}`, parent });
  }
  const parts = object.Body?.transformToWebStream() ?? [];
  const customMetadata = { parent } satisfies UploadMetadata;
  await putParts(env.BUCKET, uploadKey(upload, upload.file), { size: Size, parts }, { customMetadata });
  await ingest(env, upload);
}

/** The store's refusal as text. Any other error is thrown, so that the step is retried. */
function orRefusal<Output>(request: Promise<Output>): Promise<Output | string> {
  return request.catch((error) => refusalOf(error) ?? Promise.reject(error));
}
