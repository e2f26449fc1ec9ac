import type { QuadMesh, TriangleMesh } from "../../mesh/types.ts";
import { encodeLines } from "./encode-lines.ts";

/** Wavefront OBJ, with the fewest digits that read back to the same bits. */
export function writeObj(mesh: QuadMesh | TriangleMesh): Uint8Array<ArrayBuffer> {
  const { positions } = mesh;
  const [corners, size] = "quads" in mesh ? [mesh.quads, 4] : [mesh.triangles, 3];
  const vertexCount = positions.length / 3;
  return encodeLines(vertexCount + corners.length / size, (line) => {
    if (line < vertexCount) return `v ${positions[3 * line]} ${positions[3 * line + 1]} ${positions[3 * line + 2]}`;
    const start = size * (line - vertexCount);
    return `f ${Array.from(corners.subarray(start, start + size), (corner) => corner + 1).join(" ")}`;
  });
}
