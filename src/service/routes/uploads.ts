/** The ways in: a streamed PUT, presigned addresses, and an import from another store. */
import {
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import type { z } from "zod";
import { LIMITS } from "../../formats/limits.ts";
import { addressFault } from "../address-guard.ts";
import { checkUpload } from "../billing/check-upload.ts";
import { noCredit } from "../billing/metered.ts";
import { priceOf, pricesFor } from "../billing/prices.ts";
import { creatingDataset } from "../catalogue/datasets.ts";
import type { Environment } from "../environment.ts";
import { acceptedUpload } from "../http/accepted-job.ts";
import { type Route, tenantRoute } from "../http/define-route.ts";
import type { UploadMetadata } from "../ingest/ingest.ts";
import { receive } from "../ingest/receive.ts";
import { ownS3Client, refusalOf } from "../ingest/s3.ts";
import { type UploadId, uploadKey } from "../ingest/sources.ts";
import { admitOnce } from "../jobs/control.ts";
import { describeJob, inDataset, newJob, requireJob } from "../jobs/job-row.ts";
import { notFound, Problem, parse } from "../problem.ts";
import * as In from "../requests.ts";
import { JobSchema, type Upload, UploadSchema } from "../schemas.ts";
import { isBucketError } from "../storage/bucket.ts";
import { findRow, isoTime, sql, transact } from "../storage/database.ts";

interface PresignedRow {
  file: string;
  upload_id: string | null;
}

async function presign(
  env: Environment,
  upload: UploadId,
  id: string,
  { size = 0, partSize, expiresIn }: z.infer<typeof In.UploadRequestSchema>,
): Promise<Upload> {
  const client = ownS3Client(env);
  const object = { Bucket: env.S3_BUCKET, Key: uploadKey(upload, upload.file) };
  const created = size > partSize ? await client.send(new CreateMultipartUploadCommand(object)) : undefined;
  // A repeated request keeps the first multipart upload. R2 drops an unused one by itself.
  const [, [{ upload_id: UploadId }]] = await transact<[never[], PresignedRow[]]>(env, [
    creatingDataset(upload),
    sql`
      INSERT INTO presigned_uploads (id, tenant, dataset, file, upload_id, created_at)
      VALUES (${id}, ${upload.tenant}, ${upload.dataset}, ${upload.file}, ${created?.UploadId ?? null}, ${Date.now()})
      ON CONFLICT DO UPDATE SET file = file RETURNING upload_id`,
  ]);
  const common = { id, file: upload.file, method: "PUT", expiresAt: isoTime(Date.now() + 1000 * expiresIn) } as const;
  if (UploadId === null)
    return { ...common, url: await getSignedUrl(client, new PutObjectCommand(object), { expiresIn }) };
  const parts = [];
  for (let partNumber = 1; partNumber <= Math.ceil(size / partSize); partNumber++) {
    const command = new UploadPartCommand({ ...object, UploadId, PartNumber: partNumber });
    parts.push({ partNumber, url: await getSignedUrl(client, command, { expiresIn }) });
  }
  return { ...common, partSize, parts };
}

async function joinParts(
  env: Environment,
  Key: string,
  UploadId: string,
  { parts }: z.infer<typeof In.CompleteUploadRequestSchema>,
): Promise<void> {
  const Parts = parts
    .map(({ partNumber, etag }) => ({ PartNumber: partNumber, ETag: etag }))
    .sort((first, second) => first.PartNumber - second.PartNumber);
  const command = new CompleteMultipartUploadCommand({
    Bucket: env.S3_BUCKET,
    Key,
    UploadId,
    MultipartUpload: { Parts },
  });
  try {
    await ownS3Client(env).send(command);
  } catch (error) {
    // An earlier try has joined them.
    if ((error as Error).name === "NoSuchUpload") return;
    const refusal = refusalOf(error);
    throw refusal === null ? error : new Problem(409, "upload-incomplete", `the parts cannot be joined: ${refusal}`);
  }
}

export const UPLOAD_ROUTES: Route[] = [
  tenantRoute(
    {
      name: "putShape",
      method: "put",
      path: "/datasets/{dataset}/shapes/{file}",
      summary: "Upload a mesh, a cloud or a zip, and start its job",
      description:
        "The body is the file. Query parameters override the dataset's options. The same bytes under the same name and " +
        "options give the same job again; anything else under that name supersedes the older job and its matches.",
      query: In.OptionsQuerySchema,
      takesFile: true,
      status: 202,
      result: JobSchema,
    },
    async ({ env, tenant, id, query, request }) => {
      parse(In.FileNameSchema, id.file, "file");
      const entries = Object.entries(query).map(([name, text = ""]) => [
        name,
        /^[\d.]/.test(text) ? Number(text) : text,
      ]);
      const overrides = Object.fromEntries(entries);
      const repeat = await checkUpload(env, tenant, id, Number(request.headers.get("content-length")), overrides);
      const customMetadata = { options: JSON.stringify(overrides) } satisfies UploadMetadata;
      const options = { customMetadata, md5: repeat?.md5 };
      await receive(env.BUCKET, uploadKey(id, id.file), request, LIMITS.bytes, options).catch((error) => {
        throw repeat !== null && isBucketError(error, "checksum mismatch") ? repeat.refusal : error;
      });
      return acceptedUpload(env, id);
    },
  ),
  tenantRoute(
    {
      name: "createUpload",
      method: "post",
      path: "/datasets/{dataset}/uploads",
      summary: "Get presigned addresses for uploading straight to the bucket",
      description: "A single upload starts its job by itself. A multipart upload must be completed.",
      body: In.UploadRequestSchema,
      status: 201,
      result: UploadSchema,
    },
    async ({ env, tenant, id, body, operation }) => {
      const upload = { ...id, file: body.file };
      const repeat = await checkUpload(env, tenant, upload, body.size ?? 0);
      if (repeat !== null) throw repeat.refusal;
      return presign(env, upload, `upl_${operation}`, body);
    },
  ),
  tenantRoute(
    {
      name: "completeUpload",
      method: "post",
      path: "/datasets/{dataset}/uploads/{upload}/complete",
      summary: "Complete a presigned upload, and get its job",
      body: In.CompleteUploadRequestSchema,
      status: 202,
      result: JobSchema,
    },
    async ({ env, id, body }) => {
      const row = await findRow<PresignedRow>(
        env,
        sql`SELECT file, upload_id FROM presigned_uploads WHERE id = ${id.upload} AND ${inDataset(id)}`,
      );
      if (row === null) throw notFound("upload", id.upload);
      if (row.upload_id !== null) await joinParts(env, uploadKey(id, row.file), row.upload_id, body);
      return acceptedUpload(env, { ...id, file: row.file });
    },
  ),
  tenantRoute(
    {
      name: "startImport",
      method: "post",
      path: "/datasets/{dataset}/imports",
      summary: "Import a prefix of any S3-compatible store",
      description: "Each file gets a job whose `parent` is this one, which ends when they all have.",
      body: In.ImportRequestSchema,
      status: 202,
      result: JobSchema,
    },
    async ({ env, tenant, id, body: { credentials, ...input }, operation }) => {
      const fault = input.endpoint === undefined ? null : addressFault(input.endpoint, env.ALLOWED_ORIGINS);
      if (fault !== null) throw new Problem(400, "address-not-allowed", fault);
      const least = priceOf(pricesFor(env, tenant), "shape", 1);
      if (tenant.balance < least) throw noCredit("an import", least);
      const job = newJob(id, operation, "import", input);
      const keeping = sql`UPDATE jobs SET credentials = ${JSON.stringify(credentials ?? null)} WHERE id = ${job.id}`;
      await admitOnce(env, job, [creatingDataset(id), keeping]);
      return describeJob(await requireJob(env, tenant.id, job.id));
    },
  ),
];
