import { cpSync, readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { readNpy } from "../../src/formats/npy.ts";
import { readShape } from "../../src/formats/read-shape.ts";
import { writeColumns } from "../../src/formats/writers/columns.ts";
import { writeObj } from "../../src/formats/writers/obj.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { Client } from "../../src/service/client.ts";
import { lump, lumpObj, SMALL, until, workspace } from "../support/cli.ts";

const space = workspace();
const a = lump(0);
const count = a.positions.length / 3;
/** The vertex of b that is vertex i of a. It is not its own inverse, so a map in the wrong direction shows. */
const inB = (i) => (i + 100) % count;
const inA = (j) => (j + count - 100) % count;
const meanError = (found, truth) =>
  found.reduce((sum, at, i) => sum + distanceBetween(a.positions, at, a.positions, truth(i)), 0) / count;
const succeed = async (line) => {
  const result = await space.run(line.split(" "));
  expect(result).toMatchObject({ status: 0 });
  return result;
};

beforeAll(async () => {
  const { positions, triangles } = lump(0.1);
  const shifted = positions.map((_, k) => positions[3 * inA(Math.floor(k / 3)) + (k % 3)]);
  space.write("a.obj", lumpObj(0));
  space.write("b.obj", writeObj({ positions: shifted, triangles: triangles.map(inB) }));
  const landmarks = [0, 1, 2, 5, 6].map((i) => [i, inB(i)]);
  space.write("pairs.json", JSON.stringify([{ from: "a", to: "b", landmarks }]));
  await succeed(`run a.obj b.obj --out out ${SMALL.join(" ")} --match none --landmarks pairs.json`);
});

test("field works on a copy of a shape's folder, in each format", async () => {
  cpSync(space.path("out/shapes/a"), space.path("copy"), { recursive: true });
  await succeed("field copy geodesic --from 3 --from 40 --out d.txt");
  const distances = space.numbers("d.txt");
  expect([distances.length, distances[3], distances[40]]).toEqual([count, 0, 0]);
  expect(Math.max(...distances)).toBeGreaterThan(1);

  await succeed("field copy eigenfunctions --columns 5 --out new/e.npy");
  expect(readNpy("e.npy", readFileSync(space.path("new/e.npy"))).shape).toEqual([count, 5]);

  await succeed("field copy normals --out n.PLY");
  expect(await readShape("n.ply", readFileSync(space.path("n.PLY")))).toMatchObject(a);
});

test("map gives the reverse of a stored pair", async () => {
  expect(meanError(space.numbers("out/matches/a__b/map.txt").map(inA), (i) => i)).toBeLessThan(0.1);
  await succeed("map out b a --out back.txt");
  expect(meanError(space.numbers("back.txt"), inA)).toBeLessThan(0.1);
});

test("view serves the run, which transfer can share and a second run cannot", async () => {
  const viewer = space.start(["view", "out"]);
  try {
    await until(() => viewer.output.stdout.endsWith("\n"));
    const { origin, hash } = new URL(viewer.output.stdout);
    const { key, dataset } = Object.fromEntries(new URLSearchParams(hash.slice(1)));
    const shapes = await new Client({ url: origin, key }).listShapes(dataset);
    expect(shapes.map(({ name }) => name)).toEqual(["a", "b"]);

    space.write("labels.txt", writeColumns(Int32Array.from({ length: count }, (_, i) => i)));
    const [, second] = await Promise.all([
      succeed("transfer out a b labels.txt --out on-b.txt"),
      space.run(["run", "a.obj", "--out", "out"]),
    ]);
    expect(meanError(space.numbers("on-b.txt"), inA)).toBeLessThan(0.1);
    expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining("another smoothshape is using") });
    expect(space.json("out/summary.json").shapes).toHaveLength(2);
  } finally {
    viewer.child.kill("SIGINT");
    await viewer.finished;
  }
});

test("inspect counts as the file does and lists repairs, also inside a zip", async () => {
  const off = "OFF\n5 4 0\n0 0 0\n1 0 0\n0 2 0\n0 0 3\n9 9 9\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";
  space.write("t.off", off);
  const inspection = JSON.parse((await succeed("inspect t.off --json")).stdout);
  expect(inspection).toMatchObject({
    format: "off",
    vertices: 5,
    faces: 4,
    bbox: [
      [0, 0, 0],
      [9, 9, 9],
    ],
    pieces: 1,
  });
  expect(inspection.repairs).toMatchObject([{ count: 1, code: expect.stringMatching(/unreferenced|unused/) }]);

  const bytes = new TextEncoder().encode(off);
  space.write("t.zip", zipSync({ "good.off": bytes, "cut.off": bytes.subarray(0, 30) }));
  const { status, stdout } = await space.run(["inspect", "t.zip"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/File +good\.off\n(.*\n)*Vertices +5\n[\s\S]*File +cut\.off\nError/);
});
