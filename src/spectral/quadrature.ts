import type { CornerRule } from "../subdivision/corner-rule.ts";

/** Points and weights on the unit square. */
export interface Quadrature {
  /** 2n, uv interleaved. */
  places: number[];
  weights: number[];
}

/** Gauss-Legendre with three points on [0, 1]. */
const NODES = [0.5 - Math.sqrt(0.15), 0.5, 0.5 + Math.sqrt(0.15)];
const WEIGHTS = [5 / 18, 8 / 18, 5 / 18];

/**
 * A rule for one quarter of a face. Next to an extraordinary vertex the surface is an endless nest of polynomial
 * patches, so the outer `rings` of three patches each get their own Gauss points, and only what is left shares some.
 */
export function quarterQuadrature(rule: CornerRule, rings: number): Quadrature {
  const quadrature: Quadrature = { places: [], weights: [] };
  let side = 1;
  for (let ring = 0; ring < rings && !rule.regular; ring++) {
    side /= 2;
    addSquare(quadrature, side, 0, side);
    addSquare(quadrature, side, side, side);
    addSquare(quadrature, 0, side, side);
  }
  addSquare(quadrature, 0, 0, side);
  return quadrature;
}

function addSquare({ places, weights }: Quadrature, u: number, v: number, side: number): void {
  for (let j = 0; j < NODES.length; j++) {
    for (let i = 0; i < NODES.length; i++) {
      places.push(u + side * NODES[i], v + side * NODES[j]);
      weights.push(side * side * WEIGHTS[i] * WEIGHTS[j]);
    }
  }
}
