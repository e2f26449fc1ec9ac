import type { ByteSource } from "../bytes/source.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { LineScanner } from "../text/line-scanner.ts";

const DIALECT = { blanks: ";", suffix: "/" };

/** Wavefront OBJ. All objects and groups make one shape; texture coordinates, lines and materials are passed over. */
export async function readObj(source: ByteSource, out: ShapeBuilder): Promise<void> {
  out.indexBase = 1;
  if (out.wantsNormals) return readOrientedCloud(source, out);
  const lines = new LineScanner(source, out.place, DIALECT);
  let normalCount = 0;
  let anyNormal = false;
  const readLine = (): boolean => {
    if (lines.accept("v")) readVertex(lines, out);
    else if (lines.accept("f")) readFace(lines, out);
    else if (lines.accept("vn")) {
      normalCount++;
      anyNormal ||= lines.split(3) === 3 && lines.values.subarray(0, 3).some(Boolean);
    } else if (lines.accept("surf")) {
      throw out.place.error("unsupported-format", "NURBS surfaces are not read. Export the shape as polygons.");
    }
    return true;
  };
  await lines.each(readLine, () => out.flush());
  out.hasNormals = anyNormal && normalCount === out.vertexCount;
}

function readVertex(lines: LineScanner, out: ShapeBuilder): void {
  lines.need(3, "a vertex", 3);
  out.vertex(lines.number(0), lines.number(1), lines.number(2));
}

function readFace(lines: LineScanner, out: ShapeBuilder): void {
  if (lines.split() < 3 && lines.unterminated) throw lines.tooFew(3, "a face");
  for (let i = 0; i < lines.count; i++) {
    const index = lines.number(i);
    // A negative index counts back from the latest vertex.
    out.corner(index < 0 && index >= -out.vertexCount ? out.vertexCount + 1 + index : index);
  }
  out.endFace();
}

/** Normals may be listed after all the vertices, so a second scanner follows them. */
async function readOrientedCloud(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const vertices = new LineScanner(source, out.place, DIALECT);
  const normals = new LineScanner(source, out.place, DIALECT);
  const batch = new Float64Array(3 * 4096);
  for (;;) {
    let filled = 0;
    await normals.each(() => {
      if (!normals.accept("vn")) return true;
      const count = normals.split(3);
      for (let axis = 0; axis < 3; axis++) batch[filled++] = axis < count ? normals.values[axis] : 0;
      return filled < batch.length;
    });
    if (filled === 0) return;
    let used = 0;
    await vertices.each(() => {
      if (!vertices.accept("v")) return true;
      readVertex(vertices, out);
      out.normal(batch[used++], batch[used++], batch[used++]);
      return used < filled;
    });
    await out.flush();
  }
}
