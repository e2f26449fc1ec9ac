import type { Spectrum } from "./spectrum.ts";

/** Eigenvalues beyond this many say more about the discretisation than about the shape. */
export const COMPARED_EIGENVALUES = 101;

/** The eigenvalues that the surface would have at unit area, which no bending, motion or scaling alters (Reuter 2006). */
export function spectralDescriptor({ values, area }: Pick<Spectrum, "values" | "area">): Float64Array {
  return values.map((value: number): number => value * area);
}

/**
 * The mean relative difference of two descriptors, from 0 to 1, over the entries that both have. Entry k has the
 * weight 1 / k, since the low eigenvalues carry the proportions and the high ones mostly the area.
 */
export function spectralDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let [sum, total] = [0, 0];
  for (let k = 1; k < Math.min(a.length, b.length, COMPARED_EIGENVALUES); k++) {
    if (a[k] !== b[k]) sum += Math.abs(a[k] - b[k]) / (a[k] + b[k]) / k;
    total += 1 / k;
  }
  return total > 0 ? sum / total : 0;
}
