/** Work units and peak bytes of each stage, from counts. The coefficients are fitted to measurements in workerd. */
import { MOST_TARGET_POINTS } from "../../fit/target.ts";
import { spectrumCost } from "../../spectral/cost.ts";
import type { SpectrumOptions } from "../../spectral/spectrum.ts";
import { CHUNK_MEMORY, CHUNK_WORK, MEGABYTE } from "../engine/chunk.ts";

/** The young generation of the heap, which any busy chunk fills. */
export const RUNTIME_BYTES = 12 * MEGABYTE;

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
    bytes: Math.min(12 * MEGABYTE + fileBytes, 80 * MEGABYTE),
  };
}

export function repairCost(triangles: number): Cost {
  return { work: 5 + triangles / 1000, bytes: 100 * triangles };
}

export function blocksCost(vertices: number, triangles: number): Cost {
  return { work: 5 + vertices / 10_000 + triangles / 10_000, bytes: 24 * MEGABYTE + 4 * vertices + 48 * triangles };
}

export function targetCost(triangles: number): Cost {
  return { work: 10 + triangles / 2000, bytes: 8 * MEGABYTE + 70 * triangles };
}

export function collapseCost(triangles: number, controlVertices: number): Cost {
  return { work: triangles / 500 + controlVertices / 20, bytes: 20 * MEGABYTE + 100 * triangles };
}

export function fitCost(points: number, controlVertices: number, iterations: number): Cost {
  const each = (Math.min(points, MOST_TARGET_POINTS) + 10 * controlVertices) / 1000;
  return { work: (iterations + 2) * each, bytes: 24 * MEGABYTE + 200 * points + 12_000 * controlVertices };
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

export function eigenCost(controlVertices: number, options: Required<SpectrumOptions>): Cost {
  const { milliseconds, bytes } = spectrumCost(controlVertices, options);
  return { work: milliseconds, bytes };
}

export function fitsOneChunk({ work, bytes }: Cost): boolean {
  return work <= CHUNK_WORK && bytes + RUNTIME_BYTES <= CHUNK_MEMORY;
}
