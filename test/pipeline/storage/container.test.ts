import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeRecord, encodeRecord, readRecord, writeRecord } from "../../../src/pipeline/storage/container.ts";
import { DamagedObjectError } from "../../../src/pipeline/storage/object-store.ts";
import { MemoryStore } from "../../support/memory-store.ts";

const RECORD = {
  name: "ü",
  done: false,
  energies: [2.5, Infinity],
  mesh: { positions: new Float64Array([1, -2, 0.1]), quads: new Int32Array([0, -1, 7]) },
};

// Never regenerate this: it stands for the objects that are already in buckets.
const VERSION_1 =
  "U1NSQwEAAABDAQAAYWFjNzc1NTQ0ODBmNWQxMzc4N2U0Nzc0NmU0MjA3NzR7ImFycmF5cyI6W3sidHlwZSI6IkZsb2F0NjRBcnJh" +
  "eSIsImxlbmd0aCI6MywiZGlnZXN0IjoiMWQzYzVkOTRiNzI5NjlmZGY1ODAzNjk0NmVkOGQwNTYifSx7InR5cGUiOiJJbnQzMkFy" +
  "cmF5IiwibGVuZ3RoIjozLCJkaWdlc3QiOiI0ZThlMzA4ZTdiMGRmZmFjODg2MTMyMzUwN2I5OTBlMiJ9XSwicmVjb3JkIjoie1wi" +
  "bmFtZVwiOlwiw7xcIixcImRvbmVcIjpmYWxzZSxcImVuZXJnaWVzXCI6WzIuNSx7XCIkbnVtYmVyXCI6XCJJbmZpbml0eVwifV0s" +
  "XCJtZXNoXCI6e1wicG9zaXRpb25zXCI6e1wiJGFycmF5XCI6MH0sXCJxdWFkc1wiOntcIiRhcnJheVwiOjF9fX0ifQAAAAAAAADw" +
  "PwAAAAAAAADAmpmZmZmZuT8AAAAA/////wcAAAAAAAAA";

async function encode(record) {
  return new Uint8Array(Buffer.concat((await encodeRecord(record)).parts));
}

test("a record written by version 1 still opens", async () => {
  expect(await decodeRecord(new Uint8Array(Buffer.from(VERSION_1, "base64")))).toEqual(RECORD);
});

test("any plain record comes back exactly, NaN and negative zero included", async () => {
  const leaf = fc.oneof(fc.double(), fc.string(), fc.boolean(), fc.constant(null), fc.constant(-0));
  const array = fc.oneof(fc.float64Array(), fc.float32Array(), fc.int32Array(), fc.uint8Array(), fc.uint16Array());
  const record = fc.record({ a: leaf, b: fc.array(fc.record({ c: array, d: leaf })), e: array });
  const roundTrips = fc.asyncProperty(record, async (value) => {
    expect(await decodeRecord(await encode(value))).toEqual(value);
  });
  await fc.assert(roundTrips, { seed: 1, numRuns: 60 });
});

test("a view stores its own elements, and opens from an unaligned buffer", async () => {
  const bytes = await encode({ part: new Float64Array([1, 2, 3, 4]).subarray(1, 3) });
  const shifted = new Uint8Array([0, ...bytes]).subarray(1);
  expect(await decodeRecord(shifted)).toEqual({ part: new Float64Array([2, 3]) });
});

test("no flipped byte and no truncation gives a wrong record", async () => {
  const bytes = await encode(RECORD);
  let refused = 0;
  for (let at = 0; at < bytes.length; at++) {
    for (const damaged of [bytes.with(at, bytes[at] ^ 0x10), bytes.slice(0, at)]) {
      const outcome = await decodeRecord(damaged).catch((error) => error);
      if (outcome instanceof DamagedObjectError) refused++;
      else expect(outcome).toEqual(RECORD);
    }
  }
  // Only padding may go unnoticed.
  expect(refused).toBeGreaterThan(2 * bytes.length - 24);
});

test("reading a corrupt record removes it", async () => {
  const store = new MemoryStore();
  await writeRecord(store, "key", RECORD);
  store.objects.get("key").bytes[50] ^= 1;
  await expect(readRecord(store, "key")).rejects.toThrow(DamagedObjectError);
  expect(await store.head("key")).toBeNull();
});

test("data that JSON would lose is refused", async () => {
  await expect(encodeRecord({ seen: new Set([1]) })).rejects.toThrow("plain data");
});
