/** Media types of a finished shape's files, by name. Each lies at `resultKey(shape, name)`. */
export const SHAPE_FILES = {
  "control.obj": "model/obj",
  "surface.ssf": "application/octet-stream",
  "surface.glb": "model/gltf-binary",
  "input.glb": "model/gltf-binary",
  "eigenvalues.txt": "text/plain; charset=utf-8",
  "eigenfunctions.npy": "application/octet-stream",
  "vertices.npy": "application/octet-stream",
  "report.json": "application/json",
} as const;

export type ShapeFile = keyof typeof SHAPE_FILES;
