import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");

/** Each may import itself and those before it. Folders on one line may not import one another. */
const LAYERS = [
  ["errors.ts", "hidden-classes.ts", "option-rules.ts", "progress.ts"],
  ["linalg"],
  ["mesh"],
  ["subdivision"],
  ["formats"],
  ["fit"],
  ["scan", "spectral"],
  ["analysis"],
  ["match"],
  ["atlas"],
  ["index.ts"],
  ["example"],
  ["pipeline"],
  ["service"],
  ["local", "web"],
  ["cli"],
];
const layerOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));
const LIBRARY = layerOf("index.ts");
const PLATFORM = /^(node:|cloudflare:|miniflare|hono|@hono\/|@cloudflare\/)/;

/** Why the file at `path`, within src/, may not import `specifier`, or null if it may. */
function objection(path, specifier) {
  const part = path.split("/")[0];
  if (layerOf(part) < 0) return "its folder is in no layer";
  if (!specifier.startsWith(".")) {
    return layerOf(part) <= layerOf("pipeline") && PLATFORM.test(specifier) ? "it must not know the platform" : null;
  }
  const target = posix.join(posix.dirname(path), specifier).split("/")[0];
  if (target === part || target === "errors.ts") return null;
  if (target === "..") return layerOf(part) <= LIBRARY ? "it lies outside src" : null;
  return layerOf(target) >= 0 && layerOf(target) < layerOf(part) ? null : "it is not in an earlier layer";
}

function importsOf(source) {
  return [...source.matchAll(/(?:\bfrom|^import|\bimport\()\s*"([^"\n]+)"[;)]/gm)].map((match) => match[1]);
}

test("imports point one way, and the library knows nothing of Node or Workers", () => {
  const paths = readdirSync(join(ROOT, "src"), { recursive: true })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts") && !path.includes("generated/"));
  const imports = paths.flatMap((path) =>
    importsOf(readFileSync(join(ROOT, "src", path), "utf8")).map((specifier) => [path, specifier]),
  );
  expect(imports.length).toBeGreaterThan(paths.length);
  const broken = imports.filter(([path, specifier]) => objection(path, specifier) !== null);
  expect(broken.map(([path, name]) => `${path} imports ${name}, but ${objection(path, name)}`)).toEqual([]);
});

test.each([
  ["mesh/a.ts", 'import type { X } from "../fit/x.ts";'],
  ["scan/stage/a.ts", 'export { x } from "../../spectral/x.ts";'],
  ["match/a.ts", 'const x = await import("../pipeline/x.ts");'],
  ["fit/a.ts", 'import "node:fs";'],
  ["unlisted/a.ts", 'import { x } from "./x.ts";'],
])("%s may not hold %s", (path, source) => {
  expect(importsOf(source).map((specifier) => objection(path, specifier))).toEqual([expect.any(String)]);
});
