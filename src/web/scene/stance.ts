/** How shapes are turned before the camera, which looks at them from +z with y up. */
import { Box3, MathUtils, Matrix3, Matrix4, Quaternion, Vector3 } from "three";
import { nearestRotation } from "../../linalg/rotation.ts";
import type { Drawing } from "../analysis/layers.ts";
import { UP_AXES, type Up } from "./upright.ts";

/** Takes one shape's frame to another's. It mirrors if the shapes are mirror images. */
export type Alignment = Matrix4;

const MOST_POINTS = 2000;
/** A mean normal of this length marks a shape with a front. A closed one has 0, a hemisphere 0.5 and a sheet 1. */
const OPEN = 0.25;
/** Two poses of a figure that stand alike differ by less, in radians, and are better left standing. */
const LEAST_TURN = 0.6;
/** The difference of the two variances over their sum, for a shape about 1.4 times as long as it is wide. */
const LONG = 0.33;
const MIRROR = new Matrix4().makeScale(-1, 1, 1);

/** A tessellation starts with the control vertices' limit points, which cover the shape evenly enough. */
export function samplePoints({ positions }: Drawing, most: number = MOST_POINTS): Vector3[] {
  const length = Math.min(most, positions.length / 3);
  return Array.from({ length }, (_, i) => new Vector3().fromArray(positions, 3 * i));
}

/** The side that an open shape shows, such as a tooth's crown or a range image's front. */
export function frontOf({ positions, triangles = new Uint32Array(0) }: Drawing): Vector3 | undefined {
  const [sum, a, b, c] = Array.from({ length: 4 }, () => new Vector3());
  let total = 0;
  for (let t = 0; t < triangles.length; t += 3) {
    for (const [k, corner] of [a, b, c].entries()) corner.fromArray(positions, 3 * triangles[t + k]);
    total += b.sub(a).cross(c.sub(a)).length();
    sum.add(b);
  }
  return sum.length() > OPEN * total ? sum.normalize() : undefined;
}

/**
 * Turns a shape's front to the camera, or else a side that shows its length.
 * @param isFirm keeps `up` exactly up, where the shape would otherwise be tilted to show its front
 */
export function stanceOf(points: Vector3[], front: Vector3 | undefined, up: Up, isFirm: boolean): Matrix4 {
  const y = new Vector3(...UP_AXES[up]);
  const upright = new Matrix4().makeRotationFromQuaternion(
    new Quaternion().setFromUnitVectors(y, new Vector3(0, 1, 0)),
  );
  const facing = front?.clone().applyMatrix4(upright);
  const extent = new Box3().setFromPoints(points).applyMatrix4(upright).getSize(new Vector3());
  const azimuth = facing
    ? Math.atan2(facing.x, facing.z)
    : MathUtils.clamp(Math.atan2(extent.z, extent.x) - 0.2, 0.3, 1.1);
  const stance = new Matrix4().makeRotationY(-azimuth).multiply(upright);
  if (facing === undefined || isFirm) return stance;
  stance.premultiply(new Matrix4().makeRotationX(Math.asin(MathUtils.clamp(facing.y, -1, 1))));
  const seen = points.map((point) => point.clone().applyMatrix4(stance));
  return stance.premultiply(new Matrix4().makeRotationZ(-slantOf(seen)));
}

/** The angle on the screen from the nearer of level and plumb to a shape's long axis, if it has one. */
function slantOf(points: Vector3[]): number {
  const centre = points.reduce((sum, point) => sum.addScaledVector(point, 1 / points.length), new Vector3());
  let [xx, xy, yy] = [0, 0, 0];
  for (const point of points) {
    const { x, y } = point.sub(centre);
    [xx, xy, yy] = [xx + x * x, xy + x * y, yy + y * y];
  }
  return Math.hypot(2 * xy, xx - yy) > LONG * (xx + yy) ? Math.atan((2 * xy) / (xx - yy)) / 2 : 0;
}

/** The turn of an aligned shape. A mirror image stays one, and is set beside the other as in a looking glass. */
export function alignedStance(stance: Matrix4, alignment: Alignment): Matrix4 {
  const turn = stance.clone().multiply(alignment);
  return alignment.determinant() < 0 ? turn.premultiply(MIRROR) : turn;
}

/**
 * The rotation that best takes points to where they land, about their centres.
 * @param landings as long as `points`; NaN where a point has no counterpart
 */
export function alignmentOf(points: Float32Array, landings: Float32Array, isReflected: boolean): Alignment {
  const [centre, covariance] = [new Vector3(), new Float64Array(9)];
  const pairs: Vector3[][] = [];
  const stride = 3 * Math.ceil(points.length / 3 / MOST_POINTS);
  for (let i = 0; i < points.length; i += stride) {
    if (!Number.isNaN(landings[i])) pairs.push([points, landings].map((all) => new Vector3().fromArray(all, i)));
  }
  for (const [, to] of pairs) centre.addScaledVector(to, 1 / pairs.length);
  for (const [from, to] of pairs) {
    if (isReflected) from.x = -from.x;
    to.sub(centre);
    for (let k = 0; k < 9; k++) covariance[k] += to.getComponent(Math.floor(k / 3)) * from.getComponent(k % 3);
  }
  const rotation = new Float64Array(9);
  nearestRotation(covariance, 0, rotation);
  const turn = new Matrix4().setFromMatrix3(new Matrix3().fromArray(rotation).transpose());
  if (isReflected) return turn.multiply(MIRROR);
  const angle = new Quaternion().setFromRotationMatrix(turn).angleTo(new Quaternion());
  return angle > LEAST_TURN ? turn : new Matrix4();
}
