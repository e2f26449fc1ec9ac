import { CommanderError } from "commander";
import { printable } from "./text.ts";

export const EXIT_FAILED = 1;
const EXIT_USAGE = 2;

/** The command itself is wrong, so nothing was started. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** Classes whose message is written for the user. Any other is a bug, unless it comes from the system. */
const EXPECTED = ["UsageError", "InputError", "SolverError", "ApiError"];

export function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  return error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (EXPECTED.includes(error.name) || "syscall" in error) return printable(error.message);
  // How `fetch` reports a server that is down.
  if (error instanceof TypeError && error.cause instanceof Error) {
    return `the service cannot be reached: ${error.cause.message || (error.cause as NodeJS.ErrnoException).code}`;
  }
  return error.stack ?? error.message;
}
