import { CommanderError } from "commander";
import { exitCodeOf, messageOf } from "./failure.ts";
import { createProgram } from "./program.ts";

// As in `smoothshape ... | head`: the reader has seen enough, and the work goes on.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  // Commander has printed its own.
  if (!(error instanceof CommanderError)) console.error(`smoothshape: ${messageOf(error)}`);
  process.exitCode = exitCodeOf(error);
}
