import { resultKey, type Scope } from "../../pipeline/storage/keys.ts";
import type { Environment } from "../environment.ts";
import { Problem } from "../problem.ts";

/** Streams a stored result. */
export async function download(env: Environment, key: string, contentType: string): Promise<Response> {
  const object = await requireObject(env, key);
  return new Response(object.body, { headers: { "content-type": contentType, etag: object.httpEtag } });
}

export async function requireObject(env: Environment, key: string): Promise<R2ObjectBody> {
  const object = await env.BUCKET.get(key);
  if (object !== null) return object;
  throw new Problem(
    409,
    "result-missing",
    "the result is no longer in the bucket; delete the shape and upload it again",
  );
}

export async function readReport<Report extends object>(env: Environment, scope: Scope): Promise<Report> {
  return (await requireObject(env, resultKey(scope, "report.json"))).json();
}
