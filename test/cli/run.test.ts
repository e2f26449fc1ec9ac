import { existsSync, readdirSync, rmSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { writeColumns } from "../../src/formats/writers/columns.ts";
import { lump, lumpObj, SMALL, workspace } from "../support/cli.ts";

const space = workspace();
const list = (folder) => readdirSync(space.path(folder)).sort();

test("awkward names and equal stems each get a folder, and a bad file fails alone", async () => {
  const { positions, triangles } = lump();
  for (const name of ["one/same.obj", "two/same.obj", "é & #1 50%.v2.OBJ", "=a__b.obj"])
    space.write(`mixed/${name}`, lumpObj());
  space.write("mixed/pair.vert", writeColumns(positions, 3));
  space.write(
    "mixed/pair.tri",
    writeColumns(
      triangles.map((vertex) => vertex + 1),
      3,
    ),
  );
  space.write("mixed/pack.zip", zipSync({ "../../zipped.obj": lumpObj(), "notes.txt": new Uint8Array(3) }));
  space.write("mixed/broken.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n");
  space.write("mixed/alone.vert", writeColumns(positions, 3));
  space.write("mixed/labels.csv", "name,class\npair,ball\n");
  space.write("mixed/sizes.csv", "name,vertices,faces,area\npair,8,12,6.5\n");
  for (const name of ["garbled.mat", "garbled.xyz"]) space.write(`mixed/${name}`, "not a shape\n");
  space.write("mixed/README.md", "Not a shape");

  const { status, stdout, stderr } = await space.run([
    "run",
    "mixed",
    "--out",
    "mixed/out",
    ...SMALL,
    "--match",
    "none",
    "--json",
  ]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/Failed: broken\.off.*(ends|truncated)/);
  const summary = JSON.parse(stdout);
  expect(summary).toEqual(space.json("mixed/out/summary.json"));
  const filesWith = (wanted) => summary.shapes.filter(({ status }) => status === wanted).map(({ file }) => file);
  expect(filesWith("failed")).toEqual(["alone.vert", "broken.off", "garbled.mat", "garbled.xyz"]);
  expect(filesWith("skipped")).toEqual(["labels.csv", "sizes.csv"]);
  expect(filesWith("succeeded")).toEqual(expect.arrayContaining(["one/same.obj", "two/same.obj"]));
  const folders = list("mixed/out/shapes");
  expect(folders).toEqual(expect.arrayContaining(["=a__b", "pair", "same", "zipped", "é & #1 50%.v2"]));
  expect(folders).toHaveLength(6);
  for (const folder of folders) expect(space.numbers(`mixed/out/shapes/${folder}/eigenvalues.txt`)).toHaveLength(30);
  expect(space.text("mixed/out/summary.csv")).toContain("shape,'=a__b,");
});

describe("running again into one folder", () => {
  const run = async (...more) => {
    const before = space.computed("out").length;
    expect(await space.run(["run", "in", "--out", "out", ...SMALL, ...more])).toMatchObject({ status: 0 });
    return space.computed("out").slice(before);
  };
  const fits = (chunks) => chunks.filter((kind) => kind.includes("read")).length;

  test("starts with every pair", async () => {
    for (const [i, name] of ["a", "b", "c"].entries()) space.write(`in/${name}.obj`, lumpObj(i / 10));
    expect(fits(await run())).toBe(3);
    expect(list("out/matches")).toEqual(["a__b", "a__c", "b__c"]);
    expect(space.text("out/summary.csv").match(/^match,/gm)).toHaveLength(3);
  });

  test("computes only an added and a changed shape, and removes a removed one", async () => {
    const [a, b] = ["a", "b"].map((name) => space.text(`out/shapes/${name}/control.obj`));
    space.write("in/b.obj", lumpObj(0.15));
    space.write("in/d.obj", lumpObj(0.25));
    rmSync(space.path("in/c.obj"));
    expect(fits(await run())).toBe(2);
    expect(list("out/shapes")).toEqual(["a", "b", "d"]);
    expect(list("out/matches")).toEqual(["a__b", "a__d", "b__d"]);
    expect(space.text("out/shapes/a/control.obj")).toBe(a);
    expect(space.text("out/shapes/b/control.obj")).not.toBe(b);
    const [header, row] = space.text("out/spectral-distances.csv").split("\n");
    expect(header).toBe("name,a,b,d");
    const [toA, toB, toD] = row.split(",").slice(1).map(Number);
    expect([toA === 0, toB > 0, toD > toB]).toEqual([true, true, true]);
  });

  test("follows new options, and leaves the user's own files", async () => {
    space.write("out/shapes/d/mine.txt", "kept");
    for (const name of ["b", "d"]) rmSync(space.path(`in/${name}.obj`));
    await run("--eigenpairs", "12");
    expect(space.numbers("out/shapes/a/eigenvalues.txt")).toHaveLength(12);
    expect(list("out/shapes")).toEqual(["a", "d"]);
    expect(list("out/shapes/d")).toEqual(["mine.txt"]);
    expect(existsSync(space.path("out/matches"))).toBe(false);
  });
});
