import { InputError } from "../../errors.ts";
import type { QuadMesh } from "../../mesh/types.ts";
import { type ByteSource, readBytes } from "../bytes/source.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { readSurfaceFile } from "../surface-file.ts";
import type { NamedSource } from "../types.ts";

const MOST_BYTES = 8 * 2 ** 20;

export async function loadSurfaceFile({ name, source }: NamedSource): Promise<QuadMesh> {
  const bytes = await readBytes(source, 0, MOST_BYTES + 1);
  if (bytes.length > MOST_BYTES)
    throw new InputError("too-large", `${name}: no surface file is this large. Write it again.`);
  return readSurfaceFile(name, bytes);
}

/** Reports a surface file's control mesh. */
export async function readSsf(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const { positions, quads } = await loadSurfaceFile({ name: out.place.name, source });
  for (let at = 0; at < positions.length; at += 3) out.vertex(positions[at], positions[at + 1], positions[at + 2]);
  for (let at = 0; at < quads.length; at++) {
    out.corner(quads[at]);
    if (at % 4 === 3) out.endFace();
  }
}
