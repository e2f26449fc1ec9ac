import { NodeIO } from "@gltf-transform/core";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { describe, expect, test } from "vitest";
import { readNpy, writeNpy } from "../../src/formats/npy.ts";
import { readSurfaceFile, writeSurfaceFile } from "../../src/formats/surface-file.ts";
import { writeColumns } from "../../src/formats/writers/columns.ts";
import { writeCsv } from "../../src/formats/writers/csv.ts";
import { writeGlb } from "../../src/formats/writers/glb.ts";
import { writeObj } from "../../src/formats/writers/obj.ts";
import { writePly } from "../../src/formats/writers/ply.ts";
import { buildControlMesh } from "../../src/mesh/control-mesh.ts";
import { cube, deformed, joined, quadGrid, quadSphere, quadTorus, triangulated } from "../support/meshes.ts";
import { bytesOf, pack, patched } from "./support/bytes.ts";
import { expectRefusal, read } from "./support/read.ts";

const textOf = (bytes) => new TextDecoder().decode(bytes);
const farthest = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
const survey = (mesh) => deformed(mesh, (x, y, z) => [x + 5e5, y + 4.2e6, z + 1800]);
const mesh = survey(triangulated(quadSphere(1)));

test("OBJ and PLY read back to the bit", async () => {
  for (const write of [writeObj, writePly]) expect(await read("a", write(mesh))).toMatchObject(mesh);
});

test("three.js reads a PLY's faces and fields", () => {
  const values = Float32Array.from({ length: mesh.positions.length / 3 }, (_, i) => i / 2);
  const loader = new PLYLoader();
  loader.setCustomPropertyNameMapping({ heat: ["heat"] });
  const geometry = loader.parse(writePly({ ...mesh, fields: [{ names: ["heat"], values }] }).buffer);
  expect([...geometry.index.array]).toEqual([...mesh.triangles]);
  expect(geometry.getAttribute("heat").array).toEqual(values);
});

test("GLB keeps a shape's detail at survey coordinates", async () => {
  const bytes = await writeGlb(mesh);
  expect((await new NodeIO().readBinary(bytes)).getRoot().listMeshes()).toHaveLength(1);
  const shape = await read("a.glb", bytes);
  expect(shape.triangles).toEqual(mesh.triangles);
  expect(farthest(shape.positions, mesh.positions)).toBeLessThan(1e-6);
});

test("NPY has NumPy's header, and is read in either order of bytes and of axes", () => {
  const header = (fields) => bytesOf(pack("u1", [0x93]), "NUMPY\x01\0v\0", `${fields.padEnd(117)}\n`);
  const values = [1, 2, 3, 4, 5, 6];
  expect(writeNpy(Int32Array.from(values), [2, 3])).toEqual(
    bytesOf(header("{'descr': '<i4', 'fortran_order': False, 'shape': (2, 3), }"), pack("i4", values)),
  );
  const fortran = header("{'descr': '>f4', 'fortran_order': True, 'shape': (2, 3), }");
  const array = readNpy("a.npy", bytesOf(fortran, pack("f4", [1, 4, 2, 5, 3, 6], false)));
  expect(array).toEqual({ shape: [2, 3], values: Float64Array.from(values) });
});

test("columns spell missing values as NumPy reads them", () => {
  expect(textOf(writeColumns([0.1, NaN, Infinity, -1e-9], 2))).toBe("0.1 nan\ninf -1e-9\n");
});

test("CSV quotes text, and keeps a spreadsheet from running it", () => {
  expect(textOf(writeCsv([['a,"b"', "=1+1", -1, NaN, null]]))).toBe(`"a,""b""",'=1+1,-1,,\n`);
});

describe("the surface file", () => {
  const control = buildControlMesh(triangulated(quadSphere(5)), 1700);

  test("holds 1700 control vertices in 20,000 bytes", () => {
    expect(writeSurfaceFile(control).length).toBeLessThanOrEqual(20_000);
  });

  test.each([
    ["a control mesh", control, 1],
    ["a torus at survey coordinates", survey(quadTorus(9, 7)), 1],
    ["a flat sheet", quadGrid(3, 2, (u, v) => [u / 3, v, 0.1]), 1],
    ["two pieces", joined(cube(), quadSphere(1)), 1],
    ["a tiny shape", quadSphere(1), 1e-9],
    ["a huge shape", quadSphere(1), 1e9],
  ])("keeps the faces of %s, and loses nothing the second time", (_, unit, scale) => {
    const surface = deformed(unit, (...point) => point.map((value) => value * scale));
    const copy = readSurfaceFile("a.ssf", writeSurfaceFile(surface));
    expect(copy.quads).toEqual(surface.quads);
    expect(farthest(copy.positions, surface.positions) / scale).toBeLessThan(4e-6);
    expect(readSurfaceFile("a.ssf", writeSurfaceFile(copy))).toEqual(copy);
  });

  test("version 1 stays readable", async () => {
    const stored =
      "iVNTRgEUFBR8AAAACAAAAAYAAAAAAAAAAADQPgAAAAAAAPC/AAAAAAAA8L8AAAAAAADwvwAAAAAAAAAAAIAAAAAAAAAAAACAAAAAAIAAAAgAAAAAAAAAAAAIAIAAAAAAgAAAAACAAAAIAIAAAAgAgNDC3qjFDc8ByEVUtQ==";
    expect((await read("cube", Buffer.from(stored, "base64"))).surface).toEqual(cube());
  });

  test("damage and later versions are named", async () => {
    const bytes = writeSurfaceFile(cube());
    await expectRefusal(read("a.ssf", patched(bytes, 60, [bytes[60] ^ 1])), "malformed-file", /checksum/);
    await expectRefusal(read("a.ssf", bytes.subarray(0, -1)), "truncated-file", /^a.ssf/);
    await expectRefusal(read("a.ssf", patched(bytes, 4, [2])), "unsupported-format", /version 2.* Update/);
  });
});
