import { constants } from "node:os";

/** Makes Ctrl-C and its kin print a last line and exit. Exiting kills the host's processes, which loses no work. */
export function exitOnSignal(farewell: () => string): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.prependListener(signal, () => {
      // On a terminal, the cursor stands after the progress bar or the echoed ^C.
      process.stderr.write(`${process.stderr.isTTY ? "\n" : ""}${farewell()}\n`);
      process.exit(128 + constants.signals[signal]);
    });
  }
}
