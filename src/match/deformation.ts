import type { Graph } from "./graph.ts";
import type { MatchShape } from "./match-shape.ts";
import { bestRotation, rotate } from "./rotations.ts";

const T = (globalThis as any).T ?? {};

/**
 * One shape's samples, bent towards another shape as rigidly as possible (Sorkine and Alexa 2007), with neighbouring
 * rotations kept alike (Levi and Gotsman 2015). Pull on samples, then `relax`.
 */
export class Deformation {
  readonly count: number;
  /** 3n, in the target's frame. */
  readonly positions: Float32Array;
  /** 9n, row-major: how the surface turns at each sample. */
  readonly rotations: Float32Array;
  private readonly shape: MatchShape;
  private readonly graph: Graph;
  /** For each link. It falls where the link is strained, so that stretch gathers at joints and the rest stays rigid. */
  private readonly stiffness: Float32Array;
  /** The pulls on each sample: a symmetric matrix (xx, yy, zz, xy, xz, yz), and its product with where they pull to. */
  private readonly springs: Float64Array;
  private readonly loads: Float64Array;
  /** 3n: where the pulls would have each sample's normal point. */
  private readonly facing: Float64Array;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;
  private readonly diagonal: Float64Array;

  constructor(shape: MatchShape, positions: Float32Array) {
    const count = positions.length / 3;
    this.count = count;
    this.shape = shape;
    this.graph = shape.levels[count].graph;
    this.positions = positions;
    this.rotations = new Float32Array(9 * count);
    this.stiffness = new Float32Array(this.graph.items.length).fill(1);
    this.springs = new Float64Array(6 * count);
    this.loads = new Float64Array(3 * count);
    this.facing = new Float64Array(3 * count);
    this.residual = new Float64Array(3 * count);
    this.direction = new Float64Array(3 * count);
    this.product = new Float64Array(3 * count);
    this.diagonal = new Float64Array(count);
  }

  /** Pulls a sample towards point `index` of the target, with one strength in space and another across its plane. */
  pull(
    sample: number,
    target: { positions: Float32Array; normals: Float32Array },
    index: number,
    point: number,
    plane: number,
  ): void {
    const { springs, loads, facing } = this;
    const { positions, normals } = target;
    const x = normals[3 * index];
    const y = normals[3 * index + 1];
    const z = normals[3 * index + 2];
    const height = x * positions[3 * index] + y * positions[3 * index + 1] + z * positions[3 * index + 2];
    for (let axis = 0; axis < 3; axis++) {
      const normal = normals[3 * index + axis];
      springs[6 * sample + axis] += point + plane * normal * normal;
      loads[3 * sample + axis] += point * positions[3 * index + axis] + plane * height * normal;
      facing[3 * sample + axis] += normal;
    }
    springs[6 * sample + 3] += plane * x * y;
    springs[6 * sample + 4] += plane * x * z;
    springs[6 * sample + 5] += plane * y * z;
  }

  /** Moves the samples to balance the pulls against the surface's stiffness, and lets go of the pulls. */
  relax(rounds: number, normalWeight: number = T.nw ?? 0.3): void {
    for (let round = 0; round < rounds; round++) {
      this.fitRotations(normalWeight);
      this.solve(T.cg ?? 10);
    }
    this.springs.fill(0);
    this.loads.fill(0);
    this.facing.fill(0);
  }

  /** The shape's normals, turned. */
  normals(): Float32Array {
    const { normals } = this.shape;
    const result = new Float32Array(3 * this.count);
    const turned = new Float64Array(3);
    for (let i = 0; i < this.count; i++) {
      rotate(this.rotations, i, normals[3 * i], normals[3 * i + 1], normals[3 * i + 2], turned);
      result.set(turned, 3 * i);
    }
    return result;
  }

  /** Softens the strained links. Returns the mean strain. */
  soften(tolerated: number): number {
    const { start, items } = this.graph;
    const { positions, shape } = this;
    const wanted = new Float64Array(3);
    let sum = 0;
    for (let i = 0; i < this.count; i++) {
      for (let link = start[i]; link < start[i + 1]; link++) {
        const j = items[link];
        this.restingLink(i, j, wanted);
        let squared = 0;
        for (let axis = 0; axis < 3; axis++)
          squared += (positions[3 * i + axis] - positions[3 * j + axis] - wanted[axis]) ** 2;
        const strain = Math.sqrt(squared * this.count);
        this.stiffness[link] = (1 + (strain / tolerated) ** 2) ** -(T.pw ?? 0.5);
        sum += (shape.levels[this.count].weights[i] * strain) / (start[i + 1] - start[i]);
      }
    }
    return sum;
  }

  /** The link from j to i as it would lie unstrained. */
  private restingLink(i: number, j: number, out: Float64Array): void {
    const { rotations } = this;
    const rest = this.shape.positions;
    const x = (rest[3 * i] - rest[3 * j]) / 2;
    const y = (rest[3 * i + 1] - rest[3 * j + 1]) / 2;
    const z = (rest[3 * i + 2] - rest[3 * j + 2]) / 2;
    for (let axis = 0, a = 9 * i, b = 9 * j; axis < 3; axis++, a += 3, b += 3) {
      out[axis] =
        (rotations[a] + rotations[b]) * x +
        (rotations[a + 1] + rotations[b + 1]) * y +
        (rotations[a + 2] + rotations[b + 2]) * z;
    }
  }

  fitRotations(normalWeight: number): void {
    const { start, items } = this.graph;
    const { positions, rotations, facing, stiffness } = this;
    const { positions: rest, normals } = this.shape;
    const covariance = new Float64Array(9);
    const smoothness = (T.sm ?? 0.1) / this.count;
    for (let i = 0; i < this.count; i++) {
      for (let k = 0; k < 9; k++)
        covariance[k] = (normalWeight / this.count) * facing[3 * i + ((k / 3) | 0)] * normals[3 * i + (k % 3)];
      for (let link = start[i]; link < start[i + 1]; link++) {
        const j = items[link];
        const x = rest[3 * j] - rest[3 * i];
        const y = rest[3 * j + 1] - rest[3 * i + 1];
        const z = rest[3 * j + 2] - rest[3 * i + 2];
        const weight = stiffness[link];
        for (let axis = 0; axis < 3; axis++) {
          const step = positions[3 * j + axis] - positions[3 * i + axis];
          covariance[3 * axis] += weight * (step * x + smoothness * rotations[9 * j + 3 * axis]);
          covariance[3 * axis + 1] += weight * (step * y + smoothness * rotations[9 * j + 3 * axis + 1]);
          covariance[3 * axis + 2] += weight * (step * z + smoothness * rotations[9 * j + 3 * axis + 2]);
        }
      }
      bestRotation(covariance, rotations, 9 * i);
    }
  }

  /** Conjugate gradients on the positions, with the rotations held. */
  private solve(iterations: number): void {
    const { positions, residual, direction, product, diagonal, stiffness, springs } = this;
    const { start, items } = this.graph;
    const wanted = new Float64Array(3);
    direction.set(positions);
    this.apply();
    for (let i = 0; i < this.count; i++) {
      diagonal[i] = (springs[6 * i] + springs[6 * i + 1] + springs[6 * i + 2]) / 3 + 1e-6;
      for (let k = 3 * i; k < 3 * i + 3; k++) residual[k] = this.loads[k] - product[k];
      for (let link = start[i]; link < start[i + 1]; link++) {
        this.restingLink(i, items[link], wanted);
        for (let axis = 0; axis < 3; axis++) residual[3 * i + axis] += stiffness[link] * wanted[axis];
        diagonal[i] += stiffness[link];
      }
    }
    let previous = Infinity;
    for (let iteration = 0; iteration < iterations; iteration++) {
      let size = 0;
      for (let k = 0; k < residual.length; k++) size += (residual[k] * residual[k]) / diagonal[(k / 3) | 0];
      for (let k = 0; k < residual.length; k++)
        direction[k] = residual[k] / diagonal[(k / 3) | 0] + (size / previous) * direction[k];
      const curvature = this.apply();
      if (!(curvature > 0)) break;
      const step = size / curvature;
      for (let k = 0; k < residual.length; k++) {
        positions[k] += step * direction[k];
        residual[k] -= step * product[k];
      }
      previous = size;
    }
  }

  /** product = A direction. Returns their dot product. */
  private apply(): number {
    const { direction, product, springs, stiffness } = this;
    const { start, items } = this.graph;
    let dot = 0;
    for (let i = 0; i < this.count; i++) {
      const x = direction[3 * i];
      const y = direction[3 * i + 1];
      const z = direction[3 * i + 2];
      let sumX = springs[6 * i] * x + springs[6 * i + 3] * y + springs[6 * i + 4] * z;
      let sumY = springs[6 * i + 3] * x + springs[6 * i + 1] * y + springs[6 * i + 5] * z;
      let sumZ = springs[6 * i + 4] * x + springs[6 * i + 5] * y + springs[6 * i + 2] * z;
      for (let link = start[i]; link < start[i + 1]; link++) {
        const at = 3 * items[link];
        sumX += stiffness[link] * (x - direction[at]);
        sumY += stiffness[link] * (y - direction[at + 1]);
        sumZ += stiffness[link] * (z - direction[at + 2]);
      }
      product[3 * i] = sumX;
      product[3 * i + 1] = sumY;
      product[3 * i + 2] = sumZ;
      dot += x * sumX + y * sumY + z * sumZ;
    }
    return dot;
  }
}
