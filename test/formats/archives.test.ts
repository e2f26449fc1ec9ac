import { deflateSync, gzipSync, Zip, ZipDeflate, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { listZip, zipEntrySource } from "../../src/formats/archives/zip.ts";
import { bytesSource } from "../../src/formats/bytes/source.ts";
import { fileRole, fileStem, findPartner } from "../../src/formats/file-names.ts";
import { collectShape, inspectShape } from "../../src/formats/read-shape.ts";
import { bytesOf, pack, patched } from "./support/bytes.ts";
import { MESH, off } from "./support/files.ts";
import { expectModel, expectRefusal, read } from "./support/read.ts";

const plain = bytesOf(off(MESH));
const archiveOf = (bytes) => ({ name: "set.zip", source: bytesSource(bytes) });
const pathsIn = async (bytes) => (await listZip(archiveOf(bytes))).map(({ path }) => path);
const directoryOf = (bytes) => Buffer.from(bytes).indexOf("PK\x01\x02");

async function readFirst(bytes) {
  const [entry] = await listZip(archiveOf(bytes));
  const file = { name: entry.path, source: zipEntrySource(archiveOf(bytes), entry) };
  return collectShape(file, await inspectShape(file));
}

describe("gzip", () => {
  const packed = gzipSync(plain, { filename: "a.off" });

  test("in several members, twice over, or padded", async () => {
    const members = [gzipSync(plain.subarray(0, 100)), gzipSync(plain.subarray(100))];
    for (const bytes of [members, gzipSync(packed), [packed, new Uint8Array(512)]]) {
      expectModel(await read("a.off.gz", bytes), MESH);
    }
  });

  test("damage that still inflates to numbers is caught by the checksum", async () => {
    const stored = gzipSync(plain, { level: 0 });
    const damaged = patched(stored, Buffer.from(stored).indexOf("9.0"), bytesOf("8"));
    await expectRefusal(read("a.off.gz", damaged), "damaged-archive", /checksum/);
    await expectRefusal(read("a.off.gz", packed.subarray(0, -20)), "damaged-archive", /truncated/);
  });

  test("a stream that inflates without end is stopped early", async () => {
    const filler = gzipSync(bytesOf(`${" ".repeat(2 ** 20)}\n`));
    const source = {
      async *blocks(start) {
        if (start === 0) yield packed;
        for (;;) yield filler;
      },
    };
    await expectRefusal(inspectShape({ name: "a.off.gz", source }), "too-large", /inflates to over 250 times/);
  });
});

describe("zip", () => {
  test("stored, deflated, streamed, or after a stub", async () => {
    const pieces = [];
    const entry = new ZipDeflate("a.off");
    const stream = new Zip((_, piece) => pieces.push(piece));
    stream.add(entry);
    entry.push(plain, true);
    stream.end();
    const stored = zipSync({ "a.off": plain }, { level: 0 });
    for (const bytes of [stored, zipSync({ "a.off": plain }), bytesOf(pieces), bytesOf("stub", stored)]) {
      expectModel(await readFirst(bytes), MESH);
    }
  });

  test("leaves out folders, links and what macOS and Windows add", async () => {
    const link = [bytesOf("../secret"), { os: 3, attrs: 0o120777 << 16 }];
    const junk = { "__MACOSX/set/._a.off": plain, "set/.DS_Store": plain, "Thumbs.db": plain, "link.off": link };
    expect(await pathsIn(zipSync({ set: { "cafe\u0301.off": plain }, ...junk }))).toEqual(["set/café.off"]);
  });

  test("no path leaves its folder", async () => {
    const names = ["../../a.off", "/root/b.off", "C:\\x\\..\\c.off", "x/.. /d.off", "e\n.off"];
    const zip = zipSync(Object.fromEntries(names.map((name) => [name, plain])));
    expect(await pathsIn(zip)).toEqual(["a.off", "root/b.off", "x/c.off", "x/d.off", "e_.off"]);
  });

  test("entries of one path get one each", async () => {
    const zip = zipSync({ "a.b.off.gz": plain, "../a.b.off.gz": plain, "/a.b.off.gz": plain });
    expect(await pathsIn(zip)).toEqual(["a.b.off.gz", "a.b~2.off.gz", "a.b~3.off.gz"]);
  });

  test("a name that is not UTF-8 is in code page 437", async () => {
    const zip = zipSync({ "cafe.off": plain });
    expect(await pathsIn(patched(zip, directoryOf(zip) + 49, [0x82]))).toEqual(["café.off"]);
  });

  const zip = zipSync({ "a.off": plain, "b.off": plain });
  test.each([
    ["unsupported-format", /encrypted/, 8, [1]],
    ["unsupported-format", /method 12/, 10, [12]],
    ["damaged-archive", /checksum/, 16, [0, 0]],
    ["damaged-archive", /entries overlap/, 20, pack("u4", [2 * deflateSync(plain).length])],
    ["damaged-archive", /inflates past its declared 100 bytes/, 24, pack("u4", [100])],
    ["too-large", /512 MiB/, 24, pack("u4", [4e9])],
  ])("is refused as %s: %s", (code, message, field, value) => {
    return expectRefusal(readFirst(patched(zip, directoryOf(zip) + field, value)), code, message);
  });

  test("cut short, it says so", () => expectRefusal(readFirst(zip.subarray(0, -30)), "truncated-file", /^set.zip/));
});

test.each([
  ["scans/My Cat v1.2.OFF", "My Cat v1.2", "shape"],
  ["a__b.ply.GZ", "a__b", "shape"],
  ["cafe\u0301.Tri", "café", "companion"],
  ["set.ZIP", "set", "archive"],
  ["scan.2024", "scan.2024", "other"],
  ["._a.off", "._a", "junk"],
])("%s has the stem %s and the role %s", (path, stem, role) => {
  expect([fileStem(path), fileRole(path)]).toEqual([stem, role]);
});

test("a .vert finds the .tri of its own folder, in any case and compression", () => {
  expect(findPartner("b/cat.vert", ["a/cat.tri", "b/cat1.tri", "b/Cat.TRI.gz"])).toBe("b/Cat.TRI.gz");
  expect(findPartner("b/cat.vert", ["a/cat.tri"])).toBeUndefined();
});
