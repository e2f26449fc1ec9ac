/** The point and tangent terms of the fitting energy, and their quadratic upper bound (Estellers et al., section 4). */
import { beginFace, flushTerms, pushTerm, reserveTerms, rowBytes, stiffenTerm, useSystem } from "./surface/blocks";
import {
  alongU,
  alongV,
  derivative,
  evaluate,
  limitRow,
  paddedRingBytes,
  patchScale,
  patchTable,
  position,
  quarterIndex,
  ringSize,
  tangentU,
  tangentV,
} from "./surface/patches";
import { blend, cross, dot, floatAt, integerAt, plusProduct, scaled, unit, vectorAt } from "./surface/vectors";

let targets: usize = 0;
let normals: usize = 0;
let weights: usize = 0;
let faces: usize = 0;
let uv: usize = 0;
let onRing: usize = 0;
let quarterMatrices: usize = 0;

let q: f32 = 0;
let floorSquared: f32 = 0;
let alpha: f32 = 0;
let damping: f32 = 0;
let secondOrder = false;

/** A point whose normal is zero has no tangent term. */
export function bindFitPoints(
  targetList: usize,
  normalList: usize,
  weightList: usize,
  faceList: usize,
  uvList: usize,
): void {
  targets = targetList;
  normals = normalList;
  weights = weightList;
  faces = faceList;
  uv = uvList;
}

/** `matrices` lists, for each quarter, the address of its ring's weights on its face's support, in padded rows. */
export function bindFitSystem(
  rowStart: usize,
  columns: usize,
  blocks: usize,
  forces: usize,
  matrices: usize,
  termRoom: usize,
  ringRoom: usize,
): void {
  useSystem(rowStart, columns, blocks, forces, termRoom);
  quarterMatrices = matrices;
  onRing = ringRoom;
}

export function setFitModel(exponent: f32, floor: f32, tangentWeight: f32, curved: bool): void {
  q = exponent;
  floorSquared = floor * floor;
  alpha = tangentWeight;
  secondOrder = curved;
}

/** (d² + floor²)^(q/2) is |d|^q rounded off at zero, where the MM weight would be infinite. */
function penalty(squared: f32): f32 {
  return Mathf.pow(squared + floorSquared, q / 2);
}

/** The derivative of `penalty`, which is the MM weight. */
function slope(squared: f32): f32 {
  return (q / 2) * Mathf.pow(squared + floorSquared, q / 2 - 1);
}

function hasTangentTerm(normal: v128): bool {
  return alpha > 0 && dot(normal, normal) > 0;
}

/** Evaluates the surface at the point's place, and returns the way from there to the point. */
function residualOf(point: i32): v128 {
  evaluate(integerAt(faces, point), floatAt(uv, 2 * point), floatAt(uv, 2 * point + 1));
  return f32x4.sub(vectorAt(targets, point), position);
}

/** The weighted sum of the listed points' terms. */
export function fitEnergy(list: usize, count: i32): f64 {
  const least = penalty(0);
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) {
    const point = integerAt(list, i);
    const residual = residualOf(point);
    const normal = vectorAt(normals, point);
    let energy = penalty(dot(residual, residual)) - least;
    if (hasTangentTerm(normal)) {
      const tiltU = patchScale * dot(normal, tangentU);
      const tiltV = patchScale * dot(normal, tangentV);
      energy += alpha * (penalty(tiltU * tiltU) + penalty(tiltV * tiltV) - 2 * least);
    }
    sum += <f64>(floatAt(weights, point) * energy);
  }
  return sum;
}

function blendColumn(along: usize, cell: usize, stride: usize): v128 {
  return blend(
    along,
    v128.load(cell),
    v128.load(cell + stride),
    v128.load(cell + 2 * stride),
    v128.load(cell + 3 * stride),
  );
}

/** The ring's weights at the last place, along the patch's derivative (i, j), as weights on the face's support. */
function writeWeights(i: i32, j: i32, row: usize): void {
  const stride = paddedRingBytes();
  const u = alongU + 16 * i;
  for (let at: usize = 0; at < stride; at += 16) {
    const cell = patchTable + at;
    const sum = blend(
      alongV + 16 * j,
      blendColumn(u, cell, stride),
      blendColumn(u, cell + 4 * stride, stride),
      blendColumn(u, cell + 8 * stride, stride),
      blendColumn(u, cell + 12 * stride, stride),
    );
    v128.store(onRing + at, i + j === 0 ? f32x4.add(sum, v128.load(limitRow() + at)) : scaled(sum, patchScale));
  }
  const matrix = <usize>integerAt(quarterMatrices, quarterIndex);
  const width = rowBytes;
  const size = ringSize();
  for (let at: usize = 0; at < width; at += 16) {
    let sum = f32x4.splat(0);
    for (let k = 0; k < size; k += 4) sum = f32x4.add(sum, blendColumn(onRing + 4 * k, matrix + k * width + at, width));
    v128.store(row + at, sum);
  }
}

/**
 * Adds d / (d + ρ) along each principal direction (Pottmann and Hofer 2003), and the damping along both. At first
 * order there is the damping alone.
 */
function stiffenTangentPlane(normal: v128, distance: f32, weight: f32): void {
  const first = unit(tangentU);
  const second = cross(normal, first);
  let xx: f32 = 0;
  let xy: f32 = 0;
  let yy: f32 = 0;
  const length = dot(tangentU, first);
  const height = dot(tangentV, second);
  if (secondOrder && length * height > 1e-18) {
    // The second fundamental form, carried from the parameters to the orthonormal frame.
    const shear = dot(tangentV, first) / length;
    const uu = distance * dot(derivative(2, 0), normal);
    const mixed = distance * dot(derivative(1, 1), normal);
    const vv = distance * dot(derivative(0, 2), normal);
    xx = uu / (length * length);
    xy = (mixed - shear * uu) / (length * height);
    yy = (vv - shear * (2 * mixed - shear * uu)) / (height * height);
  }
  const mean = (xx + yy) / 2;
  const half = (xx - yy) / 2;
  const spread = sqrt<f32>(half * half + xy * xy);
  const turned =
    half >= 0
      ? plusProduct(scaled(first, half + spread), second, f32x4.splat(xy))
      : plusProduct(scaled(first, xy), second, f32x4.splat(spread - half));
  const principal = spread > 1e-6 ? unit(turned) : first;
  stiffenTerm(principal, weight * (damping + 1 - 1 / (1 + abs(mean + spread))));
  stiffenTerm(cross(normal, principal), weight * (damping + 1 - 1 / (1 + abs(mean - spread))));
}

function addPointTerm(residual: v128, pointWeight: f32): void {
  const squared = dot(residual, residual);
  const weight = pointWeight * slope(squared);
  const normal = unit(cross(unit(tangentU), unit(tangentV)));
  writeWeights(0, 0, reserveTerms(1));
  stiffenTerm(normal, weight);
  stiffenTangentPlane(normal, sqrt<f32>(squared), weight);
  // Beyond a boundary, or from a fixed sample, the target is not straight above its place and pulls sideways too.
  const sideways = f32x4.sub(residual, scaled(normal, dot(residual, normal)));
  stiffenTerm(sideways, (2 * weight) / (squared + floorSquared));
  pushTerm(scaled(residual, weight));
}

function addTangentTerm(normal: v128, alongFirst: bool, pointWeight: f32): void {
  const tilt = patchScale * dot(normal, alongFirst ? tangentU : tangentV);
  const weight = alpha * pointWeight * slope(tilt * tilt);
  writeWeights(<i32>alongFirst, <i32>!alongFirst, reserveTerms(1));
  stiffenTerm(normal, weight);
  pushTerm(scaled(normal, -weight * tilt));
}

/** Adds the terms of the listed points, all on one face, to the lower triangle of the system. */
export function assembleFitFace(
  list: usize,
  count: i32,
  support: usize,
  supportSize: i32,
  tangentialDamping: f32,
): void {
  damping = tangentialDamping;
  beginFace(support, supportSize);
  for (let i = 0; i < count; i++) {
    const point = integerAt(list, i);
    const normal = vectorAt(normals, point);
    addPointTerm(residualOf(point), floatAt(weights, point));
    if (hasTangentTerm(normal)) {
      addTangentTerm(normal, true, floatAt(weights, point));
      addTangentTerm(normal, false, floatAt(weights, point));
    }
  }
  flushTerms();
}
