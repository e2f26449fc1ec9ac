/** Small shapes with known geometry. */
import { refineMesh } from "../../src/subdivision/refine.ts";

export function cube() {
  return {
    positions: Float64Array.from({ length: 24 }, (_, i) => ((Math.floor(i / 3) >> (i % 3)) & 1 ? 1 : -1)),
    quads: new Int32Array([0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5]),
  };
}

/** The mesh with each vertex moved to `move(x, y, z)`. */
export function deformed(mesh, move) {
  const positions = new Float64Array(mesh.positions.length);
  for (let i = 0; i < positions.length; i += 3) positions.set(move(...mesh.positions.subarray(i, i + 3)), i);
  return { ...mesh, positions };
}

/** 6 * 4^level quads with their vertices on the unit sphere. */
export function quadSphere(level) {
  let mesh = cube();
  for (let i = 0; i < level; i++) mesh = refineMesh(mesh);
  return deformed(mesh, (...p) => p.map((c) => c / Math.hypot(...p)));
}

/** A grid of quads over `place(u, v)` for u and v in [0, 1], closed in the directions that wrap. */
export function quadGrid(columns, rows, place, { wrapU = false, wrapV = false } = {}) {
  const width = wrapU ? columns : columns + 1;
  const height = wrapV ? rows : rows + 1;
  const at = (i, j) => (i % width) + width * (j % height);
  const positions = [];
  const quads = [];
  for (let j = 0; j < height; j++) {
    for (let i = 0; i < width; i++) {
      positions.push(...place(i / columns, j / rows));
      if (i < columns && j < rows) quads.push(at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
    }
  }
  return { positions: new Float64Array(positions), quads: new Int32Array(quads) };
}

export function quadTorus(columns, rows, major = 1, minor = 0.4) {
  const place = (u, v) => {
    const radius = major + minor * Math.cos(2 * Math.PI * v);
    return [radius * Math.cos(2 * Math.PI * u), radius * Math.sin(2 * Math.PI * u), minor * Math.sin(2 * Math.PI * v)];
  };
  return quadGrid(columns, rows, place, { wrapU: true, wrapV: true });
}

/** A closed spindle whose two tips have the given valence and whose other vertices have valence 3. */
export function trapezohedron(valence) {
  const positions = [0, 0, 1, 0, 0, -1];
  const quads = [];
  const belt = (i) => 2 + (i % (2 * valence));
  for (let i = 0; i < 2 * valence; i++) {
    positions.push(Math.cos((Math.PI * i) / valence), Math.sin((Math.PI * i) / valence), i % 2 ? -0.2 : 0.2);
    quads.push(...(i % 2 ? [1, belt(i + 2), belt(i + 1), belt(i)] : [0, belt(i), belt(i + 1), belt(i + 2)]));
  }
  return { positions: new Float64Array(positions), quads: new Int32Array(quads) };
}

export function triangulated({ positions, quads }) {
  const corners = [0, 1, 2, 0, 2, 3];
  const triangles = Int32Array.from(
    { length: 1.5 * quads.length },
    (_, i) => quads[4 * Math.floor(i / 6) + corners[i % 6]],
  );
  return { positions, triangles };
}

/** Two triangle or quad meshes as one. */
export function joined(a, b) {
  const key = a.quads ? "quads" : "triangles";
  const shifted = b[key].map((vertex) => vertex + a.positions.length / 3);
  return {
    positions: new Float64Array([...a.positions, ...b.positions]),
    [key]: new Int32Array([...a[key], ...shifted]),
  };
}
