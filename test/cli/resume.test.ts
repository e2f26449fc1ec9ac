import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { BIN, descendants, lumpObj, SMALL, survivors, until, workspace } from "../support/cli.ts";

const space = workspace();
const command = (out, ...more) => ["run", "in", "--out", out, ...SMALL, "--jobs", "2", ...more];
const results = (out) =>
  ["shapes/a/control.obj", "shapes/b/control.obj", "shapes/a/eigenvalues.txt", "matches/a__b/map.txt"].map((file) =>
    space.text(`${out}/${file}`),
  );

/** As under Node 20, where the command runs as the child of a launcher. */
const launcher = pathToFileURL(join(BIN, "../modern-node.js"));
const RELAUNCHED = ["-e", `import("${launcher}").then((m) => m.relaunch(process.argv[1], process.argv.slice(2)))`, BIN];

/** Signals the one process once the condition holds, and waits until none of its descendants is left. */
async function interrupt(running, condition, signal) {
  await until(condition);
  const children = descendants(running.child.pid);
  running.child.kill(signal);
  expect(children.filter(({ name }) => name.endsWith("workerd")).length).toBeGreaterThanOrEqual(2);
  const ended = await running.finished;
  await until(() => survivors(children).length === 0);
  return ended;
}

beforeAll(async () => {
  space.write("in/a.obj", lumpObj(0));
  space.write("in/b.obj", lumpObj(0.2));
  expect(await space.run(command("whole"))).toMatchObject({ status: 0 });
});

test("a run in single iterations, interrupted three times, gives the same bytes and repeats no finished chunk", async () => {
  const resumed = command("resumed", "--iterations-per-chunk", "1");
  const hasComputed = (count) => () => space.computed("resumed").length >= count;

  const stopped = await interrupt(space.start(resumed, { node: RELAUNCHED }), hasComputed(3), "SIGINT");
  expect(stopped.status).toBe(130);
  expect(stopped.stderr).toMatch(/To resume.*\n.*smoothshape.* run in --out resumed /);
  await interrupt(space.start(resumed), hasComputed(space.computed("resumed").length + 5), "SIGKILL");
  await interrupt(
    space.start(resumed, { node: RELAUNCHED }),
    () => existsSync(space.path("resumed/shapes")),
    "SIGKILL",
  );
  expect(existsSync(space.path("resumed/summary.json"))).toBe(false);

  expect(await space.run(resumed)).toMatchObject({ status: 0 });
  expect(results("resumed")).toEqual(results("whole"));
  const reports = ["a", "b"].map((name) => space.json(`resumed/shapes/${name}/report.json`));
  const fitChunks = reports.flatMap(({ chunks }) => chunks.filter(({ stage }) => stage === "fit")).length;
  expect(fitChunks).toBeGreaterThanOrEqual(reports[0].fit.iterations + reports[1].fit.iterations);
  // A chunk is logged after its receipt is written, so even those in flight are not logged twice.
  const isFit = (kind) => kind.includes("fit");
  expect(space.computed("resumed").filter(isFit).length).toBeGreaterThan(fitChunks / 2);
  expect(space.computed("resumed").filter(isFit).length).toBeLessThanOrEqual(fitChunks);
  const others = (out) => space.computed(out).filter((kind) => !isFit(kind));
  expect(others("resumed").length).toBeLessThanOrEqual(others("whole").length);
});

test("repeating a finished run computes nothing", async () => {
  const before = space.computed("whole");
  expect(await space.run(command("whole"))).toMatchObject({ status: 0 });
  expect(space.computed("whole")).toEqual(before);
});
