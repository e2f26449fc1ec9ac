import { groupByKey, nextInQuad } from "../mesh/half-edges.ts";
import type { KdTree } from "../mesh/kd-tree.ts";
import { distanceBetween } from "../mesh/measure.ts";
import type { SurfacePoints } from "../mesh/types.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { overlapPattern } from "../subdivision/overlaps.ts";
import { NormalEquations } from "./normal-equations.ts";
import { type FitOptions, T } from "./options.ts";
import { FOOTPOINT_BYTES, type Footpoints, SurfaceKernel, setVectors } from "./surface-kernel.ts";
import { agreement, contactDistance, SAMPLE_BYTES, SurfaceSamples } from "./surface-samples.ts";
import type { FitTarget } from "./target.ts";

/** The unknowns of the fit. */
export interface Configuration {
  /** 3n control points (the paper's V), in the target's frame. */
  positions: Float32Array;
  /** The place of each target point (the paper's U). */
  footpoints: SurfacePoints;
  /** For each of the surface's own samples, the target point that holds it, or -1 before there is one. */
  anchors: Int32Array;
}

const GRID = [0.12, 0.5, 0.88];

/** The fitting energy of one control mesh's connectivity, and steps that lower it. */
export class FitProblem {
  private readonly target: FitTarget;
  private readonly tree: KdTree;
  private readonly quads: Int32Array;
  private readonly surface: SurfaceKernel;
  private readonly samples: SurfaceSamples;
  private readonly equations: NormalEquations;
  /** The target's points, then the surface's samples. */
  private readonly points: Footpoints;
  private readonly count: number;
  private readonly spacing: number;
  private readonly springWeight: number;
  private readonly springUnit: number;
  private readonly energyUnit: number;

  constructor(
    quads: Int32Array,
    positions: Float32Array,
    spacing: number,
    target: FitTarget,
    tree: KdTree,
    options: FitOptions,
  ) {
    const basis = new LimitBasis({ positions: new Float64Array(positions), quads });
    const pattern = overlapPattern(basis);
    const sampleCount = basis.faceCount * GRID.length ** 2;
    this.target = target;
    this.tree = tree;
    this.quads = quads;
    this.spacing = spacing;
    this.count = target.weights.length;
    const total = this.count + sampleCount;
    const bytes =
      total * (FOOTPOINT_BYTES + 20) + sampleCount * SAMPLE_BYTES + NormalEquations.bytes(basis, pattern, total);
    this.surface = new SurfaceKernel(basis, quads, bytes);
    this.samples = new SurfaceSamples(this.surface, GRID);
    this.equations = new NormalEquations(this.surface, pattern);
    this.points = this.surface.allocateFootpoints(total);

    const { arena } = this.surface;
    const { targets, faces, uv } = this.points;
    const normals = arena.f32(4 * total);
    const weights = arena.f32(total);
    const totalWeight = target.weights.reduce((sum, weight) => sum + weight, 0);
    setVectors(targets, target.positions);
    setVectors(normals, target.normals);
    weights.fill(((T.back ?? 0.3) * totalWeight) / sampleCount).set(target.weights);
    uv.set(this.samples.uv, 2 * this.count);
    arena.kernels.bindFitPoints(
      targets.byteOffset,
      normals.byteOffset,
      weights.byteOffset,
      faces.byteOffset,
      uv.byteOffset,
    );
    arena.kernels.setFitModel(options.q, (T.floor ?? 0.003) * spacing, options.alpha, options.distanceOrder === 2);
    this.energyUnit = totalWeight * (0.01 * spacing) ** options.q;
    this.springUnit = this.energyUnit / ((quads.length / 2) * spacing ** 2);
    this.springWeight = options.beta * this.springUnit * 400;
  }

  /** Takes up a configuration as it is. */
  load({ positions, footpoints, anchors }: Configuration): void {
    this.surface.setControlPoints(positions);
    this.samples.update();
    this.points.faces.set(footpoints.faces);
    this.points.uv.set(footpoints.uv);
    for (let sample = 0; sample < anchors.length; sample++) this.tether(sample, anchors[sample]);
  }

  /** Takes up new control points, and finds the footpoints and anchors that go with them, starting from the old ones. */
  moveTo(positions: Float32Array, from: Configuration | undefined, searchAgain: boolean): Configuration {
    const { points, count, target, samples } = this;
    const normals = target.oriented ? target.normals : undefined;
    const anchors = from?.anchors.slice() ?? new Int32Array(samples.count).fill(-1);
    this.surface.setControlPoints(positions);
    samples.update();
    if (from) {
      points.faces.set(from.footpoints.faces);
      points.uv.set(from.footpoints.uv);
    } else {
      for (const i of this.tree.order) samples.startAtNearest(points, i, target.positions, normals);
    }
    this.surface.slide(points, count, T.steps ?? 4);
    if (searchAgain) this.searchAgain();
    for (let sample = 0; sample < anchors.length; sample++) {
      if (anchors[sample] >= 0 && !this.tether(sample, anchors[sample])) continue;
      const { values } = samples;
      anchors[sample] = this.tree.nearest(values[8 * sample], values[8 * sample + 1], values[8 * sample + 2]);
      this.tether(sample, anchors[sample]);
    }
    return {
      positions,
      footpoints: { faces: points.faces.slice(0, count), uv: points.uv.slice(0, 2 * count) },
      anchors,
    };
  }

  /** The true energy of the configuration last taken up. */
  energy(positions: Float32Array): number {
    const { arena, basis } = this.surface;
    let energy = arena.scoped(() => {
      const list = arena.i32(groupByKey(this.points.faces, basis.faceCount).items);
      return arena.kernels.fitEnergy(list.byteOffset, list.length);
    });
    this.forEachEdge((a, b) => {
      energy += this.springWeight * distanceBetween(positions, a, positions, b) ** 2;
    });
    return energy / this.energyUnit;
  }

  /** The step of the control points that minimises the quadratic model at the configuration last taken up. */
  step(positions: Float32Array, damping: number): Float32Array {
    this.equations.assemble(this.points.faces, damping);
    const stiffness = this.springWeight + damping * (T.stiff ?? 100) * this.springUnit;
    this.forEachEdge((a, b) => this.equations.addSpring(a, b, stiffness, this.springWeight, positions));
    return this.equations.solve();
  }

  private forEachEdge(visit: (a: number, b: number) => void): void {
    const { quads } = this;
    for (let h = 0; h < quads.length; h++) if (this.surface.twins[h] < h) visit(quads[h], quads[nextInQuad(h)]);
  }

  /** Sliding finds only the nearby closest point, so points that are far off or face away look over the whole surface. */
  private searchAgain(): void {
    const { points, count, target } = this;
    const { faces, uv, contacts } = points;
    const normals = target.oriented ? target.normals : undefined;
    const cost = (i: number): number =>
      contactDistance(contacts, i) * (normals && agreement(contacts, i, normals, i) < 0 ? (T.wrong ?? 3) : 1);
    const before = { faces: faces.slice(0, count), uv: uv.slice(0, 2 * count) };
    const costs = new Float64Array(count);
    for (let i = 0; i < count; i++) {
      costs[i] = cost(i);
      if (costs[i] > (T.far ?? 0.03) * this.spacing) this.samples.startAtNearest(points, i, target.positions, normals);
      else faces[i] = -1;
    }
    this.surface.slide(points, count, 6);
    for (let i = 0; i < count; i++) {
      if (faces[i] >= 0 && cost(i) < costs[i]) continue;
      faces[i] = before.faces[i];
      uv[2 * i] = before.uv[2 * i];
      uv[2 * i + 1] = before.uv[2 * i + 1];
    }
  }

  /** Aims a sample at its anchor's disc if it is further from it than the slack allows, and says whether it is. */
  private tether(sample: number, anchor: number): boolean {
    const { positions, normals, radii } = this.target;
    const { values } = this.samples;
    const x = positions[3 * anchor] - values[8 * sample];
    const y = positions[3 * anchor + 1] - values[8 * sample + 1];
    const z = positions[3 * anchor + 2] - values[8 * sample + 2];
    const height = x * normals[3 * anchor] + y * normals[3 * anchor + 1] + z * normals[3 * anchor + 2];
    const beside = Math.sqrt(Math.max(0, x * x + y * y + z * z - height * height));
    const overhang = Math.max(0, beside - radii[anchor]);
    const distance = Math.sqrt(height * height + overhang * overhang);
    const excess = distance - (T.slack ?? 0.03) * this.spacing;
    const point = this.count + sample;
    this.points.faces[point] = excess > 0 ? this.samples.faces[sample] : -1;
    if (excess <= 0) return false;
    const sideways = overhang > 0 ? overhang / beside : 0;
    for (let axis = 0; axis < 3; axis++) {
      const offset =
        sideways * (axis === 0 ? x : axis === 1 ? y : z) + (1 - sideways) * height * normals[3 * anchor + axis];
      this.points.targets[4 * point + axis] = values[8 * sample + axis] + (offset * excess) / distance;
    }
    return true;
  }
}
