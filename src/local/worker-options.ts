/** The Workers that make up the local host, derived from the deployed Worker's own configuration. */
import { readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { MiniflareWorkerConfig, WorkerOptions } from "miniflare";
import { notifyingBucket, remoteBucket } from "./bucket-wiring.ts";
import { type BuiltWorker, localScript } from "./built-worker.ts";
import type { Credentials } from "./credentials.ts";
import { type Binding, LOOPBACK } from "./runtime.ts";

/** The rule that infra/ sets on the real bucket. */
const UPLOADS_PREFIX = "uploads/";

/** The bindings in wrangler.toml that the host has a hand in. */
interface KnownBindings {
  BUCKET: { type: "r2"; name: string };
  DB: Binding;
  UPLOADS: { name: string };
  COMPUTE: { exportName: string };
}

export function bindingsOf(config: MiniflareWorkerConfig): KnownBindings {
  return config.env as unknown as KnownBindings;
}

export interface AppSettings {
  vars: Record<string, string>;
  s3: Credentials["s3"];
  compute(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** The Worker itself: API, queues and Workflows. Its chunks go elsewhere, so it stays responsive. */
export function appWorker(config: MiniflareWorkerConfig, { vars, s3, compute }: AppSettings): WorkerOptions {
  const env = { ...config.env, ...textBindings(vars) };
  env.BUCKET = { ...bindingsOf(config).BUCKET, dev: { experimentalS3Credentials: s3 } };
  env.COMPUTE = { type: "node-handler", handler: compute };
  return { config: { ...config, env } };
}

/** The same bundle again, with the bucket of the process at `address` and no other binding. */
export function computeWorker(config: MiniflareWorkerConfig, address: string, secret: string): MiniflareWorkerConfig {
  const { name, compatibilityDate, compatibilityFlags, manifest } = config;
  const env = { BUCKET: remoteBucket(address, secret) };
  return { name, compatibilityDate, compatibilityFlags, manifest, env };
}

export function frontWorker(
  { config: app, migrations }: BuiltWorker,
  privatePort: number,
  secret: string,
): WorkerOptions {
  const { BUCKET, DB, UPLOADS } = bindingsOf(app);
  const rule = { bucket: BUCKET.name, prefix: UPLOADS_PREFIX, queue: UPLOADS.name };
  const contents = readFileSync(localScript("front"), "utf8");
  const config: MiniflareWorkerConfig = {
    name: "front",
    compatibilityDate: app.compatibilityDate,
    manifest: { mainModule: "front.js", modules: { "front.js": { type: "esm", contents } } },
    env: {
      APP: { type: "worker", worker: app.name },
      STORAGE: notifyingBucket(rule, app.compatibilityDate),
      DB,
      ...textBindings({ SECRET: secret, LAST_MIGRATION: migrations[migrations.length - 1].name }),
    },
  };
  return { config, dev: { unsafeDirectSockets: [{ host: LOOPBACK, port: privatePort, entrypoint: "Private" }] } };
}

function textBindings(vars: Record<string, string>): Record<string, Binding> {
  return Object.fromEntries(Object.entries(vars).map(([name, value]) => [name, { type: "text", value }]));
}
