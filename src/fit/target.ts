import { seededRandom } from "../linalg/random.ts";
import { KdTree } from "../mesh/kd-tree.ts";
import { distanceBetween, type Frame, frameOf, intoFrame, triangleNormal, vertexNormals } from "../mesh/measure.ts";
import type { TriangleMesh } from "../mesh/types.ts";
import { T } from "./options.ts";

/** What a surface is fitted to: n weighted points, each standing for a small disc of the input. */
export interface FitTarget {
  frame: Frame;
  /** 3n, in the frame. */
  positions: Float32Array;
  /** 3n unit normals (the paper's t), or zero where there is none. */
  normals: Float32Array;
  /** Whether the normals are known to point outward. If so, they keep points on their own side of a thin part. */
  oriented: boolean;
  weights: Float32Array;
  /** The discs' radii. The surface is drawn back wherever it strays from all of them. */
  radii: Float32Array;
}

/** More points than this add time and memory, but no accuracy. */
export const MOST_TARGET_POINTS = 120_000;
/** Triangles are sampled until the whole surface would have about this many points, so that none is left unheld. */
const COVERING_POINTS = 16_000;

/**
 * A mesh's vertices, with lighter points inside its large triangles.
 * @param firstCap triangles from this one on only close holes, and hold the surface loosely
 */
export function meshTarget(input: TriangleMesh, firstCap: number = input.triangles.length / 3): FitTarget {
  const frame = frameOf(input.positions);
  const mesh = { positions: intoFrame(input.positions, frame), triangles: input.triangles };
  const { positions, triangles } = mesh;
  const vertexCount = positions.length / 3;
  const normals = vertexNormals(mesh);
  const normal = new Float64Array(3);
  const areaOf = (t: number): number =>
    triangleNormal(positions, triangles[t], triangles[t + 1], triangles[t + 2], normal);
  let area = 0;
  for (let t = 0; t < triangles.length; t += 3) area += areaOf(t);
  const share = area / (T.cover ?? COVERING_POINTS);
  const spacing = Math.sqrt(share);

  const weights = new Float32Array(vertexCount).fill(T.cap ?? 0.05);
  const radii = new Float32Array(vertexCount);
  const points = new PointList();
  const random = seededRandom(1);
  for (let t = 0; t < triangles.length; t += 3) {
    const real = t < 3 * firstCap;
    for (let k = 0; k < 3; k++) {
      const vertex = triangles[t + k];
      const side = distanceBetween(positions, vertex, positions, triangles[t + ((k + 1) % 3)]);
      radii[vertex] = Math.max(radii[vertex], Math.min(0.6 * side, spacing));
      if (real) weights[vertex] = 1;
    }
    // A triangle's own vertices already count for half a point. The rest follow Roberts' R2 sequence.
    const count = Math.floor(areaOf(t) / share - 0.5 + random());
    for (let i = 0, s = random(), r = random(); i < count; i++, s = (s + 0.7548777) % 1, r = (r + 0.5698403) % 1) {
      const [b, c] = s + r > 1 ? [1 - s, 1 - r] : [s, r];
      const at = (axis: number): number =>
        (1 - b - c) * positions[3 * triangles[t] + axis] +
        b * positions[3 * triangles[t + 1] + axis] +
        c * positions[3 * triangles[t + 2] + axis];
      points.add([at(0), at(1), at(2)], normal, real ? (T.inner ?? 0.15) : (T.cap ?? 0.05), spacing);
    }
  }
  const kept = Math.min(1, (MOST_TARGET_POINTS - points.count) / vertexCount);
  const widen = 1 / Math.sqrt(kept);
  for (let i = 0; i < vertexCount; i++) {
    if (random() >= kept) continue;
    points.add(positions.subarray(3 * i, 3 * i + 3), normals.subarray(3 * i, 3 * i + 3), weights[i], widen * radii[i]);
  }
  return points.target(frame, true);
}

export interface CloudTargetOptions {
  /** n weights; 1 by default. */
  weights?: ArrayLike<number>;
  /** Whether the normals point outward. By default their signs mean nothing. */
  oriented?: boolean;
}

const DISC_NEIGHBOURS = 6;

/** Finite points with their unit normals, if any. Beyond `MOST_TARGET_POINTS`, a seeded random share is kept. */
export function cloudTarget(
  input: ArrayLike<number>,
  normals?: ArrayLike<number>,
  options: CloudTargetOptions = {},
): FitTarget {
  const frame = frameOf(input);
  const points = new PointList();
  const random = seededRandom(1);
  for (let i = 0, count = input.length / 3; i < count; i++) {
    if (random() * (count - i) >= MOST_TARGET_POINTS - points.count) continue;
    const position = frame.centre.map((centre, axis) => (input[3 * i + axis] - centre) / frame.size);
    const normal = normals ? [normals[3 * i], normals[3 * i + 1], normals[3 * i + 2]] : [0, 0, 0];
    points.add(position, normal, options.weights?.[i] ?? 1, 0);
  }
  const target = points.target(frame, options.oriented ?? false);
  const { positions, radii } = target;
  const tree = new KdTree(positions);
  for (const i of tree.order) {
    const found = tree.nearestK(positions[3 * i], positions[3 * i + 1], positions[3 * i + 2], DISC_NEIGHBOURS);
    radii[i] = Math.sqrt(tree.squaredDistances[found - 1]);
  }
  return target;
}

class PointList {
  count = 0;
  private records = new Float32Array(8 * 16384);

  add(position: ArrayLike<number>, normal: ArrayLike<number>, weight: number, radius: number): void {
    const at = 8 * this.count++;
    if (at === this.records.length) {
      const full = this.records;
      this.records = new Float32Array(2 * at);
      this.records.set(full);
    }
    for (let axis = 0; axis < 3; axis++) {
      this.records[at + axis] = position[axis];
      this.records[at + 3 + axis] = normal[axis];
    }
    this.records[at + 6] = weight;
    this.records[at + 7] = radius;
  }

  target(frame: Frame, oriented: boolean): FitTarget {
    const field = (offset: number, width: number): Float32Array => {
      const values = new Float32Array(width * this.count);
      for (let i = 0; i < this.count; i++) {
        for (let k = 0; k < width; k++) values[width * i + k] = this.records[8 * i + offset + k];
      }
      return values;
    };
    return { frame, positions: field(0, 3), normals: field(3, 3), oriented, weights: field(6, 1), radii: field(7, 1) };
  }
}
