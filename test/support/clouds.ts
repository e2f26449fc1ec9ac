/** Seeded point clouds with known geometry, as arrays of [x, y, z]. */
import { seededRandom } from "../../src/linalg/random.ts";

/** `count` points at `place(u, v, w)` for uniform u, v and w in [0, 1). */
export function scatter(count, place, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => place(random(), random(), random()));
}

/** Uniform on the unit sphere. */
export function onSphere(u, v) {
  const z = 2 * u - 1;
  return [Math.sqrt(1 - z * z) * Math.cos(2 * Math.PI * v), Math.sqrt(1 - z * z) * Math.sin(2 * Math.PI * v), z];
}

export function onTorus(u, v) {
  const minor = 0.4;
  const radius = 1 + minor * Math.cos(2 * Math.PI * v);
  return [radius * Math.cos(2 * Math.PI * u), radius * Math.sin(2 * Math.PI * u), minor * Math.sin(2 * Math.PI * v)];
}

export function withNoise(points, deviation) {
  const random = seededRandom(99);
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return points.map((point) => point.map((x) => x + deviation * gaussian()));
}

export function cloudOf(points, normals) {
  return { positions: new Float64Array(points.flat()), normals: normals && new Float32Array(normals.flat()) };
}

export function pointsOf(positions) {
  return Array.from({ length: positions.length / 3 }, (_, i) => [...positions.subarray(3 * i, 3 * i + 3)]);
}
