import { runPlan } from "../../src/pipeline/engine/plan.ts";
import { optionsSchema } from "../../src/pipeline/options.ts";
import { runChunk } from "../../src/pipeline/run-chunk.ts";
import { shapePlan } from "../../src/pipeline/shape/plan.ts";

export async function upload(store, name, content) {
  const key = `uploads/tenant/dataset/${name}`;
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return { name, key, ...(await store.put(key, bytes)) };
}

/** Runs a plan as a Workflow does, through JSON. `steps` lists each step with its request, progress and result. */
export async function runInStore(store, plan, job, beforeStep = (_name) => {}) {
  const steps = [];
  const outcome = await runPlan(plan, job, async (name, request, progress) => {
    await beforeStep(name);
    const result = JSON.parse(JSON.stringify(await runChunk(store, JSON.parse(JSON.stringify(request)))));
    steps.push({ name, request, progress, result });
    return result;
  });
  return { ...outcome, steps };
}

export function runShape(store, files, options, beforeStep) {
  return runInStore(store, shapePlan, { tenant: "tenant", files, options: optionsSchema.parse(options) }, beforeStep);
}
