/** Procrustes superimposition of surfaces with the same control mesh, under the mass matrix (Dryden and Mardia 2016). */

import { nearestRotation } from "../../linalg/rotation.ts";
import { multiply, type SparseMatrix } from "../../linalg/sparse.ts";
import type { QuadMesh } from "../../mesh/types.ts";
import { laplaceBeltrami } from "../../spectral/laplace-beltrami.ts";

/** Whether shapes are scaled to one size before they are compared. */
export type SizePolicy = "remove" | "keep";

/** The mass matrix over the area, so that xᵀ M x is the mean of |x|² over the surface, however it is meshed. */
export function unitMass(surface: QuadMesh): SparseMatrix {
  const { mass } = laplaceBeltrami(surface);
  const area = mass.value.reduce((sum, value) => sum + value, 0);
  return { ...mass, value: mass.value.map((value) => value / area) };
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The root mean square over the surface of a field of vectors, given by 3n coefficients. */
export function massNorm(mass: SparseMatrix, field: Float64Array): number {
  return Math.sqrt(Math.max(0, dot(field, multiply(mass, field, 3))));
}

/** The mirror image in the plane x = 0. */
export function mirrored(positions: Float64Array): Float64Array {
  return positions.map((value, i) => (i % 3 === 0 ? -value : value));
}

export interface Superimposed {
  /** 3n, centred on the origin. */
  positions: Float64Array;
  /** Centroid size, as the root mean square distance of the surface from its centroid, in the input's units. */
  size: number;
}

/** Lays shapes on one target. It only turns them: mirror a reflected shape first. */
export class Superimposition {
  private readonly mass: SparseMatrix;
  private readonly areas: Float64Array;
  private readonly weightedTarget: Float64Array;
  private readonly policy: SizePolicy;

  constructor(target: Float64Array, mass: SparseMatrix, policy: SizePolicy) {
    this.mass = mass;
    this.areas = multiply(mass, new Float64Array(mass.rows).fill(1));
    this.weightedTarget = multiply(mass, target, 3);
    this.policy = policy;
  }

  /** @param out 3n, to write the positions to */
  align(shape: Float64Array, out: Float64Array = new Float64Array(shape.length)): Superimposed {
    const { areas, weightedTarget } = this;
    const covariance = new Float64Array(9);
    for (let axis = 0; axis < 3; axis++) {
      let centre = 0;
      for (let i = 0; i < areas.length; i++) centre += areas[i] * shape[3 * i + axis];
      for (let i = 0; i < areas.length; i++) {
        out[3 * i + axis] = shape[3 * i + axis] - centre;
        for (let row = 0; row < 3; row++) covariance[3 * row + axis] += weightedTarget[3 * i + row] * out[3 * i + axis];
      }
    }
    const size = massNorm(this.mass, out);
    const turn = new Float64Array(9);
    nearestRotation(covariance, 0, turn);
    const scale = this.policy === "remove" ? 1 / size : 1;
    for (let i = 0; i < out.length; i += 3) {
      const [x, y, z] = [scale * out[i], scale * out[i + 1], scale * out[i + 2]];
      for (let row = 0; row < 3; row++)
        out[i + row] = turn[3 * row] * x + turn[3 * row + 1] * y + turn[3 * row + 2] * z;
    }
    return { positions: out, size };
  }
}
