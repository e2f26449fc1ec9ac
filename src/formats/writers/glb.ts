import { type Accessor, Document, Logger, WebIO } from "@gltf-transform/core";
import type { TriangleMesh } from "../../mesh/types.ts";

/**
 * Binary glTF of one mesh, in its own units and place. glTF stores singles, so a shape far from the origin is stored
 * about its first vertex, with the rest as its node's translation. `normals`: 3n, of unit length.
 */
export function writeGlb(mesh: TriangleMesh, normals?: Float32Array | Float64Array): Promise<Uint8Array<ArrayBuffer>> {
  const document = new Document().setLogger(new Logger(Logger.Verbosity.SILENT));
  const buffer = document.createBuffer();
  const accessor = (type: "VEC3" | "SCALAR", array: Parameters<Accessor["setArray"]>[0]): Accessor =>
    document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const origin = localOrigin(mesh.positions);
  const positions = new Float32Array(mesh.positions.length).map((_, i) => mesh.positions[i] - origin[i % 3]);
  const indices = positions.length / 3 < 0xffff ? new Uint16Array(mesh.triangles) : new Uint32Array(mesh.triangles);
  const material = document
    .createMaterial()
    .setBaseColorFactor([0.7, 0.7, 0.7, 1])
    .setMetallicFactor(0)
    .setRoughnessFactor(0.6)
    .setDoubleSided(true);
  const primitive = document
    .createPrimitive()
    .setAttribute("POSITION", accessor("VEC3", positions))
    .setIndices(accessor("SCALAR", indices))
    .setMaterial(material);
  if (normals) primitive.setAttribute("NORMAL", accessor("VEC3", new Float32Array(normals)));
  const node = document.createNode("surface").setMesh(document.createMesh().addPrimitive(primitive));
  document.getRoot().setDefaultScene(document.createScene().addChild(node.setTranslation(origin)));
  return new WebIO().writeBinary(document);
}

/** Zero, unless singles would lose two digits of the shape to its distance from there. */
function localOrigin(positions: Float64Array): [number, number, number] {
  let reach = 0;
  for (let i = 0; i < positions.length; i++) reach = Math.max(reach, Math.abs(positions[i] - positions[i % 3]));
  // glTF-Transform leaves out a translation below 1e-5.
  const isFar = Math.hypot(positions[0], positions[1], positions[2]) > Math.max(100 * reach, 1e-4);
  return isFar ? [positions[0], positions[1], positions[2]] : [0, 0, 0];
}
