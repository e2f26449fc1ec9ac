import { AsyncLocalStorage } from "node:async_hooks";
import { type ChildProcess, spawn } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import { localScript } from "./built-worker.ts";

const observers = new AsyncLocalStorage<(pid: number) => void>();
const living = new Set<number>();
let reaper: ChildProcess | undefined;

/**
 * Calls `start`, and sees to it that no process which it spawns, now or later, outlives this one. Miniflare neither
 * does that nor tells workerd's process id.
 */
export function superviseChildren<T>(start: () => T, onSpawn: (pid: number) => void): T {
  if (reaper === undefined) {
    reaper = startReaper();
    subscribe("child_process", (message) => adopt((message as { process: ChildProcess }).process));
  }
  return observers.run(onSpawn, start);
}

function startReaper(): ChildProcess {
  // Detached, so that a signal to the whole group does not end it before the others.
  const child = spawn(process.execPath, [localScript("reaper")], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    windowsHide: true,
  });
  child.unref();
  // Losing the safety net is no reason to stop a run.
  (child.stdin as Socket).on("error", () => {}).unref();
  return child;
}

function adopt(child: ChildProcess): void {
  const onSpawn = observers.getStore();
  if (onSpawn === undefined) return;
  // The message comes from the constructor, just before the process gets its id.
  queueMicrotask(() => {
    const { pid } = child;
    if (pid === undefined) return;
    living.add(pid);
    tellReaper();
    onSpawn(pid);
    child.once("exit", () => {
      living.delete(pid);
      tellReaper();
    });
  });
}

function tellReaper(): void {
  reaper?.stdin?.write(`${JSON.stringify([...living])}\n`);
}
