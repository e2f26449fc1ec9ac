import type { Environment } from "../src/service/environment.ts";
import { sweep } from "../src/service/sweep.ts";

export async function scheduledSweep(_controller: ScheduledController, env: Environment): Promise<void> {
  await sweep(env);
}
