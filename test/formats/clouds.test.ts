import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseNumber } from "../../src/formats/text/parse-number.ts";
import { bytesOf } from "./support/bytes.ts";
import {
  CLOUD,
  las,
  mat,
  NORMALS,
  obj,
  off,
  PCD_ENCODINGS,
  pcd,
  plyOf,
  rows,
  withNormals,
  XYZ,
} from "./support/files.ts";
import { expectModel, expectRefusal, read } from "./support/read.ts";

const { points } = CLOUD;
const table = (row, separator) => rows(points.map(row), separator);

test.each(PCD_ENCODINGS)("PCD in %s keeps the places of NaN points, among fields of any type", async (encoding) => {
  const seen = points.map((point, i) => (i % 5 === 0 ? [NaN, NaN, NaN] : point));
  const records = seen.map(([x, y, z]) => [0, z, 3, x, y]);
  const shape = await read("a.pcd", pcd(records, encoding, { rgb: "u4", z: "f8", ring: "u2", x: "f4", y: "f4" }));
  expectModel(shape, { points: seen, faces: [] });
  expect(shape.missingCount).toBe(3);
  expect(shape.bbox.flat().every(Number.isFinite)).toBe(true);
});

test.each([2, 4])("LAS 1.%i keeps survey coordinates exactly", async (minor) => {
  const offset = [5e5, 4.2e6, 1800];
  const survey = { points: points.map((point) => point.map((value, axis) => value + offset[axis])), faces: [] };
  expectModel(await read("a.las", las(survey, { minor, offset })), survey);
});

const oriented = withNormals(points);
const singles = Object.fromEntries(["x", "y", "z", "normal_x", "normal_y", "normal_z"].map((name) => [name, "f4"]));

test.each([
  ["a.pwn", rows(oriented)],
  ["coloured.xyz", table((point, i) => [...point, 255, i, 0, ...NORMALS[i]])],
  ["a.csv", `nx,ny,nz,x,y,z\n${table((point, i) => [...NORMALS[i], ...point], ",")}`],
  ["a.ply", plyOf("binary_big_endian", { vertex: [[...XYZ, "float nx", "float ny", "float nz"], oriented] })],
  ["a.pcd", pcd(oriented, "binary_compressed", singles)],
  ["a.off", off({ points: oriented, faces: [] }, "NOFF 14 0 0")],
  ["a.obj", obj(CLOUD) + table((_, i) => ["vn", ...NORMALS[i]])],
  ["a.mat", mat({ points, normals: NORMALS })],
])("%s gives its normals", async (name, content) => {
  const shape = await read(name, content);
  expectModel(shape, CLOUD);
  expect(shape.normals).toEqual(Float32Array.from(NORMALS.flat()));
});

describe("tables", () => {
  test.each([
    ["CloudCompare", `//X Y Z R G B Scalar_field\n14\n${table((p, i) => [...p, 9, i, 3, 0.5])}`],
    ["ParaView", `"RTData","Points:0","Points:1","Points:2"\n${table((p) => [0.5, ...p], ",")}`],
    ["pandas", `,0,1,2\n${table((p, i) => [i, ...p], ",")}`],
    ["R", `"x" "y" "z"\n${table((p, i) => [`"${i + 1}"`, ...p])}`],
    ["NumPy", `# z y x\n${table((p) => p.toReversed())}`],
    [
      "Excel",
      `sep=;\nSurvey;;;\n;;;\nX [mm];Y [mm];Z [mm];\n${table((p) => [...p, ""], ";").replaceAll(".", ",")};;;\n`,
    ],
    ["a quoting writer", `"x","y","z"\n${table((p) => p.map((c) => `"${c}"`.replace(".", ",")), ",")}`],
    ["a surveyor", `Point,Northing,Easting,Elevation,Code\n${table(([x, y, z], i) => [i + 7, y, x, z, "kerb"], ",")}`],
    ["a surveyor, with no header", table((p, i) => [i + 1, ...p])],
    ["a labeller", `id\tlabel\tx\ty\tz\n${table((p, i) => [i + 1, `tree ${i}`, ...p], "\t")}`],
    ["Leica, in two scans", `6\n${rows(points.slice(0, 6))}8\n${rows(points.slice(6))}`],
    ["cat, from two files", `x,y,z\n${rows(points.slice(0, 6), ",")}x,y,z\n${rows(points.slice(6), ",")}`],
    ["print", table((p) => [`[${p.join(", ")}]`])],
  ])("as %s writes them", async (_, text) => {
    const shape = await read("a.txt", text);
    expectModel(shape, CLOUD);
    expect(shape.hasNormals).toBe(false);
  });

  test("a PWN file may list its normals after all its points", async () => {
    for (const rest of [rows(NORMALS), ""]) expectModel(await read("a.pwn", `14\n${rows(points)}${rest}`), CLOUD);
  });

  test.each(["nan", "-inf", "NA", "", "#N/A", "#DIV/0!", "1.#QNAN"])("a row with %j keeps its place", async (cell) => {
    const text = `x,y,z\n${table((p, i) => (i % 7 === 0 ? [cell, p[1], p[2]] : p), ",")}`;
    const expected = points.map((p, i) => (i % 7 === 0 ? [NaN, NaN, NaN] : p));
    expectModel(await read("a.csv", text), { points: expected, faces: [] });
  });

  test.each([
    ["ambiguous-file", /line 1: the commas .* may end fields or start decimals/, "1,5,2,25,-3,5\n4,5,2,75,3,05\n"],
    ["ambiguous-file", /"1,250" may start decimals or group thousands/, "1,250 17 3\n980 2,500 4\n"],
    ["ambiguous-file", /may number the rows or be x/, table((p, i) => [i, 0, p[2], 55])],
    ["malformed-file", /line 15: "1.5x" is not a number/, `${rows(points)}1.5x 2 3\n4 5 6\n`],
    ["malformed-file", /line 15: a row needs 3 values/, `${rows(points)}1.5 2\n4 5 6\n`],
    [
      "malformed-file",
      /line 2: a quoted cell runs on/,
      `id,x,y,z\n"two\nlines",1,2,3\n${table((p) => ["a", ...p], ",")}`,
    ],
    ["no-shape", /no rows of three numbers/, "name,score\ncat,1\ndog,2\n"],
  ])("are refused as %s: %s", (code, message, text) => expectRefusal(read("a.csv", text), code, message));
});

test("any decimal is rounded as Number rounds it", () => {
  const digits = fc.stringMatching(/^\d{1,20}$/);
  const written = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.tuple(digits, digits, fc.integer({ min: -60, max: 60 })).map(([a, b, exponent]) => `-${a}.${b}e${exponent}`),
  );
  const value = new Float64Array(1);
  const property = fc.property(written, (text) => {
    return parseNumber(bytesOf(`${text} `), 0, 44, value, 0) === text.length && Object.is(value[0], Number(text));
  });
  fc.assert(property, { seed: 1, numRuns: 5000, examples: [["9007199254740993"], ["2.2250738585072011e-308"]] });
});
