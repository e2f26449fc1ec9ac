/** Deploys to Cloudflare: resources, then migrations, then the Worker. `--dry-run` contacts nothing. */
import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";

const USAGE = `Usage: npm run deploy -- [--dry-run] [--secrets-file FILE]

Needs terraform on the PATH, and CLOUDFLARE_ACCOUNT_ID and CLOUDFLARE_API_TOKEN in the environment.
  --dry-run            bundle and check the Worker, and print the other commands without running them
  --secrets-file FILE  lines of NAME=value: ADMIN_KEY, S3_ACCESS_KEY_ID and S3_SECRET_ACCESS_KEY`;

const ROOT = join(import.meta.dirname, "..");
const WRANGLER = "node_modules/wrangler/bin/wrangler.js";

function exitWith(message: string, code: number): never {
  console.error(message);
  process.exit(code);
}

function readFlags(): { "dry-run"?: boolean; "secrets-file"?: string; help?: boolean } {
  const flag = { type: "boolean" } as const;
  try {
    return parseArgs({ options: { "dry-run": flag, "secrets-file": { type: "string" }, help: flag } }).values;
  } catch (error) {
    exitWith(`${(error as Error).message}\n\n${USAGE}`, 2);
  }
}

function run(command: string[]): void {
  console.log(`> ${command.join(" ")}`);
  const program = command[0] === "node" ? process.execPath : command[0];
  const { status, error } = spawnSync(program, command.slice(1), { cwd: ROOT, stdio: "inherit" });
  if (error) exitWith(`${command[0]} could not be started: ${error.message}`, 1);
  if (status !== 0) exitWith("The deployment stopped here. Mend the cause and run it again.", 1);
}

const { "dry-run": isDryRun, "secrets-file": secretsFile, help } = readFlags();
if (help) exitWith(USAGE, 0);
const { CLOUDFLARE_ACCOUNT_ID, CLOUDFLARE_API_TOKEN, INIT_CWD = "." } = process.env;
if (!isDryRun && !(CLOUDFLARE_ACCOUNT_ID && CLOUDFLARE_API_TOKEN)) exitWith(USAGE, 2);

const account = CLOUDFLARE_ACCOUNT_ID ?? "ACCOUNT_ID";
const deploy = [
  ...["node", WRANGLER, "deploy", "--var", `S3_ENDPOINT:https://${account}.r2.cloudflarestorage.com`],
  ...(secretsFile === undefined ? [] : ["--secrets-file", resolve(INIT_CWD, secretsFile)]),
];
const remoteCommands = [
  ["terraform", "-chdir=infra", "init"],
  ["terraform", "-chdir=infra", "apply", `-var=account_id=${account}`],
  // The old Worker runs on the new schema for a moment, so a migration may only add.
  ["node", WRANGLER, "d1", "migrations", "apply", "DB", "--remote"],
  deploy,
];

run(["node", "scripts/build.ts"]);
if (isDryRun) run([...deploy, "--dry-run"]);
for (const command of remoteCommands) {
  if (isDryRun) console.log(`Would run: ${command.join(" ")}`);
  else run(command);
}
