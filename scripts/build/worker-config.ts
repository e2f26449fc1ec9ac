import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { BuiltConfig } from "../../src/local/built-worker.ts";
import type { Migration } from "../../src/local/private-protocol.ts";
import { ROOT } from "./step.ts";
import { QUIET_WRANGLER } from "./tools.ts";

export const MIGRATIONS = "infra/migrations";

/** Converts wrangler.toml and the migrations for the local host, which then needs no wrangler of its own. */
export async function writeWorkerConfig(output: string): Promise<void> {
  Object.assign(process.env, QUIET_WRANGLER);
  const wrangler = await import("wrangler");
  const { convertV4MiniflareOptions } = await import("miniflare");

  // Not the path itself: that would read a developer's secrets from .dev.vars into the package.
  const source = wrangler.unstable_readConfig({ config: join(ROOT, "wrangler.toml") });
  const { workerOptions } = wrangler.unstable_getMiniflareWorkerOptions(source);
  const options = { ...workerOptions, bindings: source.vars, modulesRules: undefined };
  const { workers } = convertV4MiniflareOptions({
    workers: [{ ...options, name: source.name, modules: true, script: "" }],
  });
  const { manifest: _manifest, ...worker } = workers[0].config;
  if (worker.assets) worker.assets.directory = relative(ROOT, worker.assets.directory).replaceAll("\\", "/");

  const migrations = readdirSync(join(ROOT, MIGRATIONS))
    .filter((name) => name.endsWith(".sql"))
    .sort()
    .map((name): Migration => {
      return { name, statements: wrangler.unstable_splitSqlQuery(readFileSync(join(ROOT, MIGRATIONS, name), "utf8")) };
    });
  mkdirSync(dirname(join(ROOT, output)), { recursive: true });
  writeFileSync(join(ROOT, output), JSON.stringify({ worker, migrations } satisfies BuiltConfig, null, 2));
}
