import { InputError } from "../errors.ts";
import { isZip } from "./archives/zip.ts";
import { byteText } from "./bytes/source.ts";
import { fileExtension } from "./file-names.ts";
import { OFF_KEYWORD } from "./readers/off.ts";
import { fitsBinaryStl, resemblesBinaryStl } from "./readers/stl.ts";
import { SURFACE_MAGIC } from "./surface-file.ts";
import { isText } from "./text/encoding.ts";

export type BinaryFormat = "ssf" | "glb" | "las" | "mat" | "stl";
export type TextFormat = "ply" | "pcd" | "off" | "stl" | "obj" | "xyz";

const SUPPORTED = "OFF, OBJ, PLY, STL, GLB, MAT, .vert with .tri, PCD, LAS or XYZ";
const BINARY_MAGIC: [BinaryFormat, string][] = [
  ["ssf", SURFACE_MAGIC],
  ["glb", "glTF"],
  ["las", "LASF"],
  ["mat", "MATLAB 5.0"],
  ["mat", "MATLAB 7.3"],
  ["mat", "\x89HDF"],
];

/** Files that turn up in place of a shape: how each starts, what it is, and what to do. */
const LOOKALIKES: [RegExp, string, string][] = [
  [/^version https:\/\/git-lfs/, "a Git LFS pointer, not the file itself", "Fetch the file with git lfs pull"],
  [/^\s*<(!doctype html|html)/i, "a web page", "Download the file itself"],
  [/^\s*<\?xml/, "XML", `Export the shape as ${SUPPORTED}`],
  [/^\s*\{\s*"/, "JSON, such as text glTF", "Export the shape as GLB"],
  [/^# Created by Octave/, "in Octave's text format", "Save it again with save('-v7', name)"],
  [
    /^(# vtk DataFile|ASTM-E57|Kaydara FBX|; FBX|BLENDER|ISO-10303|.NUMPY|\$MeshFormat|MeshVersionFormatted)/,
    "a kind of 3D file that is not read",
    `Export the shape as ${SUPPORTED}`,
  ],
  [
    /^(7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar)/s,
    "an archive other than zip or gzip",
    "Unpack it first",
  ],
];

/** A binary format, by the first bytes of a file. */
export function detectBinary(name: string, head: Uint8Array, size: number | undefined): BinaryFormat | undefined {
  if (isZip(head)) {
    throw new InputError("is-archive", `${name}: this is a zip archive, not one shape. Name it .zip, or unpack it.`);
  }
  if (fitsBinaryStl(head, size)) return "stl";
  const start = byteText(head, 0, 16);
  return BINARY_MAGIC.find(([, magic]) => start.startsWith(magic))?.[0];
}

/** A format that starts with text, by its keywords. `head` has one byte for each character. */
export function detectKeywords(head: Uint8Array): TextFormat | undefined {
  const lines = byteText(head)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== "" && line[0] !== "#");
  const early = (pattern: RegExp): boolean => lines.slice(0, 10).some((line) => pattern.test(line));
  if (early(/^ply$/i) && (lines.length < 3 || early(/^(format|comment|element)\s/i))) return "ply";
  if (early(/^(fields|columns)\s/i) && early(/^(size|width|points)\s+\d/i)) return "pcd";
  if (early(OFF_KEYWORD)) return "off";
  if (!isText(head)) return undefined;
  if (early(/^(facet\s+normal|outer\s+loop|endsolid)/i)) return "stl";
  return lines.some((line) => /^v[\s;]+[-+.\d]/.test(line)) ? "obj" : undefined;
}

/** The format of a file whose content shows none. Its reader will say what is wrong, if anything is. */
export function formatByName(name: string, head: Uint8Array): { text: TextFormat } | { binary: BinaryFormat } {
  const start = byteText(head, 0, 512);
  const lookalike = LOOKALIKES.find(([pattern]) => pattern.test(start));
  if (lookalike) throw new InputError("unsupported-format", `${name}: this is ${lookalike[1]}. ${lookalike[2]}.`);
  const extension = fileExtension(name);
  if (isText(head)) {
    if (/^c?n?off$/.test(extension)) return { text: "off" };
    if (extension === "obj" || extension === "ply" || extension === "pcd" || extension === "stl")
      return { text: extension };
    if (!["mat", "glb", "las", "ssf"].includes(extension) || /[\r\n]/.test(start)) return { text: "xyz" };
  }
  if (extension === "mat") return { binary: "mat" };
  if (extension === "stl" || start.startsWith("solid") || resemblesBinaryStl(head)) return { binary: "stl" };
  const cause = `the content is not ${SUPPORTED}, or its start is damaged`;
  throw new InputError("unsupported-format", `${name}: ${cause}. Export the shape in one of those formats.`);
}
