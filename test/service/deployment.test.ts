import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { UPLOAD_ROOT } from "../../src/service/ingest/sources.ts";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

it("has Terraform create exactly the resources that wrangler.toml binds", () => {
  const namesIn = (text, pattern) => new Set([...text.matchAll(pattern)].map(([, name]) => name));
  const bound = namesIn(read("wrangler.toml"), /^(?:queue|dead_letter_queue|bucket_name|database_name) = "(.+)"/gm);
  expect(bound.size).toBe(4);
  expect(namesIn(read("infra/main.tf"), /"(smoothshape[\w-]*)"/g)).toEqual(bound);
  expect(read("infra/main.tf")).toContain(`prefix  = "${UPLOAD_ROOT}"`);
});
