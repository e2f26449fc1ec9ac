import { readFileSync, writeFileSync } from "node:fs";

export interface ProcessUsage {
  /** Of all threads, so the compiler's and the garbage collector's count too. */
  cpuSeconds: number;
  /** Resident memory when the measurement began. */
  startBytes: number;
  /** The most resident memory since then: heap, typed arrays, wasm and the runtime itself. */
  peakBytes: number;
}

/** Starts to measure a process through Linux's /proc. Call the result to read the meter. */
export function meterProcess(pid: number): () => ProcessUsage {
  // Resets the high-water mark to the present size; see proc_pid_clear_refs(5).
  writeFileSync(`/proc/${pid}/clear_refs`, "5");
  const startBytes = statusBytes(pid, "VmRSS");
  const startSeconds = cpuSeconds(pid);
  return (): ProcessUsage => ({
    cpuSeconds: cpuSeconds(pid) - startSeconds,
    startBytes,
    peakBytes: statusBytes(pid, "VmHWM"),
  });
}

function statusBytes(pid: number, field: string): number {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  return 1024 * Number(new RegExp(`^${field}:\\s*(\\d+) kB`, "m").exec(status)?.[1]);
}

/** User and system time are fields 14 and 15, in hundredths of a second. The name before them may hold spaces. */
function cpuSeconds(pid: number): number {
  const status = readFileSync(`/proc/${pid}/stat`, "utf8");
  const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
