import { KdTree } from "../mesh/kd-tree.ts";
import { frameOf, intoFrame, outOfFrame, vertexAreas } from "../mesh/measure.ts";
import { TriangleTree } from "../mesh/triangle-tree.ts";
import type { QuadMesh, TriangleMesh } from "../mesh/types.ts";
import { tessellate } from "../subdivision/tessellate.ts";
import { SurfaceProjector } from "./project.ts";
import type { FitTarget } from "./target.ts";

/** In the input's units. */
export interface DistanceSummary {
  mean: number;
  rms: number;
  max: number;
}

/** Skips NaN. Without weights, every distance counts alike. */
export function summariseDistances(distances: ArrayLike<number>, weights?: ArrayLike<number>): DistanceSummary {
  let [total, sum, squares, max] = [0, 0, 0, 0];
  for (let i = 0; i < distances.length; i++) {
    const weight = weights ? weights[i] : 1;
    if (Number.isNaN(distances[i]) || weight === 0) continue;
    total += weight;
    sum += weight * distances[i];
    squares += weight * distances[i] ** 2;
    max = Math.max(max, distances[i]);
  }
  return { mean: sum / total, rms: Math.sqrt(squares / total), max };
}

/** From the target's points of weight 1, which are the input's own, to the surface. */
export function distanceFromTarget(surface: QuadMesh, target: FitTarget): DistanceSummary {
  const { distances } = new SurfaceProjector(surface).project(outOfFrame(target.positions, target.frame));
  return summariseDistances(
    distances,
    target.weights.map((weight) => Number(weight === 1)),
  );
}

/** From the surface, sampled by area, to the input's nearest triangle or, if it has none, its nearest point. */
export function distanceToInput(surface: QuadMesh, input: TriangleMesh | { positions: Float64Array }): DistanceSummary {
  const frame = frameOf(surface.positions);
  const samples = tessellate(surface, surface.quads.length > 16_000 ? 1 : 2);
  const places = intoFrame(samples.positions, frame);
  const measure = distanceFunction({ ...input, positions: intoFrame(input.positions, frame) });
  const distances = new Float64Array(places.length / 3).fill(Number.NaN);
  // The triangles' order keeps successive queries close together.
  for (const i of samples.triangles) {
    if (Number.isNaN(distances[i]))
      distances[i] = frame.size * measure(places[3 * i], places[3 * i + 1], places[3 * i + 2]);
  }
  return summariseDistances(distances, vertexAreas(samples));
}

function distanceFunction(
  input: TriangleMesh | { positions: Float64Array },
): (x: number, y: number, z: number) => number {
  if ("triangles" in input && input.triangles.length > 0) {
    const tree = new TriangleTree(input);
    return (x, y, z) => tree.distance(x, y, z);
  }
  const tree = new KdTree(input.positions);
  return (x, y, z) => (tree.nearest(x, y, z) < 0 ? Number.NaN : Math.sqrt(tree.squaredDistances[0]));
}
