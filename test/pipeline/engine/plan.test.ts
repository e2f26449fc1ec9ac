import { expect, test } from "vitest";
import { InputError, SolverError } from "../../../src/errors.ts";
import { runPlan } from "../../../src/pipeline/engine/plan.ts";
import { runOnce } from "../../../src/pipeline/engine/receipt.ts";
import { readRecord, writeRecord } from "../../../src/pipeline/storage/container.ts";
import { MemoryStore } from "../../support/memory-store.ts";

const PROGRESS = { stage: "count", fraction: 0 };

/** A plan of four chunks, each of which doubles what the one before it stored. */
function doubling(store, fault = (_index) => {}) {
  const computed = [];
  const names = [];
  const chunk = {
    kind: "double",
    scope: () => ({ tenant: "t", id: "i" }),
    memory: () => 1,
    async run(store, index) {
      fault(index);
      const value = index === 0 ? 1 : 2 * (await readRecord(store, `value-${index - 1}`)).value;
      computed.push(index);
      await writeRecord(store, `value-${index}`, { value });
      return { output: value, work: 10 };
    },
  };
  async function plan(steps) {
    let value = 0;
    for (let index = 0; index < 4; index++) value = await steps.run(`double ${index}`, chunk, index, PROGRESS);
    return value;
  }
  function run(step, request) {
    names.push(step);
    return runOnce(store, chunk, request.input);
  }
  return { computed, names, result: runPlan(plan, null, run) };
}

test("a second run computes nothing and counts the same work", async () => {
  const store = new MemoryStore();
  expect(await doubling(store).result).toEqual({ ok: true, result: 8, work: 40 });
  const again = doubling(store);
  expect(await again.result).toEqual({ ok: true, result: 8, work: 40 });
  expect(again.computed).toEqual([]);
});

test("an object that rots under its old etag is recomputed alone, under new step names", async () => {
  const store = new MemoryStore();
  let rotted = false;
  const { result, computed, names } = doubling(store, (index) => {
    if (index !== 2 || rotted) return;
    store.objects.get("value-1").bytes[50] ^= 1;
    rotted = true;
  });
  expect(await result).toEqual({ ok: true, result: 8, work: 40 });
  expect(computed).toEqual([0, 1, 1, 2, 3]);
  expect(new Set(names).size).toBe(names.length);
});

test("a store that loses every write ends in a failure, not a loop", async () => {
  const store = new MemoryStore();
  const { result } = doubling(store, () => store.objects.clear());
  expect(await result).toMatchObject({ ok: false, code: "damaged-object" });
});

test.each([
  [new InputError("empty-file", "a.off is empty"), { cause: "input", code: "empty-file", message: "a.off is empty" }],
  [new SolverError("no convergence"), { cause: "solver", code: "solver-failed", message: "no convergence" }],
])("%s is a result, and is not tried again", async (error, failure) => {
  const { result, names } = doubling(new MemoryStore(), () => {
    throw error;
  });
  expect(await result).toEqual({ ok: false, ...failure });
  expect(names).toHaveLength(1);
});

test("any other error is thrown, for the Workflow to retry", async () => {
  const { result } = doubling(new MemoryStore(), () => {
    throw new Error("R2 is away");
  });
  await expect(result).rejects.toThrow("R2 is away");
});
