import { type ImportRequest, ImportRequestSchema } from "../../service/requests.ts";
import { UsageError } from "../failure.ts";

/** An import of s3://bucket/prefix, with the store and the credentials from the variables that AWS's own tools read. */
export function importRequest(address: string, env: NodeJS.ProcessEnv): ImportRequest {
  const [bucket, ...prefix] = address.slice("s3://".length).split("/");
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  const sessionToken = env.AWS_SESSION_TOKEN || undefined;
  const result = ImportRequestSchema.safeParse({
    bucket,
    prefix: prefix.join("/"),
    endpoint: env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined,
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined,
    credentials: accessKeyId ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
  });
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new UsageError(`${address}: ${path.join(".")}: ${message}`);
}
