import { InputError } from "../errors.ts";
import { byteText, readBytes } from "./bytes/source.ts";
import { fileExtension } from "./file-names.ts";
import { readObj } from "./readers/obj.ts";
import { readOff } from "./readers/off.ts";
import { readPly } from "./readers/ply.ts";
import type { ShapeBuilder } from "./shape-builder.ts";
import { narrowText } from "./text/encoding.ts";
import type { ShapeFile, ShapeFormat } from "./types.ts";

const READERS = { off: readOff, obj: readObj, ply: readPly };

export async function openShape(
  file: ShapeFile,
): Promise<{ format: ShapeFormat; read(out: ShapeBuilder): Promise<void> }> {
  const head = await readBytes(file.source, 0, 1024);
  if (head.length === 0) throw new InputError("empty-file", `${file.name}: the file is empty.`);
  const format = byteText(head, 0, 3) === "ply" ? "ply" : fileExtension(file.name);
  if (format !== "off" && format !== "obj" && format !== "ply") {
    throw new InputError("unsupported-format", `${file.name}: this is not an OFF, OBJ or PLY file.`);
  }
  return { format, read: (out: ShapeBuilder): Promise<void> => READERS[format](narrowText(file.source, head), out) };
}
