/** Work units and peak bytes of each stage, from counts. The coefficients are fitted to measurements in workerd. */
import { MOST_TARGET_POINTS } from "../../fit/target.ts";
import type { SpectrumOptions } from "../../spectral/spectrum.ts";
import { MEGABYTE } from "../engine/chunk.ts";

export interface Cost {
  work: number;
  bytes: number;
}

/** Of stages that run one after another in one chunk. Their garbage may all be there at the end. */
export function together(...costs: Cost[]): Cost {
  return costs.reduce((sum, { work, bytes }) => ({ work: sum.work + work, bytes: sum.bytes + bytes }));
}

/** One pass over a file. */
export function parseCost(fileBytes: number, vertices: number): Cost {
  return {
    work: 5 + fileBytes / 200_000 + vertices / 10_000,
    bytes: Math.min(4 * MEGABYTE + fileBytes, 40 * MEGABYTE),
  };
}

export function repairCost(triangles: number): Cost {
  return { work: 5 + triangles / 1000, bytes: 100 * triangles };
}

export function targetCost(triangles: number): Cost {
  return { work: 10 + triangles / 2000, bytes: 8 * MEGABYTE + 70 * triangles };
}

export function collapseCost(triangles: number, controlVertices: number): Cost {
  return { work: triangles / 500 + controlVertices / 20, bytes: 8 * MEGABYTE + 100 * triangles };
}

export function fitCost(points: number, controlVertices: number, iterations: number): Cost {
  const each = (Math.min(points, MOST_TARGET_POINTS) + 10 * controlVertices) / 1000;
  return { work: (iterations + 2) * each, bytes: 16 * MEGABYTE + 200 * points + 12_000 * controlVertices };
}

export function projectCost(vertices: number, controlVertices: number): Cost {
  return { work: vertices / 500 + controlVertices / 50, bytes: 6 * MEGABYTE + 170 * vertices + 4000 * controlVertices };
}

export function measureCost(triangles: number, controlVertices: number): Cost {
  return { work: triangles / 1000 + controlVertices / 20, bytes: 80 * triangles + 4000 * controlVertices };
}

export function filesCost(controlVertices: number): Cost {
  return { work: controlVertices / 40, bytes: 4000 * controlVertices };
}

export function spectrumCost(controlVertices: number, { eigenpairs, basisLevel }: Required<SpectrumOptions>): Cost {
  const size = controlVertices * 4 ** basisLevel;
  return { work: (size * eigenpairs) / 500, bytes: size * (5000 + 40 * eigenpairs) };
}
