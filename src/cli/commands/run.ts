import { counted } from "../../formats/limits.ts";
import { EXIT_FAILED } from "../failure.ts";
import { createProgress } from "../run/progress.ts";
import { type RunFlags, runRequest } from "../run/request.ts";
import { runDataset } from "../run/run-dataset.ts";
import { commandLine } from "../shell.ts";
import { exitOnSignal } from "../signals.ts";
import { formatDuration } from "../text.ts";

export async function run(inputs: string[], { json, ...flags }: RunFlags & { json?: boolean }): Promise<void> {
  const request = runRequest(inputs, flags);
  const kept = request.url === undefined ? "Finished work is kept." : "The deployment goes on with the uploaded files.";
  exitOnSignal(() => `Stopped. ${kept} To resume, run the same command:\n  ${commandLine(process.argv.slice(2))}`);
  const summary = await runDataset(request, createProgress(process.stderr));

  const [fitted, failed] = ["succeeded", "failed"].map(
    (wanted) => summary.shapes.filter(({ status }) => status === wanted).length,
  );
  const made = `${counted(fitted, "shape")} and ${counted(summary.matches.length, "pair")}`;
  const failures = failed > 0 ? `; ${counted(failed, "input")} failed` : "";
  console.error(`${made} in ${formatDuration(process.uptime())}${failures}. Results are in ${request.out}`);
  if (json) console.log(JSON.stringify(summary, null, 2));
  if (summary.status === "failed") process.exitCode = EXIT_FAILED;
}
