/** The shape that every other is registered against: first the template, and later the collection's mean. */
import { Arena } from "../../linalg/arena.ts";
import { BLOCK, SparseCholesky } from "../../linalg/cholesky.ts";
import { analyzePattern, type CholeskyPattern } from "../../linalg/cholesky-pattern.ts";
import { nearestRotation } from "../../linalg/rotation.ts";
import type { SparseMatrix } from "../../linalg/sparse.ts";
import { distanceBetween, intoFrame } from "../../mesh/measure.ts";
import { type Net, netAreas, netOf, type PlacedNet, placeNet } from "./net.ts";
import { unitAreaFrame } from "./target.ts";

/** A plain record. Lengths are over the root of the area. */
export interface ReferenceShape {
  /** 3n points on the surface, one for each control vertex. */
  positions: Float64Array;
  quads: Int32Array;
  /** The distance over which its parts turn together. */
  reach: number;
}

/** Sums over shapes, from which `Reference.mean` makes their mean. */
export interface Unbent {
  /** 3n: the divergence of the shape's links, each turned back to the reference's pose. */
  divergence: Float64Array;
  /** The root mean square stretch and shear that no turn explains. */
  strain: number;
}

/** Keeps the system positive where an obtuse angle makes a cotangent negative. */
const LEAST_WEIGHT = 0.03;
/** Bounds the cotangents of a sliver. */
const LEAST_SINE = 0.1;
/** So far beyond the shape's size that smoothing over it only keeps each piece's centroid. */
const WHOLE_SHAPE = 10;

export class Reference implements PlacedNet {
  readonly net: Net;
  readonly positions: Float64Array;
  readonly normals: Float32Array;
  readonly areas: Float64Array;
  /** Cotangent weights, one for each link. */
  readonly weights: Float64Array;
  /** The longest link at each vertex. */
  readonly spacings: Float64Array;
  readonly reach: number;
  private readonly mass: SparseMatrix;
  private readonly stiffness: Float64Array;
  private readonly pattern: CholeskyPattern;
  private readonly factors = new Map<number, { factor: SparseCholesky; block: Float64Array }>();

  constructor({ positions, quads, reach }: ReferenceShape) {
    const net = netOf(quads, positions.length / 3);
    const { start, items } = net.links;
    this.net = net;
    this.reach = reach;
    this.positions = intoFrame(positions, unitAreaFrame(net, positions));
    this.normals = placeNet(net, this.positions).normals;
    this.areas = netAreas(net, this.positions);
    this.weights = cotangentWeights(net, this.positions);
    this.spacings = new Float64Array(net.count);
    const rowStart = start.map((first, i) => first + i);
    const column = new Int32Array(items.length + net.count);
    this.mass = { rows: net.count, columns: net.count, rowStart, column, value: new Float64Array(column.length) };
    this.stiffness = new Float64Array(column.length);
    for (let i = 0; i < net.count; i++) {
      const row = column.subarray(rowStart[i], rowStart[i + 1]);
      row.fill(i).set(items.subarray(start[i], start[i + 1]));
      const diagonal = rowStart[i] + row.sort().indexOf(i);
      this.mass.value[diagonal] = this.areas[i];
      for (let link = start[i]; link < start[i + 1]; link++) {
        this.stiffness[rowStart[i] + row.indexOf(items[link])] = -this.weights[link];
        this.stiffness[diagonal] += this.weights[link];
        this.spacings[i] = Math.max(this.spacings[i], distanceBetween(this.positions, i, this.positions, items[link]));
      }
    }
    this.pattern = analyzePattern(this.mass);
  }

  /** 9n: the local step of ARAP (Sorkine and Alexa 2007), with each vertex's covariance diffused over `reach`. */
  rotations({ positions, normals }: PlacedNet, reach: number): Float64Array {
    const { net, weights, areas, positions: rest, normals: restNormals } = this;
    const { start, items } = net.links;
    const covariances = new Float64Array(9 * net.count);
    for (let i = 0; i < net.count; i++) {
      for (let row = 0; row < 3; row++) {
        const normal = 2 * areas[i] * normals[3 * i + row];
        let x = normal * restNormals[3 * i];
        let y = normal * restNormals[3 * i + 1];
        let z = normal * restNormals[3 * i + 2];
        for (let link = start[i]; link < start[i + 1]; link++) {
          const j = items[link];
          const along = weights[link] * (positions[3 * j + row] - positions[3 * i + row]);
          x += along * (rest[3 * j] - rest[3 * i]);
          y += along * (rest[3 * j + 1] - rest[3 * i + 1]);
          z += along * (rest[3 * j + 2] - rest[3 * i + 2]);
        }
        covariances[9 * i + 3 * row] = x;
        covariances[9 * i + 3 * row + 1] = y;
        covariances[9 * i + 3 * row + 2] = z;
      }
    }
    this.diffuse(covariances, reach);
    for (let i = 0; i < net.count; i++) nearestRotation(covariances, 9 * i, covariances);
    return covariances;
  }

  /** The mean angle between the turns of parts of this size and the turn of the whole, in radians. */
  articulation(shape: PlacedNet, reach: number): number {
    const [local, whole] = [this.rotations(shape, reach), this.rotations(shape, WHOLE_SHAPE)];
    return this.areas.reduce((sum, area, i) => {
      let trace = 0;
      for (let k = 9 * i; k < 9 * i + 9; k++) trace += local[k] * whole[k];
      return sum + area * Math.acos(Math.max(-1, Math.min(1, (trace - 1) / 2)));
    }, 0);
  }

  unbend(shape: PlacedNet, reach: number): Unbent {
    const { net, weights, positions: rest } = this;
    const { start, items } = net.links;
    const { positions } = shape;
    const turns = this.rotations(shape, reach);
    const divergence = new Float64Array(3 * net.count);
    let energy = 0;
    for (let i = 0; i < net.count; i++) {
      for (let link = start[i]; link < start[i + 1]; link++) {
        const j = items[link];
        for (let axis = 0; axis < 3; axis++) {
          let along = 0;
          for (let row = 0; row < 3; row++)
            along += turns[9 * i + 3 * row + axis] * (positions[3 * j + row] - positions[3 * i + row]);
          energy += (weights[link] * (along - rest[3 * j + axis] + rest[3 * i + axis]) ** 2) / 2;
          divergence[3 * i + axis] -= (weights[link] * along) / 2;
          divergence[3 * j + axis] += (weights[link] * along) / 2;
        }
      }
    }
    return { divergence, strain: Math.sqrt(energy) };
  }

  /**
   * The surface whose links best agree with the mean of the shapes' unbent ones. Unlike a mean of positions, it does
   * not shrink limbs that point in different directions.
   */
  mean(divergence: Float64Array): Float64Array {
    const mean = divergence.map(
      (value, k) => WHOLE_SHAPE ** 2 * value + this.areas[Math.floor(k / 3)] * this.positions[k],
    );
    this.diffuse(mean, WHOLE_SHAPE);
    return mean;
  }

  /** Overwrites each column b with the solution of (M + reach² L) x = b. */
  private diffuse(columns: Float64Array, reach: number): void {
    const { factor, block } = this.factorFor(reach);
    const { place } = this.pattern;
    const width = columns.length / place.length;
    for (let first = 0; first < width; first += BLOCK) {
      const count = Math.min(BLOCK, width - first);
      block.fill(0);
      for (let i = 0; i < place.length; i++) {
        for (let k = 0; k < count; k++) block[BLOCK * place[i] + k] = columns[width * i + first + k];
      }
      factor.solve(block);
      for (let i = 0; i < place.length; i++) {
        for (let k = 0; k < count; k++) columns[width * i + first + k] = block[BLOCK * place[i] + k];
      }
    }
  }

  private factorFor(reach: number): { factor: SparseCholesky; block: Float64Array } {
    const known = this.factors.get(reach);
    if (known) return known;
    const arena = new Arena(SparseCholesky.bytes(this.pattern) + 8 * BLOCK * this.net.count);
    const made = { factor: new SparseCholesky(arena, this.pattern), block: arena.f64(BLOCK * this.net.count) };
    made.factor.factorize(this.mass, reach * reach, this.stiffness);
    this.factors.set(reach, made);
    return made;
  }
}

function cotangentWeights({ links: { start, items }, triangles }: Net, positions: Float64Array): Float64Array {
  const weights = new Float64Array(items.length);
  for (let h = 0; h < triangles.length; h++) {
    const first = h - (h % 3);
    const [a, b, apex] = [triangles[h], triangles[first + ((h + 1) % 3)], triangles[first + ((h + 2) % 3)]];
    const [u, v] = [distanceBetween(positions, a, positions, apex), distanceBetween(positions, b, positions, apex)];
    const cosine = (u * u + v * v - distanceBetween(positions, a, positions, b) ** 2) / (2 * u * v) || 0;
    // Half a cotangent, halved again because the triangles cover the surface twice.
    const weight = cosine / Math.sqrt(Math.max(1 - cosine * cosine, LEAST_SINE ** 2)) / 4;
    weights[items.indexOf(b, start[a])] += weight;
    weights[items.indexOf(a, start[b])] += weight;
  }
  return weights.map((weight) => Math.max(weight, LEAST_WEIGHT));
}
