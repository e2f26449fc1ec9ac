import { cosineBetween, triangleShape } from "../geometry.ts";

/** Stands for the paper's infinite cost. It is finite so that a closed mesh always has a perfect matching. */
export const FORBIDDEN = 100;

const left = new Float64Array(3);
const right = new Float64Array(3);
const first = new Float64Array(3);
const second = new Float64Array(3);

/** The angle at `corner` between the directions to a and b. */
export function cornerAngle(positions: Float32Array, a: number, corner: number, b: number): number {
  for (let axis = 0; axis < 3; axis++) {
    first[axis] = positions[3 * a + axis] - positions[3 * corner + axis];
    second[axis] = positions[3 * b + axis] - positions[3 * corner + axis];
  }
  return Math.acos(Math.max(-1, Math.min(1, cosineBetween(first, second))));
}

/**
 * The cost of making the quad abcd from the triangles abc and acd (Estellers et al. 2018, section 3.1): the mean squared
 * difference of its angles from right ones, plus the squared tangent of the angle between the triangles' normals.
 */
export function quadCost(positions: Float32Array, a: number, b: number, c: number, d: number): number {
  const atA = cornerAngle(positions, b, a, c) + cornerAngle(positions, c, a, d);
  const atC = cornerAngle(positions, b, c, a) + cornerAngle(positions, a, c, d);
  const skew =
    (atA - Math.PI / 2) ** 2 +
    (atC - Math.PI / 2) ** 2 +
    (cornerAngle(positions, a, b, c) - Math.PI / 2) ** 2 +
    (cornerAngle(positions, c, d, a) - Math.PI / 2) ** 2;
  triangleShape(positions, a, b, c, left);
  triangleShape(positions, a, c, d, right);
  const cosine = cosineBetween(left, right);
  const bend = cosine > 0 ? Math.min(FORBIDDEN, 1 / cosine ** 2 - 1) : FORBIDDEN;
  return skew / 4 + bend + (Math.max(atA, atC) >= Math.PI - 1e-3 ? FORBIDDEN : 0);
}
