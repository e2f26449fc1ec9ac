/** Builds dist/, skipping each step whose inputs have not changed. Name steps to build only those. */
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT, runIfStale, type Step } from "./build/step.ts";
import { bundle, runScript } from "./build/tools.ts";
import { MIGRATIONS, writeWorkerConfig } from "./build/worker-config.ts";

function sourcesExcept(...folders: string[]): string[] {
  return readdirSync(join(ROOT, "src"))
    .filter((name) => !folders.includes(name))
    .map((name) => `src/${name}`);
}

const kernels: Step = {
  name: "kernels",
  inputs: ["src/linalg/assembly", "scripts/build-kernels.ts"],
  output: "src/linalg/generated",
  run: () => runScript("scripts/build-kernels.ts"),
};

const worker: Step = {
  name: "worker",
  inputs: ["wrangler.toml", "functions", ...sourcesExcept("local", "cli", "web", "example", "index.ts")],
  output: "dist/worker",
  run(): void {
    runScript("node_modules/wrangler/bin/wrangler.js", "deploy", "--dry-run", "--outdir", this.output);
    for (const name of ["README.md", "index.js.map"]) rmSync(join(ROOT, this.output, name), { force: true });
  },
};

const config: Step = {
  name: "config",
  inputs: ["wrangler.toml", MIGRATIONS],
  output: "dist/worker.json",
  run: () => writeWorkerConfig(config.output),
};

const local: Step = {
  name: "local",
  inputs: ["src/local"],
  output: "dist/local",
  run: () =>
    bundle({
      entryPoints: ["workers/front.ts", "workers/bucket.ts", "plugin.ts", "reaper.ts"].map(
        (file) => `src/local/${file}`,
      ),
      entryNames: "[name]",
      external: ["cloudflare:workers", "node:*"],
      outdir: local.output,
    }),
};

const steps = [kernels, worker, config, local];
const wanted = process.argv.slice(2);
try {
  for (const step of steps) {
    if (wanted.length > 0 && !wanted.includes(step.name)) continue;
    if (await runIfStale(step)) console.error(`Built ${step.output}`);
  }
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
