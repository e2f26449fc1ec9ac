import { distanceBetween } from "../mesh/measure.ts";
import { dotBetween, indicesWhere } from "./arrays.ts";
import type { Neighbourhoods } from "./neighbourhoods.ts";

const ROUNDS = 3;
/** A plane is borrowed only if its neighbourhood is this many times thinner than the point's own. */
const THINNER = 3;
/** A borrowed plane counts as this many times thicker than where it came from, so that it does not travel far. */
const WEAR = 1.5;
/** A point lies in a plane to within so many deviations of the noise, plus this slope for the surface's curvature. */
const DEVIATIONS = 2.5;
const SLOPE = 0.1;
/** Of a neighbourhood's radius. A point farther from its middle may be on a ring round a limb, whose plane cuts across. */
const OFF_CENTRE = 0.3;

function isCentral(positions: Float32Array, { size, neighbours, radii }: Neighbourhoods, point: number): boolean {
  let squared = 0;
  for (let axis = 0; axis < 3; axis++) {
    let middle = 0;
    for (let k = 0; k < size; k++) middle += positions[3 * neighbours[point * size + k] + axis] / size;
    squared += (middle - positions[3 * point + axis]) ** 2;
  }
  return squared < (OFF_CENTRE * radii[point]) ** 2;
}

/**
 * A neighbourhood that straddles a crease, or both sides of a thin part, has no useful plane. In place, its point takes
 * that of the neighbour with the thinnest neighbourhood, among those whose planes pass through it.
 */
export function borrowPlanes(positions: Float32Array, around: Neighbourhoods, noise: number): void {
  const { size, neighbours, normals, offsets, thicknesses } = around;
  const heightAbove = (other: number, point: number): number =>
    dotBetween(normals, other, positions, point) - dotBetween(normals, other, positions, other) + offsets[other];
  const canLend = new Uint8Array(offsets.length).map((_, point) => Number(isCentral(positions, around, point)));
  const lenders = new Int32Array(offsets.length);
  for (let round = 0; round < ROUNDS; round++) {
    const borrowers = indicesWhere(offsets.length, (point) => {
      let thinnest = thicknesses[point] / THINNER;
      lenders[point] = -1;
      for (let k = 0; k < size; k++) {
        const other = neighbours[point * size + k];
        if (thicknesses[other] >= thinnest) continue;
        const tolerance = DEVIATIONS * noise + SLOPE * distanceBetween(positions, point, positions, other);
        if (Math.abs(heightAbove(other, point)) > tolerance || !canLend[other]) continue;
        thinnest = thicknesses[other];
        lenders[point] = other;
      }
      return lenders[point] >= 0;
    });
    for (const point of borrowers) {
      const lender = lenders[point];
      canLend[point] = 1;
      offsets[point] = heightAbove(lender, point);
      thicknesses[point] = WEAR * thicknesses[lender];
      normals.copyWithin(3 * point, 3 * lender, 3 * lender + 3);
    }
  }
}
