/** A client for the service behind an output folder, whether that is a local host or a deployment. */
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors.ts";
import { lockFolder } from "../local/folder-lock.ts";
import type { Host, HostOptions } from "../local/host.ts";
import { AdminClient, ApiError, Client } from "../service/client.ts";
import { UsageError } from "./failure.ts";
import { readState, stateFolder, updateState } from "./run-state.ts";

export type LocalOptions = Omit<HostOptions, "dataDirectory" | "onLog" | "vars">;

export interface Session {
  client: Client;
  url: string;
  key: string;
  /** Present if this process runs it. */
  host?: Host;
  close(): Promise<void>;
}

const TENANT = "local";

/** Locks the folder, which it creates if need be, until the session is closed. */
export async function startSession(out: string, url: string | undefined, options: LocalOptions): Promise<Session> {
  const key = url === undefined ? undefined : deploymentKey();
  const folder = stateFolder(out);
  mkdirSync(out, { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  writeFileSync(join(folder, ".gitignore"), "*\n");
  if (url === undefined || key === undefined) return startLocal(out, options);
  const unlock = lockFolder(folder);
  return { ...clientSession(url, key), close: async () => unlock() };
}

/** For reading the latest run. If another command is hosting the folder, its host is used. */
export async function joinRun(out: string, options: LocalOptions): Promise<Session & { dataset: string }> {
  const { datasets, hostUrl, key } = readState(out);
  if (datasets.length === 0) throw new UsageError(`${out} holds no run. Give the folder that --out named`);
  const [{ name: dataset, url }] = datasets;
  if (url !== undefined) return { ...clientSession(url, deploymentKey()), dataset };
  try {
    return { ...(await startLocal(out, options)), dataset };
  } catch (error) {
    if (!(error instanceof InputError && error.code === "folder-in-use" && hostUrl && key)) throw error;
    return { ...clientSession(hostUrl, key), dataset };
  }
}

/** Asks one thing of the latest run. */
export async function withRun<T>(out: string, ask: (client: Client, dataset: string) => Promise<T>): Promise<T> {
  const { client, dataset, close } = await joinRun(out, { jobs: 1 });
  try {
    return await ask(client, dataset);
  } finally {
    await close();
  }
}

function clientSession(url: string, key: string): Session {
  return { client: new Client({ url, key }), url, key, close: async () => {} };
}

function deploymentKey(): string {
  const key = process.env.SMOOTHSHAPE_API_KEY?.trim();
  if (!key) throw new UsageError("set SMOOTHSHAPE_API_KEY to your key for the deployment");
  return key;
}

async function startLocal(out: string, options: LocalOptions): Promise<Session> {
  const { startHost } = await import("../local/host.ts");
  const log = join(stateFolder(out), "worker.log");
  const host = await startHost({
    ...options,
    dataDirectory: stateFolder(out),
    // The only tenant is the user, who may import from any store that they can reach.
    vars: { ALLOWED_ORIGINS: "*" },
    onLog: (line) => appendFileSync(log, `${line}\n`),
  });
  try {
    const key = readState(out).key ?? (await createKey(host));
    updateState(out, { key, hostUrl: host.url });
    return { ...clientSession(host.url, key), host, close: host.stop };
  } catch (error) {
    await host.stop();
    throw error;
  }
}

async function createKey({ url, adminKey }: Host): Promise<string> {
  const admin = new AdminClient({ url, key: adminKey });
  try {
    return (await admin.createTenant({ id: TENANT, name: TENANT, unlimited: true })).key;
  } catch (error) {
    // An earlier run was killed before it had saved the key.
    if (!(error instanceof ApiError && error.status === 409)) throw error;
    return (await admin.createKey(TENANT)).key;
  }
}
