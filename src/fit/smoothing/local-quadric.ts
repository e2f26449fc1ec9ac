import { keepHiddenClass } from "../../hidden-classes.ts";
import { normalise } from "../../mesh/measure.ts";

const TERMS = 6;
/** Keeps the equations definite where the points leave a term free. */
const RIDGE = 1e-7;

/**
 * A least-squares patch z = c + dx + ey + k(x² + y² + z²) + u(x² - y²) + vxy, in a frame whose z is near the normal.
 * It holds any second fundamental form, and through z² a sphere exactly, however much of it the points cover.
 */
export class LocalQuadric {
  /** The gradient of the patch's equation at the last point given to `height`, along the surface's outward normal. */
  readonly gradient = new Float64Array(3);
  private readonly origin = new Float64Array(3);
  /** The rows x, y and z, over the radius. */
  private readonly axes = new Float64Array(9);
  private readonly local = new Float64Array(3);
  /** The terms of one point, then its z. */
  private readonly row = new Float64Array(TERMS + 1);
  /** The lower triangle of the normal equations, with the right-hand side as its last row. */
  private readonly moments = new Float64Array((TERMS + 1) ** 2);
  private readonly coefficients = new Float64Array(TERMS);
  private radius: number;

  constructor() {
    keepHiddenClass(this);
    this.radius = 1;
  }

  /** Starts a patch of about that radius round a vertex. */
  start(positions: ArrayLike<number>, vertex: number, normal: ArrayLike<number>, radius: number): void {
    const { axes } = this;
    const x = normal[0];
    const y = normal[1];
    const z = normal[2];
    // A frame without branches or special directions (Duff et al. 2017).
    const sign = z < 0 ? -1 : 1;
    const a = -1 / (sign + z);
    axes[0] = 1 + sign * x * x * a;
    axes[1] = sign * x * y * a;
    axes[2] = -sign * x;
    axes[3] = x * y * a;
    axes[4] = sign + y * y * a;
    axes[5] = -y;
    for (let axis = 0; axis < 3; axis++) {
      axes[6 + axis] = normal[axis];
      this.origin[axis] = positions[3 * vertex + axis];
    }
    for (let i = 0; i < 9; i++) axes[i] /= radius;
    this.radius = radius;
    this.moments.fill(0);
  }

  add(positions: ArrayLike<number>, vertex: number, weight: number): void {
    const { row, moments } = this;
    this.load(positions, vertex);
    for (let i = 0; i <= TERMS; i++) {
      const weighted = weight * row[i];
      for (let j = 0; j <= i; j++) moments[(TERMS + 1) * i + j] += weighted * row[j];
    }
  }

  /** Draws the patch's slope at the origin towards the frame's. */
  holdSlope(weight: number): void {
    this.moments[TERMS + 2] += weight;
    this.moments[2 * (TERMS + 2)] += weight;
  }

  /** Fits the points that were added, and returns the weighted sum of their squared heights above the patch. */
  solve(): number {
    const { moments, coefficients } = this;
    const width = TERMS + 1;
    const ridge = RIDGE * moments[3 * (width + 1)] + 1e-300;
    // Cholesky's factorisation of the whole table leaves the forward solution in its last row, and then the residual.
    for (let i = 0; i <= TERMS; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = moments[width * i + j];
        for (let k = 0; k < j; k++) sum -= moments[width * i + k] * moments[width * j + k];
        if (j < i) moments[width * i + j] = sum / moments[width * j + j];
        else moments[width * i + i] = i < TERMS ? Math.sqrt(Math.max(sum, 0) + ridge) : Math.max(sum, 0);
      }
    }
    for (let i = TERMS - 1; i >= 0; i--) {
      let sum = moments[width * TERMS + i];
      for (let k = i + 1; k < TERMS; k++) sum -= moments[width * k + i] * coefficients[k];
      coefficients[i] = sum / moments[width * i + i];
    }
    return moments[width * width - 1] * this.radius ** 2;
  }

  /** The signed distance of a point above the patch, to first order. It sets `gradient` to unit length. */
  height(positions: ArrayLike<number>, vertex: number): number {
    const { row, local, axes, gradient, coefficients: c } = this;
    this.load(positions, vertex);
    let height = row[TERMS];
    for (let i = 0; i < TERMS; i++) height -= c[i] * row[i];
    const alongX = -c[1] - 2 * (c[3] + c[4]) * local[0] - c[5] * local[1];
    const alongY = -c[2] - 2 * (c[3] - c[4]) * local[1] - c[5] * local[0];
    const alongZ = 1 - 2 * c[3] * local[2];
    for (let k = 0; k < 3; k++) gradient[k] = alongX * axes[k] + alongY * axes[3 + k] + alongZ * axes[6 + k];
    return height / normalise(gradient, 0);
  }

  private load(positions: ArrayLike<number>, vertex: number): void {
    const { row, local, axes, origin } = this;
    const dx = positions[3 * vertex] - origin[0];
    const dy = positions[3 * vertex + 1] - origin[1];
    const dz = positions[3 * vertex + 2] - origin[2];
    const x = axes[0] * dx + axes[1] * dy + axes[2] * dz;
    const y = axes[3] * dx + axes[4] * dy + axes[5] * dz;
    const z = axes[6] * dx + axes[7] * dy + axes[8] * dz;
    local[0] = x;
    local[1] = y;
    local[2] = z;
    row[0] = 1;
    row[1] = x;
    row[2] = y;
    row[3] = x * x + y * y + z * z;
    row[4] = x * x - y * y;
    row[5] = x * y;
    row[6] = z;
  }
}
