/** The faults that real mesh files have. Each function returns a spoilt copy of a triangle mesh. */
import { seededRandom } from "../../src/linalg/random.ts";
import { deformed, joined } from "./meshes.ts";

export function meshOf(points, faces) {
  return { positions: Float64Array.from(points.flat()), triangles: Int32Array.from(faces.flat()) };
}

const triples = (array) => Array.from({ length: array.length / 3 }, (_, i) => [...array.subarray(3 * i, 3 * i + 3)]);
export const pointsOf = (mesh) => triples(mesh.positions);
export const facesOf = (mesh) => triples(mesh.triangles);

/** Calls `change(points, faces)` to edit plain copies of both. */
export function edited(mesh, change) {
  const points = pointsOf(mesh);
  const faces = facesOf(mesh);
  change(points, faces);
  return meshOf(points, faces);
}

export function withoutFaces(mesh, isRemoved) {
  const points = pointsOf(mesh);
  return meshOf(
    points,
    facesOf(mesh).filter(
      (face, i) =>
        !isRemoved(
          face.map((vertex) => points[vertex]),
          i,
        ),
    ),
  );
}

/** Every face with vertices of its own, each moved by up to `jitter`. */
export function soup(mesh, jitter = 0) {
  const random = seededRandom(1);
  const points = pointsOf(mesh);
  const corners = [...mesh.triangles].map((vertex) => points[vertex].map((c) => c + jitter * (random() - 0.5)));
  return meshOf(corners, [...corners.keys()]);
}

/** The same surface with its vertices and faces in another order, and each face starting at another corner. */
export function shuffled(mesh, seed = 1) {
  const random = seededRandom(seed);
  const shuffle = (items) =>
    items
      .map((item) => [random(), item])
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  const points = pointsOf(mesh);
  const places = shuffle([...points.keys()]);
  const moved = [];
  for (const [vertex, place] of places.entries()) moved[place] = points[vertex];
  const faces = facesOf(mesh).map((face, i) => face.map((_, k) => places[face[(k + i) % 3]]));
  return meshOf(moved, shuffle(faces));
}

const between = (a, b, share) => a.map((c, axis) => c + share * (b[axis] - c));
const every = (step, faces) => faces.filter((_, i) => i % step === 0);

/** By repair code, or by a description where there is none. For closed meshes of about unit size round the origin. */
export const SPOILERS = {
  "welded-vertices": (mesh) => soup(mesh),
  "unreferenced-vertices": (mesh) => joined(meshOf([[1e9, 0, 0]], []), joined(mesh, meshOf([[0, 0, 0]], []))),
  "duplicate-faces": (mesh) =>
    edited(mesh, (_, faces) => faces.push(...every(7, faces), ...every(11, faces).map((face) => face.toReversed()))),
  "zero-area-faces": (mesh) =>
    edited(mesh, (points, faces) => {
      for (const [a, b] of every(50, faces)) {
        faces.push([a, a, b], [a, b, points.push(between(points[a], points[b], 0.5)) - 1]);
      }
    }),
  "t-junctions": (mesh) =>
    edited(mesh, (points, faces) => {
      for (const face of every(41, faces)) {
        const [a, b, c] = face;
        const [p, q] = [0.3, 0.6].map((share) => points.push(between(points[a], points[b], share)) - 1);
        face[1] = p;
        faces.push([p, q, c], [q, b, c]);
      }
    }),
  "mixed-winding": (mesh) => edited(mesh, (_, faces) => every(3, faces).map((face) => face.reverse())),
  "inside-out": (mesh) => edited(mesh, (_, faces) => faces.map((face) => face.reverse())),
  "non-manifold-edges": (mesh) =>
    edited(mesh, (points, faces) => {
      for (const [a, b] of every(97, faces)) faces.unshift([a, b, points.push(points[a].map((c) => 1.2 * c)) - 1]);
    }),
  "non-manifold-vertices": (mesh) =>
    edited(mesh, (points, faces) => {
      const [a, b, c] = [0, 1, 2].map((axis) => points.push(points[0].map((x, k) => x + (k === axis) / 100)) - 1);
      faces.push([0, b, a], [0, c, b], [0, a, c], [a, b, c]);
    }),
  specks: (mesh) =>
    joined(
      deformed(mesh, (x, y, z) => [5 + x / 100, y / 100, z / 100]),
      mesh,
    ),
  "capped-holes": (mesh) => withoutFaces(mesh, (_, i) => i % 200 < 2),
  "a seam with rounding errors": (mesh) => soup(mesh, 1e-6),
  "another order": (mesh) => shuffled(mesh),
  "survey coordinates": (mesh) => deformed(mesh, (x, y, z) => [x + 5e5, y + 4.2e6, z + 1800]),
};
