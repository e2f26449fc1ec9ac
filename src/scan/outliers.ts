import { indicesWhere } from "./arrays.ts";
import type { Neighbourhoods } from "./neighbourhoods.ts";
import { SURFACE_THICKNESS, type SurfaceScale } from "./noise.ts";

/** A point whose neighbourhood is this many times the typical radius must show that it lies on a surface. */
const SPARSE = 2;

/** The points that lie in the plane of their neighbours, to within the noise or the neighbours' own spacing. */
function markInPlane({ size, neighbours, offsets, radii }: Neighbourhoods, noise: number): Uint8Array {
  const inPlane = new Uint8Array(radii.length);
  for (let point = 0; point < radii.length; point++) {
    let closeness = 0;
    for (let k = 0; k < size; k++) closeness += 1 / radii[neighbours[point * size + k]];
    inPlane[point] = Math.abs(offsets[point]) <= Math.max(3 * noise, (0.6 * size) / closeness) ? 1 : 0;
  }
  return inPlane;
}

/**
 * The points that belong to the surface. Density alone cannot tell stray points from a thinly scanned part, so a sparse
 * point stays if enough of its equally sparse neighbours have flat neighbourhoods.
 */
export function findInliers(around: Neighbourhoods, scale: SurfaceScale): Int32Array {
  const { size, neighbours, thicknesses, radii } = around;
  const inPlane = markInPlane(around, scale.noise);
  return indicesWhere(radii.length, (point) => {
    if (!inPlane[point]) return false;
    if (radii[point] <= SPARSE * scale.radius) return true;
    let witnesses = 0;
    for (let k = 0; k < size; k++) {
      const other = neighbours[point * size + k];
      if (inPlane[other] && thicknesses[other] < 0.7 * SURFACE_THICKNESS && 2 * radii[other] > radii[point])
        witnesses++;
    }
    return witnesses >= 0.35 * size;
  });
}
