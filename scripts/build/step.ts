import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

/** One part of the build. Paths are files or folders, relative to the repository. */
export interface Step {
  name: string;
  inputs: string[];
  /** Deleted before each run, so that nothing stale is left in it. */
  output: string;
  run(): Promise<void> | void;
}

/** Runs a step unless its inputs have the content that they had when it last succeeded. Returns whether it ran. */
export async function runIfStale(step: Step): Promise<boolean> {
  const stampPath = join(ROOT, "dist/.stamps", step.name);
  const stamp = digestFiles([...step.inputs, "package-lock.json", "scripts/build"]);
  const output = join(ROOT, step.output);
  if (existsSync(output) && existsSync(stampPath) && readFileSync(stampPath, "utf8") === stamp) return false;
  rmSync(stampPath, { force: true });
  rmSync(output, { recursive: true, force: true });
  await step.run();
  mkdirSync(dirname(stampPath), { recursive: true });
  writeFileSync(stampPath, stamp);
  return true;
}

function digestFiles(paths: string[]): string {
  const hash = createHash("sha256");
  for (const path of paths.flatMap(filesUnder)) hash.update(`${path}\0`).update(readFileSync(join(ROOT, path)));
  return hash.digest("hex");
}

function filesUnder(path: string): string[] {
  const status = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!status?.isDirectory()) return status ? [path] : [];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}
