/** Writes each format from its specification. A model is `{points, faces}`, in plain lists. */
import { zlibSync } from "fflate";
import { bytesOf, pack, patched } from "./bytes.ts";

/** A closed band whose coordinates are exact in singles, and whose faces first use the vertices in their order. */
export function band(count) {
  const round = (value) => Math.round(64 * value) / 64 + 1 / 128;
  const points = Array.from({ length: count }, (_, i) => [9 * Math.cos(i), 5 * Math.sin(i), i / 8 - 1].map(round));
  return { points, faces: points.map((_, i) => [i, (i + 1) % count, (i + 2) % count]) };
}

export const MESH = band(14);
export const CLOUD = { points: MESH.points, faces: [] };
export const NORMALS = MESH.points.map((_, i) => (i % 2 ? [0.6, 0, -0.8] : [0, 0.8, 0.6]));

export const rows = (table, separator = " ") => table.map((row) => `${row.join(separator)}\n`).join("");
export const fromOne = (faces) => faces.map((face) => face.map((vertex) => vertex + 1));
export const withNormals = (points) => points.map((point, i) => [...point, ...NORMALS[i]]);
const sized = (faces) => faces.map((face) => [face.length, ...face]);
const tagged = (tag, table) => rows(table.map((row) => [tag, ...row]));

export function off({ points, faces }, header = `OFF\n${points.length} ${faces.length} 0`) {
  return `${header}\n${rows(points)}${rows(sized(faces))}`;
}

export function obj({ points, faces }) {
  return tagged("v", points) + tagged("f", fromOne(faces));
}

const PLY_TYPES = { char: "i1", uchar: "u1", short: "i2", ushort: "u2", int: "i4", uint: "u4", float: "f4" };
Object.assign(PLY_TYPES, { double: "f8", uint8: "u1", int32: "i4", float32: "f4", float64: "f8", uint64: "u8" });

/** `elements`: `{name: [properties, records]}`, with each property as the header has it. */
export function plyOf(encoding, elements) {
  const header = Object.entries(elements).map(
    ([name, [properties, records]]) =>
      `element ${name} ${records.length}\n${properties.map((property) => `property ${property}\n`).join("")}`,
  );
  const encode = (type, values) =>
    encoding === "ascii"
      ? values.map((value) => `${value} `)
      : pack(PLY_TYPES[type], values, encoding === "binary_little_endian");
  const body = Object.values(elements).map(([properties, records]) =>
    records.map((record) => [
      properties.map((property, i) => {
        const [type, lengthType, itemType] = property.split(" ");
        if (type !== "list") return encode(type, [record[i]]);
        return [encode(lengthType, [record[i].length]), encode(itemType, record[i])];
      }),
      encoding === "ascii" ? "\n" : "",
    ]),
  );
  return bytesOf(`ply\nformat ${encoding} 1.0\ncomment made in a test\n`, header, "end_header\n", body);
}

export const XYZ = ["float x", "float y", "float z"];

export function ply({ points, faces }, encoding) {
  const face = [["list uchar int vertex_indices"], faces.map((corners) => [corners])];
  return plyOf(encoding, { vertex: [XYZ, points], face });
}

export function textStl({ points, faces }) {
  const loop = (face) => face.map((vertex) => `   vertex ${points[vertex].join(" ")}\n`).join("");
  const facets = faces.map((face) => ` facet normal 0 0 0\n  outer loop\n${loop(face)}  endloop\n endfacet\n`);
  return `solid band\n${facets.join("")}endsolid band\n`;
}

export function binaryStl({ points, faces }, title = "") {
  const facets = faces.map((face) => [pack("f4", [0, 0, 0, ...face.flatMap((vertex) => points[vertex])]), "\0\0"]);
  return bytesOf(title.padEnd(80), pack("u4", [faces.length]), facets);
}

/** `change` edits the JSON. */
export function glb({ points, faces }, change = (_json) => {}) {
  const parts = [pack("f4", points.flat()), pack("u4", faces.flat())];
  const json = {
    asset: { version: "2.0" },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: points.length, type: "VEC3" },
      { bufferView: 1, componentType: 5125, count: faces.flat().length, type: "SCALAR" },
    ],
    bufferViews: parts.map(({ length }, i) => ({ buffer: 0, byteOffset: i * parts[0].length, byteLength: length })),
    buffers: [{ byteLength: parts[0].length + parts[1].length }],
  };
  change(json);
  const text = JSON.stringify(json);
  const chunk = (type, data) => [pack("u4", [data.length]), type, data];
  const body = bytesOf(chunk("JSON", text.padEnd(4 * Math.ceil(text.length / 4))), chunk("BIN\0", bytesOf(parts)));
  return bytesOf("glTF", pack("u4", [2, 12 + body.length]), body);
}

/** As Open3D writes it, with the buffer inside the JSON. */
export function embeddedGlb(model) {
  const data = Buffer.from(bytesOf(pack("f4", model.points.flat()), pack("u4", model.faces.flat())));
  const uri = `data:application/octet-stream;base64,${data.toString("base64")}`;
  const file = glb(model, ({ buffers }) => Object.assign(buffers[0], { uri })).subarray(0, -data.length - 8);
  return patched(file, 8, pack("u4", [file.length]));
}

const MAT_TYPES = { u1: 2, u2: 4, i4: 5, f4: 7, f8: 9, i8: 12 };

/** A variable is a list of rows, a string, a struct, or `{cells}`. `type` is how whole numbers are stored. */
export function mat(variables, { compressed = false, littleEndian = true, type = "f8" } = {}) {
  const words = (...values) => pack("u4", values, littleEndian);
  const element = (code, ...content) => {
    const data = bytesOf(content);
    if (data.length === 0 || data.length > 4) return [words(code, data.length), data, new Uint8Array(-data.length & 7)];
    return [words(code + data.length * 2 ** 16), data, new Uint8Array(4 - data.length)];
  };
  const matrix = (value, name = "") => {
    const array = (kind, size, ...content) =>
      element(14, element(6, words(kind, 0)), element(5, words(...size)), element(1, name), content);
    if (typeof value === "string") return array(4, [1, value.length], element(16, value));
    if (value.cells) return array(1, [1, value.cells.length], ...value.cells.map((cell) => matrix(cell)));
    if (!Array.isArray(value)) {
      const names = element(1, ...Object.keys(value).map((field) => field.padEnd(32, "\0")));
      return array(2, [1, 1], element(5, words(32)), names, ...Object.values(value).map((field) => matrix(field)));
    }
    const values = transposed(value).flat();
    const stored = values.every(Number.isInteger) ? type : "f8";
    return array(6, [value.length, value[0].length], element(MAT_TYPES[stored], pack(stored, values, littleEndian)));
  };
  const body = Object.entries(variables).map(([name, value]) => {
    const plain = bytesOf(matrix(value, name));
    return compressed ? [words(15, zlibSync(plain).length), zlibSync(plain)] : plain;
  });
  return bytesOf("MATLAB 5.0 MAT-file".padEnd(124), pack("u2", [0x100, 0x4d49], littleEndian), body);
}

export const transposed = (table) => table[0].map((_, column) => table.map((row) => row[column]));

export function toscaStruct({ points, faces }) {
  const [X, Y, Z] = transposed(points).map((axis) => transposed([axis]));
  return { surface: { TRIV: fromOne(faces), X, Y, Z } };
}

/** LZF in which a repeated byte refers back, and all else is literal. */
function lzf(bytes) {
  const packed = [];
  for (let at = 0; at < bytes.length; ) {
    let run = 0;
    while (run < 264 && at > 0 && bytes[at + run] === bytes[at - 1]) run++;
    if (run < 3) packed.push(0, bytes[at++]);
    else packed.push(...(run < 9 ? [(run - 2) << 5] : [7 << 5, run - 9]), 0);
    if (run >= 3) at += run;
  }
  return Uint8Array.from(packed);
}

/** `fields`: the type of each column of `table`, by its name. */
export function pcd(table, encoding, fields = { x: "f4", y: "f4", z: "f4" }) {
  const types = Object.values(fields);
  const header = `# .PCD v0.7\nVERSION 0.7\n${rows([
    ["FIELDS", ...Object.keys(fields)],
    ["SIZE", ...types.map((type) => type[1])],
    ["TYPE", ...types.map((type) => type[0].toUpperCase())],
    ["COUNT", ...types.map(() => 1)],
  ])}WIDTH ${table.length}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS ${table.length}\nDATA ${encoding}\n`;
  if (encoding === "ascii") return bytesOf(header, rows(table).replaceAll("NaN", "nan"));
  const records = table.map((row) => row.map((value, i) => pack(types[i], [value])));
  if (encoding === "binary") return bytesOf(header, records);
  const columns = bytesOf(transposed(records));
  return bytesOf(header, pack("u4", [lzf(columns).length, columns.length]), lzf(columns));
}

export function las({ points }, { minor = 2, offset = [0, 0, 0] } = {}) {
  const [start, stride] = minor === 4 ? [375 + 54, 30] : [227, 28];
  const fields = [
    [0, bytesOf("LASF")],
    [24, [1, minor]],
    [96, pack("u4", [start])],
    [104, bytesOf(pack("u1", [minor === 4 ? 6 : 1]), pack("u2", [stride]))],
    [131, pack("f8", [1 / 128, 1 / 128, 1 / 128, ...offset])],
    minor === 4 ? [247, pack("u8", [points.length])] : [107, pack("u4", [points.length])],
  ];
  const header = fields.reduce((bytes, [at, field]) => patched(bytes, at, field), new Uint8Array(start));
  const record = (point) => point.map((value, axis) => pack("i4", [128 * (value - offset[axis])]));
  return bytesOf(header, ...points.map((point) => [record(point), new Uint8Array(stride - 12)]));
}

export const PLY_ENCODINGS = ["ascii", "binary_little_endian", "binary_big_endian"];
export const PCD_ENCODINGS = ["ascii", "binary", "binary_compressed"];

/** `[name, bytes, the model in them]` for every reader and encoding. */
export function everyFormat(mesh = MESH) {
  const cloud = { points: mesh.points, faces: [] };
  const meshes = [
    ["a.off", off(mesh)],
    ["a.obj", obj(mesh)],
    ...PLY_ENCODINGS.map((encoding) => [`${encoding}.ply`, ply(mesh, encoding)]),
    ["text.stl", textStl(mesh)],
    ["binary.stl", binaryStl(mesh)],
    ["a.glb", glb(mesh)],
    ["embedded.glb", embeddedGlb(mesh)],
    ["plain.mat", mat(toscaStruct(mesh))],
    ["compressed.mat", mat(toscaStruct(mesh), { compressed: true })],
  ];
  const clouds = [
    ...PCD_ENCODINGS.map((encoding) => [`${encoding}.pcd`, pcd(cloud.points, encoding)]),
    ["a.las", las(cloud)],
    ["a.xyz", rows(cloud.points)],
    ["a.pts", `${cloud.points.length}\n${rows(cloud.points)}`],
    ["a.csv", `x,y,z\n${rows(cloud.points, ",")}`],
  ];
  return [
    ...meshes.map(([name, content]) => [name, bytesOf(content), mesh]),
    ...clouds.map(([name, content]) => [name, bytesOf(content), cloud]),
  ];
}
