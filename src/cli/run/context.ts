import type { Client } from "../../service/client.ts";
import type { OutputFolder } from "./output-folder.ts";
import type { Poller } from "./poller.ts";
import type { Progress } from "./progress.ts";
import type { RunRequest } from "./request.ts";

/** What the phases of a run share. */
export interface RunContext {
  request: RunRequest;
  client: Client;
  dataset: string;
  output: OutputFolder;
  poller: Poller;
  progress: Progress;
}
