/** Analysed shapes whose true correspondence is known: the same index, unless they were shuffled. */
import { posedCreatures } from "../../src/example/poses.ts";
import { fitSurface } from "../../src/fit/fit-surface.ts";
import { SurfaceProjector } from "../../src/fit/project.ts";
import { seededRandom } from "../../src/linalg/random.ts";
import { distanceBetween } from "../../src/mesh/measure.ts";
import { computeSpectrum } from "../../src/spectral/spectrum.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { deformed, quadSphere } from "../support/meshes.ts";

export const creatures = () => posedCreatures(0.05);

export function fitted(mesh) {
  const { surface } = fitSurface(mesh, { controlVertices: 350 });
  const { points } = new SurfaceProjector(surface).project(mesh.positions);
  return { surface, spectrum: computeSpectrum(surface, { eigenpairs: 60 }), positions: mesh.positions, points };
}

/** A control mesh as it is, with its tessellation for vertices. */
export function analysed(surface, eigenpairs = 40, level = 1) {
  const { positions, points } = tessellate(surface, level);
  return { surface, spectrum: computeSpectrum(surface, { eigenpairs }), positions, points };
}

/** A closed shape without any symmetry, and without limbs. */
export function pebble(bend = 0) {
  return deformed(quadSphere(3), (x, y, z) => {
    const [long, wide] = [2 * x + 0.4 * y * y, y * (1 + 0.3 * x) + 0.2 * z * z];
    return [long - 2 * bend * long * wide, wide + bend * long * long, 0.6 * z + 0.3 * x * y + 0.15 * x * x];
  });
}

/** Turns by about 150° round a skew axis, scales and shifts. */
export function moved(mesh, scale = 1) {
  return deformed(mesh, (x, y, z) => {
    const turned = [(-6 * x + 2 * y + 3 * z) / 7, (3 * x + 6 * y + 2 * z) / 7, (-2 * x + 3 * y - 6 * z) / 7];
    return turned.map((coordinate, axis) => scale * (coordinate + 5 * axis));
  });
}

/** The mesh with vertex i at `places[i]`. */
export function shuffled({ positions, triangles }) {
  const random = seededRandom(4);
  const keys = Array.from({ length: positions.length / 3 }, random);
  const places = Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  const scattered = new Float64Array(positions.length);
  for (const [i, place] of places.entries()) scattered.set(positions.subarray(3 * i, 3 * i + 3), 3 * place);
  return { mesh: { positions: scattered, triangles: triangles.map((vertex) => places[vertex]) }, places };
}

/** The mean straight distance from where each vertex lands to where it should, over the root of the area. */
export function meanMiss({ positions, spectrum }, map, truth = (i) => i) {
  const sum = map.reduce((total, found, i) => total + distanceBetween(positions, found, positions, truth(i)), 0);
  return sum / map.length / Math.sqrt(spectrum.area);
}
