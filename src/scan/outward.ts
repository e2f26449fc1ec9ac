import type { Groups } from "../mesh/half-edges.ts";
import { dotBetween } from "./arrays.ts";
import type { Surfels } from "./types.ts";

/** The length of the mean normal, which is 0 on a closed surface, 0.5 on a hemisphere and 1 on a plane. */
const OPEN = 0.3;
/** Pairs of points that may be compared for the pieces together. */
const COMPARISONS = 2e7;

interface Piece {
  points: Int32Array;
  area: number;
  /** The area-weighted mean of the normals. */
  facing: Float64Array;
  /** Three times the volume between the piece and its centroid: positive if its normals point away from that. */
  flux: number;
}

function measurePiece({ positions, normals, areas }: Surfels, points: Int32Array): Piece {
  const facing = new Float64Array(3);
  const centroid = new Float64Array(3);
  let area = 0;
  let flux = 0;
  for (const point of points) area += areas[point];
  for (const point of points) {
    flux += areas[point] * dotBetween(positions, point, normals, point);
    for (let axis = 0; axis < 3; axis++) {
      facing[axis] += (areas[point] / area) * normals[3 * point + axis];
      centroid[axis] += (areas[point] / area) * positions[3 * point + axis];
    }
  }
  return { points, area, facing, flux: flux - area * dotBetween(centroid, 0, facing, 0) };
}

function isOpen({ facing }: Piece): boolean {
  return Math.hypot(...facing) > OPEN;
}

/**
 * Positive if a piece's normals follow the field of the settled points taken as dipoles (Metzer et al. 2021), which
 * leaves a surface through its gaps the way that the missing normals would.
 */
function dipoleAgreement(
  { positions, normals, areas }: Surfels,
  piece: Int32Array,
  settled: Int32Array,
  budget: number,
): number {
  const pieceStep = Math.ceil(piece.length / 64);
  const settledStep = Math.ceil((settled.length * Math.min(piece.length, 64)) / budget);
  const edge = new Float64Array(3);
  let agreement = 0;
  for (let i = 0; i < piece.length; i += pieceStep) {
    for (let j = 0; j < settled.length; j += settledStep) {
      const a = piece[i];
      const b = settled[j];
      for (let axis = 0; axis < 3; axis++) edge[axis] = positions[3 * b + axis] - positions[3 * a + axis];
      const squared = dotBetween(edge, 0, edge, 0) + settledStep * areas[b];
      const across = (dotBetween(normals, a, edge, 0) * dotBetween(normals, b, edge, 0)) / squared;
      agreement += (areas[b] * (dotBetween(normals, a, normals, b) - 3 * across)) / (squared * Math.sqrt(squared));
    }
  }
  return agreement;
}

/**
 * Flips whole pieces, each consistent within itself, to face outward. The largest, and any closed one, faces away from
 * its own centre. Open fragments face the scanner if the scan is from one side, and otherwise continue the larger pieces.
 */
export function turnOutward(surfels: Surfels, { start, items }: Groups): void {
  const pieces: Piece[] = [];
  for (let key = 0; key + 1 < start.length; key++) {
    if (start[key + 1] > start[key]) pieces.push(measurePiece(surfels, items.subarray(start[key], start[key + 1])));
  }
  pieces.sort((a, b) => b.area - a.area);
  const [largest] = pieces;
  const settled = new Int32Array(items.length);
  let settledCount = 0;
  for (const piece of pieces) {
    let outward = piece.flux;
    if (piece !== largest && isOpen(piece)) {
      const alike = dotBetween(piece.facing, 0, largest.facing, 0) * (largest.flux < 0 ? -1 : 1);
      outward =
        isOpen(largest) && Math.abs(alike) > OPEN ** 2
          ? alike
          : dipoleAgreement(surfels, piece.points, settled.subarray(0, settledCount), COMPARISONS / pieces.length);
    }
    if (outward < 0) {
      for (const point of piece.points) for (let axis = 0; axis < 3; axis++) surfels.normals[3 * point + axis] *= -1;
    }
    settled.set(piece.points, settledCount);
    settledCount += piece.points.length;
  }
}
