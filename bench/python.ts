import { execFile, spawnSync } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { onOneCore } from "./one-core.ts";
import { Unavailable } from "./section.ts";

/** Debian's packages belong to the system's interpreter, which need not be the first on the PATH. */
const INTERPRETERS = ["python3", "/usr/bin/python3"];
const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };

/**
 * Runs a script on one core, and returns the JSON of the last line that it prints.
 * @param script From the bench folder.
 * @param modules What it imports besides NumPy. Throws `Unavailable` if no interpreter has them.
 */
export async function runPython<Result>(script: string, modules: string[], parameters: string[]): Promise<Result> {
  const [command, ...rest] = onOneCore([interpreterWith(modules), join(import.meta.dirname, script), ...parameters]);
  const env = { ...process.env, ...ONE_THREAD, PYTHONDONTWRITEBYTECODE: "1" };
  const { stdout } = await promisify(execFile)(command, rest, { env, maxBuffer: 2 ** 28 });
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "");
}

function interpreterWith(modules: string[]): string {
  const probe = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))";
  const found = INTERPRETERS.find((python) => spawnSync(python, ["-c", probe, "numpy", ...modules]).status === 0);
  if (found !== undefined) return found;
  const packages = modules.map((name) => `python3-${name}`).join(" ");
  throw new Unavailable(`Python's ${modules.join(" or ")} is missing. On Debian: apt-get install ${packages}`);
}
