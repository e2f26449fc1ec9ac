// Soft constraints on the points of a deformation, and the footpoints that they are drawn to.
// The sums of the constraints are laid out as `deformation.ts` reads them.
import { integerAt, setInteger, setVector, vectorAt } from "../../linalg/kernels/shared/arrays";
import { plusProduct, scaled } from "../../linalg/kernels/shared/vectors";
import { FEATURE_WIDTH } from "./layout";
import { laneSum, packed, splatAt, squaredDistance, times, vector } from "./shared/points";

/** The deformation that is being constrained. */
let points: usize = 0;
let matrices: usize = 0;
let forces: usize = 0;
let wantedNormals: usize = 0;

export function bindConstraints(positions: usize, matrixSums: usize, forceSums: usize, normalSums: usize): void {
  points = positions;
  matrices = matrixSums;
  forces = forceSums;
  wantedNormals = normalSums;
}

function addTo(array: usize, index: i32, value: v128): void {
  setVector(array, index, f32x4.add(vectorAt(array, index), value));
}

function constrain(i: i32, target: v128, normal: v128, point: f32, plane: f32): void {
  const step = f32x4.sub(target, packed(points, i));
  const across = scaled(normal, plane);
  const x = f32x4.mul(across, v128.shuffle<f32>(normal, normal, 0, 0, 0, 0));
  const y = f32x4.mul(across, v128.shuffle<f32>(normal, normal, 1, 1, 1, 1));
  const z = f32x4.mul(across, v128.shuffle<f32>(normal, normal, 2, 2, 2, 2));
  addTo(matrices, 3 * i, f32x4.add(x, scaled(f32x4(1, 0, 0, 0), point)));
  addTo(matrices, 3 * i + 1, f32x4.add(y, scaled(f32x4(0, 1, 0, 0), point)));
  addTo(matrices, 3 * i + 2, f32x4.add(z, scaled(f32x4(0, 0, 1, 0), point)));
  addTo(forces, i, f32x4.add(scaled(step, point), inline.always(times(x, y, z, step))));
  addTo(wantedNormals, i, normal);
}

/** Draws point i to a target point and to its tangent plane, with the weights of those squared distances. */
export function constrainPoint(i: i32, x: f32, y: f32, z: f32, a: f32, b: f32, c: f32, point: f32, plane: f32): void {
  constrain(i, vector(x, y, z, 0), vector(a, b, c, 0), point, plane);
}

/** The same for each of `count` points, to its own partner among the targets. */
export function constrainToPartners(
  count: i32,
  partners: usize,
  targets: usize,
  normals: usize,
  point: f32,
  plane: f32,
): void {
  for (let i = 0; i < count; i++) {
    const j = integerAt(partners, i);
    inline.always(constrain(i, packed(targets, j), packed(normals, j), point, plane));
  }
}

/** Each of `count` targets draws its partner among the points, by how much farther than `slack` that lies. */
export function constrainDistantPartners(
  count: i32,
  partners: usize,
  targets: usize,
  normals: usize,
  slack: f32,
  weight: f32,
): void {
  for (let j = 0; j < count; j++) {
    const i = integerAt(partners, j);
    const target = packed(targets, j);
    const distance = sqrt<f32>(squaredDistance(target, packed(points, i)));
    if (distance > slack) constrain(i, target, packed(normals, j), weight * (1 - slack / distance), 0);
  }
}

/** Walks each of `count` nodes downhill over a graph, to where it is locally nearest to its own query point. */
export function walkAllToNearest(
  count: i32,
  nodes: usize,
  queries: usize,
  start: usize,
  items: usize,
  positions: usize,
): void {
  for (let i = 0; i < count; i++) {
    const query = packed(queries, i);
    let best = integerAt(nodes, i);
    let least = squaredDistance(packed(positions, best), query);
    for (let here = -1; here !== best; ) {
      here = best;
      for (let link = integerAt(start, here), end = integerAt(start, here + 1); link < end; link++) {
        const other = integerAt(items, link);
        const squared = squaredDistance(packed(positions, other), query);
        best = select(other, best, squared < least);
        least = select(squared, least, squared < least);
      }
    }
    setInteger(nodes, i, best);
  }
}

/** The sums of three vectors' lanes. */
function sums(x: v128, y: v128, z: v128): v128 {
  return vector(laneSum(x), laneSum(y), laneSum(z), 0);
}

/**
 * Optical flow on four features: slides each point to where the target's features equal its own. A record of
 * `FEATURE_WIDTH` numbers holds the four values and their derivatives along x, y and z. The target's are extended
 * linearly from the sample whose cell holds the point's site, and the step takes the mean of both shapes' gradients
 * (Vercauteren et al. 2009).
 *
 * @param weights of the four squared differences
 * @param tolerated the squared difference that counts half, since a feature may be on one shape only
 */
export function constrainFeatures(
  count: i32,
  rotations: usize,
  features: usize,
  sites: usize,
  siteSamples: usize,
  targets: usize,
  targetFeatures: usize,
  weights: usize,
  tolerated: f32,
): void {
  const half = f32x4.splat(0.5);
  const scale = f32x4.splat(tolerated);
  for (let i = 0; i < count; i++) {
    const j = integerAt(siteSamples, integerAt(sites, i));
    if (j < 0) continue;
    const own = features + <usize>(i * FEATURE_WIDTH) * 4;
    const other = targetFeatures + <usize>(j * FEATURE_WIDTH) * 4;
    const offset = f32x4.sub(packed(points, i), packed(targets, j));
    const rise = inline.always(times(vectorAt(other, 1), vectorAt(other, 2), vectorAt(other, 3), offset));
    const residual = f32x4.sub(f32x4.sub(vectorAt(own, 0), vectorAt(other, 0)), rise);
    const weight = f32x4.div(f32x4.mul(v128.load(weights), scale), plusProduct(scale, residual, residual));
    const x = f32x4.mul(half, f32x4.add(vectorAt(other, 1), inline.always(turned(own, rotations, 9 * i))));
    const y = f32x4.mul(half, f32x4.add(vectorAt(other, 2), inline.always(turned(own, rotations, 9 * i + 1))));
    const z = f32x4.mul(half, f32x4.add(vectorAt(other, 3), inline.always(turned(own, rotations, 9 * i + 2))));
    const wx = f32x4.mul(weight, x);
    const wy = f32x4.mul(weight, y);
    const wz = f32x4.mul(weight, z);
    addTo(matrices, 3 * i, inline.always(sums(f32x4.mul(wx, x), f32x4.mul(wx, y), f32x4.mul(wx, z))));
    addTo(matrices, 3 * i + 1, inline.always(sums(f32x4.mul(wx, y), f32x4.mul(wy, y), f32x4.mul(wy, z))));
    addTo(matrices, 3 * i + 2, inline.always(sums(f32x4.mul(wx, z), f32x4.mul(wy, z), f32x4.mul(wz, z))));
    addTo(forces, i, inline.always(sums(f32x4.mul(wx, residual), f32x4.mul(wy, residual), f32x4.mul(wz, residual))));
  }
}

/** A record's derivatives along one axis, once its gradients are turned. That row of the rotation starts at `row`. */
function turned(record: usize, rotations: usize, row: i32): v128 {
  const first = f32x4.mul(vectorAt(record, 1), splatAt(rotations, row));
  return plusProduct(
    plusProduct(first, vectorAt(record, 2), splatAt(rotations, row + 3)),
    vectorAt(record, 3),
    splatAt(rotations, row + 6),
  );
}
