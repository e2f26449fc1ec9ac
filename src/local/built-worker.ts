import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { MiniflareWorkerConfig } from "miniflare";
import type { Migration } from "./private-protocol.ts";

/** This module runs from src/local and, bundled, from dist/cli. Both are two levels down. */
const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** dist/worker.json: wrangler.toml in Miniflare's terms, with paths relative to the package. */
export interface BuiltConfig {
  worker: Omit<MiniflareWorkerConfig, "manifest">;
  migrations: Migration[];
}

type Manifest = NonNullable<MiniflareWorkerConfig["manifest"]>;

export interface BuiltWorker {
  config: MiniflareWorkerConfig;
  migrations: Migration[];
}

/** The very bundle that `wrangler deploy` uploads, with its bindings. */
export function loadBuiltWorker(): BuiltWorker {
  const { worker, migrations }: BuiltConfig = JSON.parse(readFileSync(join(PACKAGE_ROOT, "dist/worker.json"), "utf8"));
  const modulesRoot = join(PACKAGE_ROOT, "dist/worker");
  const modules: Manifest["modules"] = {};
  for (const name of readdirSync(modulesRoot)) {
    const contents = readFileSync(join(modulesRoot, name));
    if (name.endsWith(".wasm")) modules[name] = { type: "wasm", contents };
    if (name.endsWith(".js")) modules[name] = { type: "esm", contents: contents.toString() };
  }
  const assets = worker.assets && { ...worker.assets, directory: join(PACKAGE_ROOT, worker.assets.directory) };
  return { config: { ...worker, assets, manifest: { mainModule: "index.js", modulesRoot, modules } }, migrations };
}

/** The path of one of the host's own scripts, which are built apart because each is loaded by another runtime. */
export function localScript(name: "front" | "bucket" | "simulator" | "plugin" | "reaper"): string {
  return join(PACKAGE_ROOT, "dist/local", `${name}.js`);
}
