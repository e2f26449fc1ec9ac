/**
 * Usage: node scripts/setup.js SCRIPT [ARGUMENT...]
 *
 * Installs the locked dependencies if they are missing or out of date, and then runs a script under Node 22. It works
 * on a fresh clone with Node 20, where the pinned Node is not on the PATH until the install has finished.
 */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { relaunch } from "../bin/modern-node.js";

const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * @param {string} path
 * @returns {any}
 */
function readJson(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), "utf8")) : undefined;
}

/** @returns {boolean} */
function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const { packages } = readJson("package-lock.json");
  return Object.keys({ ...dependencies, ...devDependencies })
    .map((name) => `node_modules/${name}`)
    .every((folder) => readJson(`${folder}/package.json`)?.version === packages[folder].version);
}

if (!isInstalled()) {
  console.error("Installing dependencies...");
  // None of them needs its install script. The includes hold even with NODE_ENV=production.
  const command =
    "npm ci --no-global --ignore-scripts --include=dev --include=optional --no-audit --no-fund --loglevel=error";
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ["ignore", process.stderr, "inherit"] });
  if (status !== 0) process.exit(status ?? 1);
}
const [script, ...parameters] = process.argv.slice(2);
relaunch(join(root, script), parameters);
