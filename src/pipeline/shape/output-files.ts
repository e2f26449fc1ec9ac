import { resultKey, type Scope } from "../storage/keys.ts";
import type { ObjectInfo, ObjectStore, SizedBody } from "../storage/object-store.ts";

/** Media types of a finished shape's files, by name. Each lies at `resultKey(shape, name)`. */
export const SHAPE_FILES = {
  "control.obj": "model/obj",
  "surface.ssf": "application/octet-stream",
  "surface.glb": "model/gltf-binary",
  "eigenvalues.txt": "text/plain; charset=utf-8",
  "eigenfunctions.npy": "application/octet-stream",
  "vertices.npy": "application/octet-stream",
  "triangles.npy": "application/octet-stream",
  "report.json": "application/json",
} as const;

export type ShapeFile = keyof typeof SHAPE_FILES;

export type WrittenFiles = Partial<Record<ShapeFile, ObjectInfo>>;

export async function writeFiles(
  store: ObjectStore,
  shape: Scope,
  bodies: Partial<Record<ShapeFile, Uint8Array | SizedBody>>,
): Promise<WrittenFiles> {
  const writes = Object.entries(bodies).map(async ([name, body]) => {
    const { size, etag } = await store.put(resultKey(shape, name), body);
    return [name, { size, etag }];
  });
  return Object.fromEntries(await Promise.all(writes));
}
