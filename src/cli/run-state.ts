import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../local/files.ts";
import { UsageError } from "./failure.ts";

/** A dataset that a run made, on this machine or, with `url`, in a deployment. */
export interface RunDataset {
  name: string;
  url?: string;
}

/** What `run` remembers about its output folder. */
export interface RunState {
  version: 1;
  /** Keeps this folder's datasets apart from those of others that use the same deployment. */
  id: string;
  /** The latest run's comes first. The others are deleted once a run has taken over their results. */
  datasets: RunDataset[];
  /** Every folder of results that may exist, relative to the output folder. No other is ever removed. */
  folders: string[];
  /** Of the local tenant. */
  key?: string;
  /** Of the local host that was started last. */
  hostUrl?: string;
}

export function stateFolder(out: string): string {
  return join(out, ".smoothshape");
}

function statePath(out: string): string {
  return join(stateFolder(out), "state.json");
}

export function readState(out: string): RunState {
  if (!existsSync(statePath(out))) return { version: 1, id: crypto.randomUUID(), datasets: [], folders: [] };
  const state: RunState = JSON.parse(readFileSync(statePath(out), "utf8"));
  if (state.version !== 1) throw new UsageError(`${out} was written by a later version of smoothshape`);
  return state;
}

/** Only for the holder of the folder's lock. */
export function updateState(out: string, change: Partial<RunState>): void {
  writeAtomically(statePath(out), JSON.stringify({ ...readState(out), ...change }), 0o600);
}
