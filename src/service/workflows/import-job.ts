/** Copies a prefix of another S3 store into uploads/. A step lists a page of keys, or copies a few files. */
import { GetObjectCommand, ListObjectsV2Command, type S3Client } from "@aws-sdk/client-s3";
import type * as z from "zod";
import { fileRole } from "../../formats/file-names.ts";
import { LIMITS } from "../../formats/limits.ts";
import { failLoneHalves, failUpload } from "../ingest/failures.ts";
import { ingest, type UploadMetadata } from "../ingest/ingest.ts";
import { tooLarge } from "../ingest/receive.ts";
import { refusalOf, s3Client } from "../ingest/s3.ts";
import { uploadKey } from "../ingest/sources.ts";
import { isLive } from "../jobs/job-row.ts";
import { FileNameSchema, type ImportRequestSchema } from "../requests.ts";
import { putParts } from "../storage/bucket.ts";
import { findRow, sql } from "../storage/database.ts";
import type { JobSteps } from "./job-steps.ts";

type ImportInput = Omit<z.infer<typeof ImportRequestSchema>, "credentials">;

interface ListedFile {
  /** Its key, less the folders that the prefix names. */
  file: string;
  size: number;
  etag: string;
}

interface Listing {
  files: ListedFile[];
  next?: string;
}

/** Each takes a dozen queries, and an invocation has 1,000. */
const FILES_IN_A_STEP = 10;
/** Together these keep an import within a Workflow's 10,000 steps and the subrequests of wrangler.toml. */
const MOST_PAGES = 2000;
const MOST_FILES = 40_000;
/** How many files there are is not known until the last has been listed. */
const PROGRESS = { stage: "import", fraction: 0 };

export async function runImportJob(steps: JobSteps): Promise<void> {
  const { env, job } = steps;
  const input: ImportInput = JSON.parse(job.input);
  const address = `s3://${input.bucket}/${input.prefix}`;
  let count = 0;
  let token: string | undefined;
  for (let page = 0; page === 0 || token !== undefined; page++) {
    const listing = await steps.do(`list ${page}`, () => listPage(steps, input, token));
    if (typeof listing === "string") return steps.fail({ code: "import-refused", message: `${address}: ${listing}` });
    count += listing.files.length;
    if (page === MOST_PAGES || count > MOST_FILES) {
      return steps.fail({ code: "too-many-files", message: `${address} holds too many files; import it in parts` });
    }
    for (let first = 0; first < listing.files.length; first += FILES_IN_A_STEP) {
      const files = listing.files.slice(first, first + FILES_IN_A_STEP);
      if (!(await steps.do(`copy ${page}.${first}`, () => copyFiles(steps, input, files)))) return;
    }
    token = listing.next;
  }
  if (count === 0) return steps.fail({ code: "no-files", message: `${address} holds no mesh, cloud or zip file` });
  await steps.do("fail lone halves", async () => {
    if (await steps.report(PROGRESS)) await failLoneHalves(env, sql`parent = ${job.id}`);
  });
  await steps.awaitChildren([sql`UPDATE jobs SET credentials = NULL WHERE id = ${job.id} AND waiting = 'children'`]);
}

/** Null if this instance should stop. The keys are read anew in each step, so that no Workflow's history holds them. */
async function connect({ env, job }: JobSteps, input: ImportInput): Promise<S3Client | null> {
  const row = await findRow<{ credentials: string | null }>(
    env,
    sql`SELECT credentials FROM jobs WHERE ${isLive(job)}`,
  );
  return row && s3Client({ ...input, credentials: JSON.parse(row.credentials ?? "null") ?? undefined });
}

function folderOf({ prefix }: ImportInput): string {
  return prefix.slice(0, prefix.lastIndexOf("/") + 1);
}

/** The page's shapes and archives, or the store's refusal. */
async function listPage(steps: JobSteps, input: ImportInput, token: string | undefined): Promise<Listing | string> {
  const client = await connect(steps, input);
  if (client === null || !(await steps.report(PROGRESS))) return { files: [] };
  const request = { Bucket: input.bucket, Prefix: input.prefix, MaxKeys: 1000, ContinuationToken: token };
  const page = await orRefusal(client.send(new ListObjectsV2Command(request)));
  if (typeof page === "string") return page;
  const files = (page.Contents ?? []).flatMap(({ Key = "", Size: size = 0, ETag: etag = "" }) => {
    const file = Key.slice(folderOf(input).length);
    const isWanted = fileRole(file) !== "other" || Key === input.prefix;
    return isWanted && FileNameSchema.safeParse(file).success ? [{ file, size, etag }] : [];
  });
  return { files, next: page.IsTruncated ? page.NextContinuationToken : undefined };
}

/** False if this instance should stop. */
async function copyFiles(steps: JobSteps, input: ImportInput, files: ListedFile[]): Promise<boolean> {
  const client = await connect(steps, input);
  for (const file of files) {
    if (client === null || !(await steps.report(PROGRESS))) return false;
    await copyFile(steps, client, input, file);
  }
  return true;
}

async function copyFile(
  { env, job }: JobSteps,
  client: S3Client,
  input: ImportInput,
  { file, size, etag }: ListedFile,
): Promise<void> {
  const upload = { tenant: job.tenant, dataset: job.dataset, file };
  const key = uploadKey(upload, file);
  const parent = job.id;
  if (size > LIMITS.bytes) {
    const { code, message } = tooLarge(file, LIMITS.bytes);
    return failUpload(env, upload, { code, message, parent });
  }
  // A retried step or job does not fetch again what it has copied.
  const stored: UploadMetadata = (await env.BUCKET.head(key))?.customMetadata ?? {};
  if (stored.parent !== parent || stored.origin !== etag) {
    const request = { Bucket: input.bucket, Key: folderOf(input) + file };
    const object = await orRefusal(client.send(new GetObjectCommand(request)));
    if (typeof object === "string") {
      return failUpload(env, upload, { code: "import-refused", message: `${file}: ${object}`, parent });
    }
    const body = { size: object.ContentLength ?? size, parts: object.Body?.transformToWebStream() ?? [] };
    await putParts(env.BUCKET, key, body, { customMetadata: { parent, origin: etag } satisfies UploadMetadata });
  }
  await ingest(env, upload);
}

/** The store's refusal as text. Any other error is thrown, so that the step is retried. */
function orRefusal<Output>(request: Promise<Output>): Promise<Output | string> {
  return request.catch((error) => refusalOf(error) ?? Promise.reject(error));
}
