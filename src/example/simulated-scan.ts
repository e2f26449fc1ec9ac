import { seededRandom } from "../linalg/random.ts";
import { boundingBox, frameOf, triangleNormal } from "../mesh/measure.ts";
import type { TriangleMesh } from "../mesh/types.ts";

export interface SimulatedScan {
  /** 3n, xyz interleaved. There are no normals. */
  positions: Float64Array;
  /** For each point, the mesh's vertex nearest to where it was taken, or -1 for an outlier. */
  vertices: Int32Array;
}

/** The standard deviation of each coordinate, as a share of the box's diagonal. */
const NOISE = 0.001;
const OUTLIER_SHARE = 0.02;

/** About `count` noisy points spread evenly over the mesh, with stray ones all over its box. */
export function simulateScan(mesh: TriangleMesh, count: number): SimulatedScan {
  const { positions, triangles } = mesh;
  const random = seededRandom(1);
  const gaussian = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const deviation = NOISE * frameOf(positions).size;
  const { min, max } = boundingBox(positions);
  const normal = new Float64Array(3);
  const areas = Array.from({ length: triangles.length / 3 }, (_, t) =>
    triangleNormal(positions, triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2], normal),
  );
  const density = count / areas.reduce((sum, area) => sum + area);

  const points: number[] = [];
  const vertices: number[] = [];
  for (const [triangle, area] of areas.entries()) {
    const corners = triangles.subarray(3 * triangle, 3 * triangle + 3);
    for (let left = Math.floor(area * density + random()); left > 0; left--) {
      const [low, high] = [random(), random()].sort((a, b) => a - b);
      const weights = [low, high - low, 1 - high];
      const isOutlier = random() < OUTLIER_SHARE;
      for (let axis = 0; axis < 3; axis++) {
        const onSurface = weights.reduce((sum, weight, i) => sum + weight * positions[3 * corners[i] + axis], 0);
        points.push(isOutlier ? min[axis] + random() * (max[axis] - min[axis]) : onSurface + deviation * gaussian());
      }
      vertices.push(isOutlier ? -1 : corners[weights.indexOf(Math.max(...weights))]);
    }
  }
  return { positions: Float64Array.from(points), vertices: Int32Array.from(vertices) };
}
