import type { Box, Vector } from "../mesh/measure.ts";
import type { TriangleMesh } from "../mesh/types.ts";

type Implicit = (x: number, y: number, z: number) => number;

const RELAXATIONS = 4;

/**
 * Meshes the zero set of a distance function as a surface net (Gibson 1998): the skin of the voxels inside it, smoothed
 * and drawn onto the surface.
 */
export function surfaceNet(distance: Implicit, box: Box, cell: number): TriangleMesh {
  const mesh = voxelSkin(distance, box, cell);
  for (let round = 0; round < RELAXATIONS; round++) {
    averageNeighbours(mesh);
    for (let i = 0; i < mesh.positions.length; i += 3) project(distance, mesh.positions.subarray(i, i + 3), cell / 100);
  }
  return mesh;
}

function voxelSkin(distance: Implicit, { min, max }: Box, cell: number): TriangleMesh {
  const [nx, ny, nz] = min.map((low, axis) => Math.ceil((max[axis] - low) / cell) + 1);
  const strides = [1, nx, nx * ny];
  const place = (voxel: number, shift: number): Vector =>
    [nx, ny, nz].map((n, axis) => min[axis] + cell * ((Math.floor(voxel / strides[axis]) % n) + shift)) as Vector;
  const inside = new Uint8Array(nx * ny * nz);
  // Along each row, a voxel far outside vouches for those that follow it.
  for (let voxel = 0; voxel < inside.length; ) {
    const value = distance(...place(voxel, 0));
    inside[voxel] = Number(value < 0);
    voxel += Math.min(Math.max(1, Math.floor(value / cell / 2)), nx - (voxel % nx));
  }
  while (fillPinches(inside, strides));

  // A vertex is named after the voxel whose highest corner it is.
  const vertices = new Map<number, number>();
  const vertexAt = (voxel: number): number => vertices.get(voxel) ?? vertices.set(voxel, vertices.size).size - 1;
  const triangles: number[] = [];
  for (const [axis, stride] of strides.entries()) {
    const [u, v] = [strides[(axis + 1) % 3], strides[(axis + 2) % 3]];
    for (let voxel = 0; voxel + stride < inside.length; voxel++) {
      if (inside[voxel] === inside[voxel + stride]) continue;
      const corners = [voxel - u - v, voxel - v, voxel, voxel - u].map(vertexAt);
      const [a, b, c, d] = inside[voxel] ? corners : corners.reverse();
      triangles.push(a, b, c, a, c, d);
    }
  }
  const positions = Float64Array.from([...vertices.keys()].flatMap((voxel) => place(voxel, 0.5)));
  return { positions, triangles: Int32Array.from(triangles) };
}

/**
 * Where two voxels, solid or empty, touch only along an edge or at a corner, the skin is no manifold. Fills the block
 * that they span, and returns whether there was any.
 */
function fillPinches(inside: Uint8Array, [x, y, z]: number[]): boolean {
  // In each block, the voxel at i lies opposite the one at i from the end.
  const square = (a: number, b: number): number[] => [0, a, b, a + b];
  const blocks = [square(x, y), square(y, z), square(x, z), [...square(x, y), ...square(x, y).map((low) => low + z)]];
  let found = false;
  for (const block of blocks) {
    const last = block.length - 1;
    for (let voxel = 0; voxel + block[last] < inside.length; voxel++) {
      let solid = 0;
      for (const offset of block) solid += inside[voxel + offset];
      if (solid !== 2 && solid !== block.length - 2) continue;
      const rare = solid === 2 ? 1 : 0;
      if (!block.some((offset, i) => inside[voxel + offset] === rare && inside[voxel + block[last - i]] === rare))
        continue;
      for (const offset of block) inside[voxel + offset] = 1;
      found = true;
    }
  }
  return found;
}

function averageNeighbours({ positions, triangles }: TriangleMesh): void {
  const sums = new Float64Array(positions.length);
  const counts = new Int32Array(positions.length / 3);
  for (const [corner, vertex] of triangles.entries()) {
    const next = triangles[corner % 3 === 2 ? corner - 2 : corner + 1];
    for (let axis = 0; axis < 3; axis++) sums[3 * vertex + axis] += positions[3 * next + axis];
    counts[vertex]++;
  }
  for (let i = 0; i < positions.length; i++) positions[i] = sums[i] / counts[Math.floor(i / 3)];
}

/** One Newton step along the gradient. */
function project(distance: Implicit, point: Float64Array, step: number): void {
  const [x, y, z] = point;
  const value = distance(x, y, z);
  const nearby = [distance(x + step, y, z), distance(x, y + step, z), distance(x, y, z + step)];
  const gradient = nearby.map((other) => (other - value) / step);
  const squaredLength = Math.hypot(...gradient) ** 2;
  for (let axis = 0; axis < 3; axis++) point[axis] -= (value * gradient[axis]) / squaredLength;
}
