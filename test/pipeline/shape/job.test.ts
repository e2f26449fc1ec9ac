import { expect, test } from "vitest";
import { optionsSchema } from "../../../src/pipeline/options.ts";
import { shapeScope } from "../../../src/pipeline/shape/job.ts";

async function idOf({ tenant = "a", file = {}, options = {} }) {
  const files = [{ name: "one.off", key: "uploads/one.off", etag: "e1", size: 9, ...file }];
  return (await shapeScope({ tenant, files, options: optionsSchema.parse(options) })).id;
}

test("names, chunk sizes, matching and spelt-out defaults leave a shape's id alone", async () => {
  const id = await idOf({});
  expect(await idOf({ file: { name: "two.off", key: "elsewhere" } })).toBe(id);
  expect(await idOf({ options: { iterationsPerChunk: 1, match: "all" } })).toBe(id);
  expect(await idOf({ options: { eigenpairs: 200, controlVertices: 1700 } })).toBe(id);
});

test("tenant, content, zip entry and options each change it", async () => {
  const jobs = [
    {},
    { tenant: "b" },
    { file: { etag: "e2" } },
    { file: { entry: { offset: 0 } } },
    { options: { q: 2 } },
  ];
  expect(new Set(await Promise.all(jobs.map(idOf))).size).toBe(jobs.length);
});
