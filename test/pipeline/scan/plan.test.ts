import { expect, test } from "vitest";
import { scanPlan } from "../../../src/pipeline/scan/plan.ts";
import { BLOCK_VERTICES, writeInputBlock } from "../../../src/pipeline/shape/input-blocks.ts";
import { readRecord } from "../../../src/pipeline/storage/container.ts";
import { workKey } from "../../../src/pipeline/storage/keys.ts";
import { reconstructScan } from "../../../src/scan/reconstruct.ts";
import { cloudOf, onTorus, scatter, withNoise } from "../../support/clouds.ts";
import { MemoryStore } from "../../support/memory-store.ts";
import { runInStore } from "../../support/pipeline.ts";
import { computedSteps, runFile } from "../shape/fixtures.ts";

test("chunks give the library's result to the bit, and redo only a lost checkpoint", async () => {
  // An organised scan, mostly of missing points, with too many blocks for one chunk.
  const points = withNoise(scatter(1200, onTorus), 0.005);
  const store = new MemoryStore();
  const shape = { tenant: "tenant", id: "scan" };
  for (let block = 0; block < 6; block++) {
    const positions = new Float64Array(3 * BLOCK_VERTICES).fill(Number.NaN);
    positions.set(points.slice(200 * block, 200 * (block + 1)).flat());
    await writeInputBlock(store, shape, block, { positions });
  }
  const job = { shape, input: { vertices: 6 * BLOCK_VERTICES }, options: { holes: "auto", controlVertices: 1700 } };
  const { result } = await runInStore(store, scanPlan, job);
  const { mesh, target, report } = reconstructScan(cloudOf(points));
  expect(result.report).toEqual(report);
  expect(await readRecord(store, result.meshKey)).toEqual(mesh);
  expect(await readRecord(store, result.targetKey)).toEqual(target);

  await store.delete(workKey(shape, "scan/implicit"));
  const again = await runInStore(store, scanPlan, job);
  expect(computedSteps(again)).toEqual(["poisson"]);
  expect(again.result).toEqual(result);
});

test("a cloud that is no surface fails with its file's name", async () => {
  const line = scatter(300, (u) => `${u} ${2 * u} 1`).join("\n");
  const outcome = await runFile("wire.xyz", line);
  expect(outcome).toMatchObject({ ok: false, cause: "input", code: "not-a-surface" });
  expect(outcome.message).toContain("wire.xyz");
});
