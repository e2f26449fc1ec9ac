import { paginateListObjectsV2, S3Client } from "@aws-sdk/client-s3";
import type { Host } from "../src/local/host.ts";

/** An ordinary S3 client, pointed at a local host's bucket. */
export function bucketClient({ s3: { endpoint, credentials } }: Host): S3Client {
  return new S3Client({
    endpoint,
    credentials,
    region: "auto",
    forcePathStyle: true,
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  });
}

export async function listObjects(host: Host, Prefix: string): Promise<{ key: string; size: number }[]> {
  const objects = [];
  for await (const page of paginateListObjectsV2({ client: bucketClient(host) }, { Bucket: host.s3.bucket, Prefix })) {
    objects.push(...(page.Contents ?? []).map(({ Key = "", Size = 0 }) => ({ key: Key, size: Size })));
  }
  return objects;
}
