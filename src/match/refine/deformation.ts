import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import { distanceBetween } from "../../mesh/measure.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import type { Level } from "../describe/sampling.ts";
import type { Graph } from "../graph.ts";
import { CONSTRAINT_WIDTH, SOLVER_WIDTH } from "../kernels/layout.ts";

/** 3n each, xyz interleaved. */
export interface OrientedPoints {
  positions: Float32Array;
  normals: Float32Array;
}

/** The weights of a soft constraint on a sample. Each of its links weighs at most one. */
export interface ConstraintWeights {
  /** Of the squared distance to the target point. */
  point: number;
  /** Of the squared distance to that point's tangent plane. */
  plane: number;
}

const SOLVER_ITERATIONS = 10;

/**
 * One shape's samples, bent towards another shape as rigidly as possible (Sorkine and Alexa 2007), with neighbouring
 * rotations kept alike (Levi and Gotsman 2015). Constrain samples, then `iterate`. It lives in its arena,
 * which serves one at a time.
 */
export class Deformation {
  readonly count: number;
  /** 3n, in the target's frame. */
  readonly positions: Float32Array;
  /** 9n, by column: how the surface turns at each sample. */
  readonly rotations: Float32Array;
  /** How many times larger than its own size the shape is at rest. */
  scale: number;
  /** How much each rotation wants to be like its neighbours', against the squared length of a link. */
  smoothness = 0.1;
  private readonly arena: Arena;
  private readonly graph: Graph;
  private readonly level: Level;
  private readonly rest: OrientedPoints;
  /** Where the graph's starts, its items and the links' stiffness lie. */
  private readonly links: [start: number, items: number, stiffness: number];
  /** Each sample's summed constraints, padded to fours: their 3 x 3 matrix by column, their force, and their normal. */
  private readonly constraints: Float32Array;
  private readonly forces: Float32Array;
  private readonly targetNormals: Float32Array;
  private readonly strains: Float32Array;
  private readonly scratch: Float32Array;
  private isHeld = false;

  /** What one takes of its arena. A sample has about eight links, and there is room for forty. */
  static bytes(count: number): number {
    return 4 * count * (57 + 2 * 40);
  }

  /** @param positions 3n: where the first n samples start */
  constructor(
    arena: Arena,
    shape: MatchShape,
    positions: Float32Array,
    graph: Graph = shape.bracedGraphs[positions.length / 3],
  ) {
    keepHiddenClass(this);
    const count = positions.length / 3;
    this.scale = 1;
    this.graph = graph;
    this.count = count;
    this.arena = arena;
    this.level = shape.levels[count];
    this.positions = withSpare(arena, positions);
    this.rotations = withSpare(arena, new Float32Array(9 * count));
    this.rest = {
      positions: withSpare(arena, shape.positions.subarray(0, 3 * count)),
      normals: arena.f32(shape.normals.subarray(0, 3 * count)),
    };
    const stiffness = arena.f32(graph.items.length).fill(1);
    this.links = [arena.i32(graph.start).byteOffset, arena.i32(graph.items).byteOffset, stiffness.byteOffset];
    this.constraints = arena.f32(CONSTRAINT_WIDTH * count);
    this.forces = arena.f32(4 * count);
    this.targetNormals = arena.f32(4 * count);
    this.strains = arena.f32(count);
    this.scratch = arena.f32(SOLVER_WIDTH * count);
    const [matrices, forces, normals] = [this.constraints, this.forces, this.targetNormals].map(
      (sums) => sums.byteOffset,
    );
    arena.kernels.bindConstraints(this.positions.byteOffset, matrices, forces, normals);
  }

  /** Draws a sample towards point `index` of the target in the next iteration. */
  constrain(sample: number, target: OrientedPoints, index: number, { point, plane }: ConstraintWeights): void {
    const { positions: p, normals: n } = target;
    const at = 3 * index;
    this.arena.kernels.constrainPoint(sample, p[at], p[at + 1], p[at + 2], n[at], n[at + 1], n[at + 2], point, plane);
  }

  /** From now on the whole shape turns by this one rotation, given by column, and only stretches. */
  holdRotation(rotation: Float32Array): void {
    for (let i = 0; i < this.count; i++) this.rotations.set(rotation, 9 * i);
    this.isHeld = true;
  }

  /**
   * One ARAP iteration: the local step fits the rotations, and the global step moves the samples. Clears the constraints.
   *
   * @param normalWeight how much each sample's rotation follows the normals that it is constrained to
   * @param tolerated the strain beyond which a link softens, so that stretch gathers at joints and the rest stays rigid
   */
  iterate(normalWeight: number, tolerated: number): void {
    const { count, links } = this;
    const { kernels } = this.arena;
    const [rotations, positions, rest, normals, targetNormals, forces, strains, constraints, scratch] = [
      ...[this.rotations, this.positions, this.rest.positions, this.rest.normals, this.targetNormals],
      ...[this.forces, this.strains, this.constraints, this.scratch],
    ].map((array) => array.byteOffset);
    const spacing = this.scale / Math.sqrt(count);
    if (!this.isHeld)
      kernels.fitRotations(
        rotations,
        positions,
        rest,
        ...links,
        count,
        normals,
        targetNormals,
        normalWeight * spacing ** 2,
        this.smoothness * spacing ** 2,
      );
    kernels.addLinkForces(forces, positions, rest, ...links, count, rotations, strains, tolerated * spacing);
    kernels.solveGlobalStep(forces, positions, constraints, ...links, count, SOLVER_ITERATIONS, scratch);
    for (const sums of [this.constraints, this.forces, this.targetNormals]) sums.fill(0);
  }

  resize(factor: number): void {
    const { positions } = this.rest;
    for (let k = 0; k < positions.length; k++) positions[k] *= factor;
    this.scale *= factor;
  }

  /** How many times longer the links are than at rest. Those that are stretched far count little. */
  stretch(): number {
    const { start, items } = this.graph;
    let [now, before] = [0, 0];
    for (let i = 0; i < this.count; i++) {
      for (let link = start[i]; link < start[i + 1]; link++) {
        if (items[link] < i) continue;
        const rest = distanceBetween(this.rest.positions, i, this.rest.positions, items[link]);
        now += Math.min(
          Math.max(distanceBetween(this.positions, i, this.positions, items[link]), 0.75 * rest),
          1.25 * rest,
        );
        before += rest;
      }
    }
    return before > 0 ? now / before : 1;
  }

  /** The mean change of a link before the last `iterate`, over the spacing of the samples. */
  strain(): number {
    return (
      (this.strains.reduce((sum, strain, i) => sum + this.level.weights[i] * strain, 0) * Math.sqrt(this.count)) /
      this.scale
    );
  }

  /** The mean difference between the rotations of neighbours on the surface, in the Frobenius norm. */
  twist(): number {
    const { rotations } = this;
    const { weights, graph } = this.level;
    let sum = 0;
    for (let i = 0; i < this.count; i++) {
      for (let link = graph.start[i]; link < graph.start[i + 1]; link++) {
        let squared = 0;
        for (let k = 0; k < 9; k++) squared += (rotations[9 * i + k] - rotations[9 * graph.items[link] + k]) ** 2;
        sum += (weights[i] * Math.sqrt(squared)) / (graph.start[i + 1] - graph.start[i]);
      }
    }
    return sum;
  }

  /** The shape's normals, turned. */
  normals(): Float32Array {
    const { normals } = this.rest;
    const turned = new Float32Array(3 * this.count);
    for (let i = 0; i < this.count; i++) {
      for (let axis = 0; axis < 3; axis++) {
        turned[3 * i + axis] = rotated(this.rotations, i, axis, normals[3 * i], normals[3 * i + 1], normals[3 * i + 2]);
      }
    }
    return turned;
  }
}

/** A copy in the arena. The kernels read a triple as a vector of four, so one more number follows it. */
export function withSpare(arena: Arena, values: Float32Array): Float32Array {
  const copy = arena.f32(values.length + 1).subarray(0, values.length);
  copy.set(values);
  return copy;
}

/** One coordinate of rotation `index` times (x, y, z). */
export function rotated(rotations: Float32Array, index: number, axis: number, x: number, y: number, z: number): number {
  const at = 9 * index + axis;
  return rotations[at] * x + rotations[at + 3] * y + rotations[at + 6] * z;
}
