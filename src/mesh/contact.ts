import { withRoom } from "./arrays.ts";
import { CellTable } from "./cell-table.ts";
import { surfaceArea, type Triangles } from "./measure.ts";
import { scatterPoints } from "./scatter-points.ts";

/** The surface's area, in faces of a grid cell. */
const CELLS = 40_000;
const POINTS_PER_CELL = 1.5;
/** Curvature alone cancels about this share of the normals. */
const CURVED = 0.05;

/**
 * For each vertex, how nearly another sheet that faces the other way touches it: from 0 in the open to 1 where lips,
 * fingers or the two sides of an ear meet. It is the share of the normals nearby that cancel one another.
 */
export function contactAtVertices(mesh: Triangles): Float32Array {
  const area = surfaceArea(mesh);
  const scale = Math.sqrt(CELLS / area);
  const table = new CellTable(2 * CELLS);
  // For each corner of the grid, the weighted sum of the normals around it and then the sum of their weights.
  let sums = new Float32Array(8 * CELLS);
  scatterPoints(
    mesh,
    (_: number, share: number): number => (POINTS_PER_CELL * CELLS * share) / area,
    (point: Float64Array, normal: Float64Array): void => {
      const x = scale * point[0];
      const y = scale * point[1];
      const z = scale * point[2];
      for (let corner = 0; corner < 8; corner++) {
        const i = Math.floor(x) + (corner & 1);
        const j = Math.floor(y) + ((corner >> 1) & 1);
        const k = Math.floor(z) + (corner >> 2);
        const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j)) * (1 - Math.abs(z - k));
        const at = 4 * table.add(i, j, k);
        sums = withRoom(sums, at + 4);
        for (let axis = 0; axis < 3; axis++) sums[at + axis] += weight * normal[axis];
        sums[at + 3] += weight;
      }
    },
  );
  const contact = new Float32Array(mesh.positions.length / 3);
  const nearest = (vertex: number, axis: number): number => Math.round(scale * mesh.positions[3 * vertex + axis]);
  for (let vertex = 0; vertex < contact.length; vertex++) {
    const at = 4 * table.find(nearest(vertex, 0), nearest(vertex, 1), nearest(vertex, 2));
    if (at < 0 || sums[at + 3] === 0) continue;
    const cancelled = 1 - Math.sqrt(sums[at] ** 2 + sums[at + 1] ** 2 + sums[at + 2] ** 2) / sums[at + 3];
    contact[vertex] = Math.max(0, (cancelled - CURVED) / (1 - CURVED));
  }
  return contact;
}
