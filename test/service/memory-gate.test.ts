import fc from "fast-check";
import { afterAll, expect, it, vi } from "vitest";
import { MemoryGate } from "../../src/service/compute/memory-gate.ts";

vi.useFakeTimers();
afterAll(() => vi.useRealTimers());

it("never runs more than its capacity at once, and runs everything, also after failures", async () => {
  const task = fc.record({ bytes: fc.integer({ min: 1, max: 96 }), duration: fc.nat(50), fails: fc.boolean() });
  const property = fc.asyncProperty(fc.array(task, { minLength: 1, maxLength: 15 }), async (tasks) => {
    const gate = new MemoryGate(96);
    let [used, peak] = [0, 0];
    const running = tasks.map(({ bytes, duration, fails }) =>
      gate.run(bytes, async () => {
        used += bytes;
        peak = Math.max(peak, used);
        await new Promise((resolve) => setTimeout(resolve, duration));
        used -= bytes;
        if (fails) throw new Error("failed");
      }),
    );
    const [results] = await Promise.all([Promise.allSettled(running), vi.runAllTimersAsync()]);
    expect(peak).toBeLessThanOrEqual(96);
    expect(results.map(({ status }) => status === "rejected")).toEqual(tasks.map(({ fails }) => fails));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it("shares its room, keeps the order of arrival, and outlives work that is torn down", async () => {
  const gate = new MemoryGate(96);
  const started = [];
  const neverEnding = (name, bytes) => gate.run(bytes, () => new Promise(() => started.push(name)));
  neverEnding("first", 40);
  neverEnding("second", 40);
  neverEnding("large", 90);
  neverEnding("small", 5);
  await vi.advanceTimersByTimeAsync(1000);
  expect(started).toEqual(["first", "second"]);
  vi.setSystemTime(Date.now() + 6 * 60_000);
  await vi.advanceTimersByTimeAsync(100);
  expect(started).toEqual(["first", "second", "large", "small"]);
});
