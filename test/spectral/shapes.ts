import { seededRandom } from "../../src/linalg/random.ts";
import { multiply } from "../../src/linalg/sparse.ts";
import { quarterQuadrature } from "../../src/spectral/quadrature.ts";
import { evaluateSurface } from "../../src/subdivision/evaluate.ts";
import { LimitBasis } from "../../src/subdivision/limit-basis.ts";
import { coarsenPoints } from "../../src/subdivision/quarters.ts";
import { limitMatrix } from "../../src/subdivision/refine.ts";
import { quadGrid } from "../support/meshes.ts";

/** A control mesh whose limit surface passes through the given mesh's vertices. */
export function through({ positions, quads }) {
  const limit = limitMatrix(quads, positions.length / 3);
  let control = positions;
  for (let round = 0; round < 60; round++) {
    const reached = multiply(limit, control, 3);
    control = control.map((value, i) => value + positions[i] - reached[i]);
  }
  return { positions: control, quads };
}

/** An open tube of radius one along z. */
export function tube(around, along, length) {
  const place = (u, v) => [Math.cos(2 * Math.PI * u), Math.sin(2 * Math.PI * u), length * v];
  return through(quadGrid(around, along, place, { wrapU: true }));
}

export function placesAt(...places) {
  return {
    faces: Int32Array.from(places, ([face]) => face),
    uv: new Float32Array(places.flatMap(([, u, v]) => [u, v])),
  };
}

export function randomPlaces({ quads }, count, seed = 1) {
  const random = seededRandom(seed);
  return placesAt(
    ...Array.from({ length: count }, () => [Math.floor((random() * quads.length) / 4), random(), random()]),
  );
}

export function rowsOf(values, width) {
  return Array.from({ length: values.length / width }, (_, i) => [...values.subarray(i * width, (i + 1) * width)]);
}

/** The largest size among numbers, or NaN if one is. */
export function worst(values) {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** The integral over the surface of each column of a field. */
export function integrate(surface, field, rings = 3) {
  const { rules, ruleOf } = new LimitBasis(surface);
  const nodes = [...ruleOf].flatMap((rule, quarter) => {
    const { places, weights } = quarterQuadrature(rules[rule], rings);
    return weights.map((weight, q) => [quarter, places[2 * q], places[2 * q + 1], weight / 4]);
  });
  const points = coarsenPoints(placesAt(...nodes));
  const values = field.at(points);
  const sums = Array(field.columns).fill(0);
  for (const [i, [, , , a, b, c, x, y, z]] of rowsOf(evaluateSurface(surface, points, 1), 9).entries()) {
    const area = nodes[i][3] * Math.hypot(b * z - c * y, c * x - a * z, a * y - b * x);
    for (let k = 0; k < field.columns; k++) sums[k] += area * values[i * field.columns + k];
  }
  return sums;
}
