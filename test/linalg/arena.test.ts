import { expect, test } from "vitest";
import { Arena } from "../../src/linalg/arena.ts";

test("allocations are aligned, apart, and zeroed when their room is reused", () => {
  const arena = new Arena(1000);
  const kept = arena.i32([1, 2, 3]);
  const offset = arena.scoped(() => arena.f64(5).fill(7).byteOffset);
  const reused = arena.f32(10);
  expect(offset % 16).toBe(0);
  expect(reused.byteOffset).toBe(offset);
  expect([...reused]).toEqual(Array(10).fill(0));
  expect([...kept]).toEqual([1, 2, 3]);
});

test("a full arena refuses more", () => {
  expect(() => new Arena(1000).f64(1e6)).toThrow(RangeError);
});
