/** How the local bucket is shared and watched. The service names here are Miniflare's, whose version is pinned. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Service } from "miniflare";
import { localScript } from "./built-worker.ts";
import type { Wiring } from "./plugin.ts";
import { SECRET_HEADER } from "./private-protocol.ts";
import type { Binding } from "./runtime.ts";

/** Every R2 binding and the S3 endpoint reach the simulator through this service. */
const SIMULATOR_ENTRY = "r2:bucket:entry";
const SIMULATOR = { serviceName: "r2:bucket", className: "R2BucketObject" };
const SIMULATOR_DISK = "r2:storage";

export interface NotificationRule {
  bucket: string;
  prefix: string;
  queue: string;
}

function wired(wiring: Wiring): Binding {
  return { type: "unsafe:wiring", wiring, dev: { plugin: { package: localScript("plugin"), name: "wiring" } } };
}

/**
 * A binding that takes R2's wire protocol. It also replaces the simulator's entry with one that sends event
 * notifications, provided that its Worker is listed before any Worker with an R2 binding.
 */
export function notifyingBucket({ bucket, prefix, queue }: NotificationRule, compatibilityDate: string): Binding {
  const worker = {
    compatibilityDate,
    modules: [{ name: "bucket.js", esModule: readFileSync(localScript("bucket"), "utf8") }],
    bindings: [
      { name: "SIMULATOR", durableObjectNamespace: SIMULATOR },
      { name: "QUEUE", queue: { name: `queues:queue:${queue}` } },
      { name: "BUCKET_NAME", text: bucket },
      { name: "PREFIX", text: prefix },
    ],
  };
  const services = [{ name: SIMULATOR_ENTRY, worker }, simulator()];
  return wired({ binding: { service: { name: SIMULATOR_ENTRY } }, services });
}

/** The service as Miniflare defines it, and on the same files, but with `workers/simulator.ts` round its code. */
function simulator(): Service {
  const original = new URL(
    "workers/r2/bucket.worker.js",
    pathToFileURL(createRequire(import.meta.url).resolve("miniflare")),
  );
  const { serviceName, className } = SIMULATOR;
  const worker = {
    compatibilityDate: "2023-07-24",
    compatibilityFlags: ["nodejs_compat", "experimental"],
    modules: [
      { name: "simulator.js", esModule: readFileSync(localScript("simulator"), "utf8") },
      { name: "r2-bucket.js", esModule: readFileSync(original, "utf8") },
    ],
    durableObjectNamespaces: [{ className, uniqueKey: `miniflare-${className}` }],
    durableObjectStorage: { localDisk: SIMULATOR_DISK },
    bindings: [{ name: "MINIFLARE_BLOBS", service: { name: SIMULATOR_DISK } }],
  };
  return { name: serviceName, worker };
}

/** A real R2 binding whose requests go to another process's `notifyingBucket`. */
export function remoteBucket(address: string, secret: string): Binding {
  const name = "smoothshape:bucket";
  const external = { address, http: { injectRequestHeaders: [{ name: SECRET_HEADER, value: secret }] } };
  return wired({ binding: { r2Bucket: { name } }, services: [{ name, external }] });
}
