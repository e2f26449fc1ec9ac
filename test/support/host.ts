import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadBuiltWorker } from "../../src/local/built-worker.ts";
import { type Host, type HostOptions, startHost as start } from "../../src/local/host.ts";

export type { Host };

export interface TestHostOptions extends Partial<HostOptions> {
  /** Source of a module that runs in the Worker's place, in every process. It can import the Worker as "./index.js". */
  wrapper?: string;
}

/**
 * The built Worker on the real local runtime. `stop` ends its processes with SIGKILL. Without `dataDirectory` it gets
 * a folder that `stop` removes.
 */
export async function startHost({ wrapper, ...options }: TestHostOptions = {}): Promise<Host> {
  const worker = loadBuiltWorker();
  const { manifest } = worker.config;
  if (wrapper !== undefined && manifest !== undefined) {
    manifest.mainModule = "wrapper.js";
    manifest.modules["wrapper.js"] = { type: "esm", contents: wrapper };
  }
  const dataDirectory = options.dataDirectory ?? mkdtempSync(join(tmpdir(), "smoothshape-test-"));
  const host = await start({ jobs: 1, worker, ...options, dataDirectory });
  const stop = async () => {
    await host.stop();
    if (options.dataDirectory === undefined) rmSync(dataDirectory, { recursive: true, force: true });
  };
  return { ...host, stop };
}
