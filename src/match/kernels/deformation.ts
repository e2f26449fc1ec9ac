// As-rigid-as-possible deformation of a graph of points, in single precision with one point to a vector.
// Constraints (three columns), forces and the solver's own vectors are padded to fours.
import { floatAt, integerAt, setFloat, setVector, vectorAt } from "../../linalg/kernels/shared/arrays";
import { conjugateGradients } from "../../linalg/kernels/shared/conjugate-gradients";
import { plusProduct } from "../../linalg/kernels/shared/vectors";
import { CONSTRAINT_WIDTH } from "./layout";
import { laneSum, packed, setPacked, splatAt, times, vector } from "./shared/points";

/** Each doubles the power, so the leading eigenvector wins even when it leads by under a percent. */
const SQUARINGS = 10;
/** The square of a matrix of unit trace has a trace this near to one only if it is of rank one to six digits. */
const CONVERGED_TRACE: f32 = 0.998;
/** The next iteration moves the goal anyway, so the global step need not be exact. */
const SOLVER_TOLERANCE: f64 = 0.01;

/** The matrix with columns a to d, times v. */
function timesFour(a: v128, b: v128, c: v128, d: v128, v: v128): v128 {
  return plusProduct(inline.always(times(a, b, c, v)), d, v128.shuffle<f32>(v, v, 3, 3, 3, 3));
}

/**
 * Writes the rotation R that maximises trace(Rᵀ S), for S with columns a, b and c. It is never a reflection.
 * Its quaternion is the leading eigenvector of a 4 x 4 matrix (Horn 1987), found here by repeated squaring.
 */
function setBestRotation(rotations: usize, index: i32, a: v128, b: v128, c: v128): void {
  const xx = f32x4.extract_lane(a, 0);
  const yy = f32x4.extract_lane(b, 1);
  const zz = f32x4.extract_lane(c, 2);
  const wx = f32x4.extract_lane(b, 2) - f32x4.extract_lane(c, 1);
  const wy = f32x4.extract_lane(c, 0) - f32x4.extract_lane(a, 2);
  const wz = f32x4.extract_lane(a, 1) - f32x4.extract_lane(b, 0);
  const xy = f32x4.extract_lane(a, 1) + f32x4.extract_lane(b, 0);
  const xz = f32x4.extract_lane(c, 0) + f32x4.extract_lane(a, 2);
  const yz = f32x4.extract_lane(b, 2) + f32x4.extract_lane(c, 1);
  // No eigenvalue is below -√3 |S|, so this shift makes the largest one the largest in size too.
  const shift = sqrt<f32>(3 * laneSum(plusProduct(plusProduct(f32x4.mul(a, a), b, b), c, c))) + <f32>1e-15;
  let w = vector(shift + xx + yy + zz, wx, wy, wz);
  let x = vector(wx, shift + xx - yy - zz, xy, xz);
  let y = vector(wy, xy, shift - xx + yy - zz, yz);
  let z = vector(wz, xz, yz, shift - xx - yy + zz);
  for (let i = 0; i < SQUARINGS; i++) {
    const trace =
      f32x4.extract_lane(w, 0) + f32x4.extract_lane(x, 1) + f32x4.extract_lane(y, 2) + f32x4.extract_lane(z, 3);
    if (i > 0 && trace > CONVERGED_TRACE) break;
    const scale = f32x4.splat(<f32>1 / trace);
    const square = f32x4.mul(scale, scale);
    const nextW = inline.always(timesFour(w, x, y, z, w));
    const nextX = inline.always(timesFour(w, x, y, z, x));
    const nextY = inline.always(timesFour(w, x, y, z, y));
    z = f32x4.mul(square, inline.always(timesFour(w, x, y, z, z)));
    w = f32x4.mul(square, nextW);
    x = f32x4.mul(square, nextX);
    y = f32x4.mul(square, nextY);
  }
  const first = f32x4.extract_lane(w, 0);
  const second = f32x4.extract_lane(x, 1);
  const third = f32x4.extract_lane(y, 2);
  const largest = max(max(first, second), max(third, f32x4.extract_lane(z, 3)));
  setQuaternion(rotations, index, first === largest ? w : second === largest ? x : third === largest ? y : z);
}

function setQuaternion(rotations: usize, index: i32, quaternion: v128): void {
  const w = f32x4.extract_lane(quaternion, 0);
  const x = f32x4.extract_lane(quaternion, 1);
  const y = f32x4.extract_lane(quaternion, 2);
  const z = f32x4.extract_lane(quaternion, 3);
  const scale = f32x4.splat(<f32>2 / (w * w + x * x + y * y + z * z));
  setPacked(
    rotations,
    3 * index,
    plusProduct(f32x4(1, 0, 0, 0), scale, vector(-y * y - z * z, x * y + w * z, x * z - w * y, 0)),
  );
  setPacked(
    rotations,
    3 * index + 1,
    plusProduct(f32x4(0, 1, 0, 0), scale, vector(x * y - w * z, -x * x - z * z, y * z + w * x, 0)),
  );
  setPacked(
    rotations,
    3 * index + 2,
    plusProduct(f32x4(0, 0, 1, 0), scale, vector(x * z + w * y, y * z - w * x, -x * x - y * y, 0)),
  );
}

/**
 * The local step. Sets each point's rotation to the one that best takes its links from `rest` to `positions` and its normal to
 * `targetNormals`, and that differs least from its neighbours'.
 */
export function fitRotations(
  rotations: usize,
  positions: usize,
  rest: usize,
  start: usize,
  items: usize,
  stiffness: usize,
  count: i32,
  normals: usize,
  targetNormals: usize,
  normalWeight: f32,
  smoothness: f32,
): void {
  const likeness = f32x4.splat(smoothness);
  for (let i = 0; i < count; i++) {
    const wanted = f32x4.mul(f32x4.splat(normalWeight), vectorAt(targetNormals, i));
    let a = f32x4.mul(wanted, splatAt(normals, 3 * i));
    let b = f32x4.mul(wanted, splatAt(normals, 3 * i + 1));
    let c = f32x4.mul(wanted, splatAt(normals, 3 * i + 2));
    const here = packed(positions, i);
    const resting = packed(rest, i);
    for (let link = integerAt(start, i), end = integerAt(start, i + 1); link < end; link++) {
      const j = integerAt(items, link);
      const weight = splatAt(stiffness, link);
      const step = f32x4.mul(weight, f32x4.sub(packed(positions, j), here));
      const was = f32x4.sub(packed(rest, j), resting);
      const share = f32x4.mul(weight, likeness);
      a = plusProduct(plusProduct(a, step, v128.shuffle<f32>(was, was, 0, 0, 0, 0)), share, packed(rotations, 3 * j));
      b = plusProduct(
        plusProduct(b, step, v128.shuffle<f32>(was, was, 1, 1, 1, 1)),
        share,
        packed(rotations, 3 * j + 1),
      );
      c = plusProduct(
        plusProduct(c, step, v128.shuffle<f32>(was, was, 2, 2, 2, 2)),
        share,
        packed(rotations, 3 * j + 2),
      );
    }
    setBestRotation(rotations, i, a, b, c);
  }
}

/**
 * Adds to each point's force that of its links, each of which would lie as its two ends' rotations put it. First
 * sets each link's stiffness to 1 / √(1 + (error / tolerated)²). Writes each point's mean error to `strains`.
 */
export function addLinkForces(
  forces: usize,
  positions: usize,
  rest: usize,
  start: usize,
  items: usize,
  stiffness: usize,
  count: i32,
  rotations: usize,
  strains: usize,
  tolerated: f32,
): void {
  for (let i = 0; i < count; i++) {
    const here = packed(positions, i);
    const resting = packed(rest, i);
    let force = vectorAt(forces, i);
    let strain: f32 = 0;
    const end = integerAt(start, i + 1);
    for (let link = integerAt(start, i); link < end; link++) {
      const j = integerAt(items, link);
      const a = f32x4.add(packed(rotations, 3 * i), packed(rotations, 3 * j));
      const b = f32x4.add(packed(rotations, 3 * i + 1), packed(rotations, 3 * j + 1));
      const c = f32x4.add(packed(rotations, 3 * i + 2), packed(rotations, 3 * j + 2));
      const half = f32x4.mul(f32x4.splat(0.5), f32x4.sub(packed(rest, j), resting));
      const error = f32x4.sub(f32x4.sub(packed(positions, j), here), inline.always(times(a, b, c, half)));
      const squared = laneSum(f32x4.mul(error, error));
      const weight = tolerated / sqrt<f32>(tolerated * tolerated + squared);
      setFloat(stiffness, link, weight);
      force = plusProduct(force, f32x4.splat(weight), error);
      strain += sqrt<f32>(squared);
    }
    setVector(forces, i, force);
    setFloat(strains, i, strain / <f32>max(end - integerAt(start, i), 1));
  }
}

/** The system of the global step, for the two operators that conjugate gradients call. */
let pointCount: i32 = 0;
let constraintMatrices: usize = 0;
let linkStarts: usize = 0;
let linkItems: usize = 0;
let linkStiffness: usize = 0;
let inverseDiagonal: usize = 0;

function multiply(x: usize, out: usize): void {
  const constraints = constraintMatrices;
  const start = linkStarts;
  const items = linkItems;
  const stiffness = linkStiffness;
  for (let i = 0, count = pointCount; i < count; i++) {
    const here = vectorAt(x, i);
    let sum = inline.always(
      times(vectorAt(constraints, 3 * i), vectorAt(constraints, 3 * i + 1), vectorAt(constraints, 3 * i + 2), here),
    );
    for (let link = integerAt(start, i), end = integerAt(start, i + 1); link < end; link++) {
      sum = plusProduct(sum, splatAt(stiffness, link), f32x4.sub(here, vectorAt(x, integerAt(items, link))));
    }
    setVector(out, i, sum);
  }
}

function precondition(x: usize, out: usize): void {
  const inverse = inverseDiagonal;
  for (let i = 0, count = pointCount; i < count; i++)
    setVector(out, i, f32x4.mul(vectorAt(inverse, i), vectorAt(x, i)));
}

/**
 * The global step: moves the points to balance the forces against the constraints and links, with a Jacobi
 * preconditioner. The forces are used up. Needs `SOLVER_WIDTH` numbers a point in `scratch`.
 */
export function solveGlobalStep(
  forces: usize,
  positions: usize,
  constraints: usize,
  start: usize,
  items: usize,
  stiffness: usize,
  count: i32,
  iterations: i32,
  scratch: usize,
): void {
  const bytes = (<usize>count) << 4;
  const steps = scratch;
  pointCount = count;
  constraintMatrices = constraints;
  linkStarts = start;
  linkItems = items;
  linkStiffness = stiffness;
  inverseDiagonal = scratch + bytes;
  for (let i = 0; i < count; i++) {
    const at = CONSTRAINT_WIDTH * i;
    let diagonal =
      <f32>1e-6 + (floatAt(constraints, at) + floatAt(constraints, at + 5) + floatAt(constraints, at + 10)) / 3;
    for (let link = integerAt(start, i), end = integerAt(start, i + 1); link < end; link++)
      diagonal += floatAt(stiffness, link);
    setVector(inverseDiagonal, i, f32x4.splat(1 / diagonal));
    setVector(steps, i, f32x4.splat(0));
  }
  conjugateGradients(count, steps, forces, scratch + 2 * bytes, iterations, SOLVER_TOLERANCE, multiply, precondition);
  for (let i = 0; i < count; i++) setPacked(positions, i, f32x4.add(packed(positions, i), vectorAt(steps, i)));
}
