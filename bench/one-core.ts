import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { Unavailable } from "./section.ts";

/** A command line that confines a program, with all its threads and children, to one core. */
export function onOneCore(command: string[]): string[] {
  return ["taskset", "--cpu-list", firstCore(), ...command];
}

/** Confines a running process, with all its threads, to one core. */
export function pinToOneCore(pid: number): void {
  spawnSync("taskset", ["--all-tasks", "--cpu-list", "--pid", firstCore(), String(pid)]);
}

function firstCore(): string {
  if (spawnSync("taskset", ["--version"]).status !== 0) throw new Unavailable("taskset, from util-linux, is missing");
  return /^Cpus_allowed_list:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))?.[1] ?? "0";
}
