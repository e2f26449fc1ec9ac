import { groupByKey, nextInQuad } from "../mesh/half-edges.ts";
import { distanceBetween } from "../mesh/measure.ts";
import type { SurfacePoints } from "../mesh/types.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { overlapPattern } from "../subdivision/overlaps.ts";
import { FootpointSearch } from "./footpoint-search.ts";
import { NormalEquations } from "./normal-equations.ts";
import type { FitOptions } from "./options.ts";
import { FOOTPOINT_BYTES, type Footpoints, SurfaceKernel, setVectors } from "./surface-kernel.ts";
import { SAMPLE_BYTES, SurfaceSamples } from "./surface-samples.ts";
import type { FitTarget } from "./target.ts";
import { Tethers } from "./tethers.ts";

/** The unknowns of the fit. */
export interface Configuration {
  /** 3n control points (the paper's V), in the target's frame. */
  positions: Float32Array;
  /** The place of each target point (the paper's U). */
  footpoints: SurfacePoints;
  /** For each of the surface's own samples, the target point that holds it. */
  anchors: Int32Array;
}

const GRID = [0.12, 0.5, 0.88];
/** Lengths, in mean control edges: an error that makes one unit of energy, and the rounding of |d|^q at zero. */
const TYPICAL_ERROR = 0.01;
const FLOOR = 0.003;
/** A point further than this from its place also tries another start. */
const DOUBT = 0.02;
const SLIDE_STEPS = 2;
/** Neighbours' normals say much the same, so one point in this many carries the tangent term for them. */
const TANGENT_STRIDE = 4;
/** Of all samples together, beside all target points together. */
const TETHER_WEIGHT = 0.2;
const FOLD_WEIGHT = 16;
/** How much β grows where the noise of one point for each control vertex makes one unit of energy. */
const NOISE_TENSION = 40;
/** And how much where there is one point for each control vertex, but for the limit. */
const SPARSE_TENSION = 25;
const MOST_SPARSE_TENSION = 10;
/**
 * The fourth power's share of the regulariser at an edge of the mean length. The spectrum's error comes from large,
 * unevenly parametrised quads. This evens those out, and leaves the small ones free to follow detail.
 */
const HARDENING = 0.3;
/** A fourth power is three times as stiff along an edge as across it, and one spring stands for both. */
const HARDENED_STIFFNESS = 2.5;
/** The stiffness of edges within one step, for each unit of damping. */
const EDGE_DAMPING = 100;

/** The fitting energy of one control mesh's connectivity, and steps that lower it. */
export class FitProblem {
  readonly q: number;
  private readonly target: FitTarget;
  private readonly quads: Int32Array;
  private readonly spacing: number;
  private readonly surface: SurfaceKernel;
  private readonly samples: SurfaceSamples;
  private readonly tethers: Tethers;
  private readonly equations: NormalEquations;
  /** The target's points, then the surface's samples. */
  private readonly points: Footpoints;
  private readonly count: number;
  /** The weights of the square and of the fourth power of each edge's length. */
  private readonly tension: number;
  private readonly hardening: number;
  /** The weight at which edges of the mean length make one unit of energy together. */
  private readonly edgeUnit: number;
  private readonly energyUnit: number;
  /** The control points last taken up. */
  private positions: Float32Array = new Float32Array();

  /** @param spacing the mean control edge */
  constructor(quads: Int32Array, vertexCount: number, spacing: number, target: FitTarget, options: FitOptions) {
    const basis = new LimitBasis({ positions: new Float64Array(3 * vertexCount), quads });
    const pattern = overlapPattern(basis);
    const sampleCount = basis.faceCount * GRID.length ** 2;
    const count = target.weights.length;
    const total = count + sampleCount;
    const bytes =
      total * (FOOTPOINT_BYTES + 20) + sampleCount * SAMPLE_BYTES + NormalEquations.bytes(basis, pattern, total);
    const totalWeight = target.weights.reduce((sum, weight) => sum + weight, 0);
    this.target = target;
    this.quads = quads;
    this.spacing = spacing;
    this.count = count;
    this.q = options.q;
    this.energyUnit = totalWeight * (TYPICAL_ERROR * spacing) ** options.q;
    this.edgeUnit = this.energyUnit / ((quads.length / 2) * spacing ** 2);
    // Each control vertex can absorb the noise of about one point, by crumpling the surface unless the edges resist.
    const againstNoise = (NOISE_TENSION * vertexCount * target.noise ** options.q) / this.energyUnit;
    // Where it has few points to follow, it would gather with others into pleats that pass through each of them.
    const againstPleats = Math.min(MOST_SPARSE_TENSION, SPARSE_TENSION * (vertexCount / totalWeight) ** 2);
    this.tension = options.beta * this.edgeUnit * (1 + againstNoise + againstPleats);
    this.hardening = (HARDENING * options.beta * this.edgeUnit) / spacing ** 2;
    this.surface = new SurfaceKernel(basis, quads, bytes);
    this.samples = new SurfaceSamples(this.surface, GRID);
    this.equations = new NormalEquations(this.surface, pattern);
    this.points = this.surface.allocateFootpoints(total);

    const { arena } = this.surface;
    const { targets, faces, uv } = this.points;
    const normals = arena.f32(4 * total);
    const weights = arena.f32(total);
    setVectors(targets, target.positions);
    for (let i = 0; options.alpha > 0 && i < count; i += TANGENT_STRIDE) {
      for (let axis = 0; axis < 3; axis++) normals[4 * i + axis] = target.normals[3 * i + axis];
    }
    weights.set(target.weights);
    uv.set(this.samples.uv, 2 * count);
    this.tethers = new Tethers(target, this.samples, spacing, (TETHER_WEIGHT * totalWeight) / sampleCount, {
      faces: faces.subarray(count),
      targets: targets.subarray(4 * count),
      weights: weights.subarray(count),
      outward: normals.subarray(4 * count),
    });
    arena.kernels.bindFitPoints(
      targets.byteOffset,
      normals.byteOffset,
      weights.byteOffset,
      faces.byteOffset,
      uv.byteOffset,
      count,
    );
    arena.kernels.setFitModel(
      options.q,
      Math.max(FLOOR * spacing, target.noise),
      options.distanceOrder === 2,
      TANGENT_STRIDE * options.alpha,
      (FOLD_WEIGHT * this.energyUnit) / (sampleCount * spacing),
    );
  }

  /** Takes up a configuration as it is. */
  load({ positions, footpoints, anchors }: Configuration): void {
    if (positions === this.positions) return;
    this.place(positions, footpoints);
    this.tethers.tie(anchors);
  }

  /** Takes up new control points, and finds the footpoints and anchors that go with them, starting from the old ones. */
  moveTo(positions: Float32Array, from: Configuration | undefined, searchAgain: boolean): Configuration {
    const { points, count, target } = this;
    this.place(positions, from?.footpoints);
    if (from) this.surface.slide(points, count, SLIDE_STEPS);
    if (searchAgain || !from) {
      const search = new FootpointSearch(this.surface, this.samples);
      if (!from) search.start(points, count);
      search.improve(points, count, DOUBT * this.spacing, 1, target.oriented ? target.normals : undefined);
    }
    return {
      positions,
      footpoints: { faces: points.faces.slice(0, count), uv: points.uv.slice(0, 2 * count) },
      anchors: this.tethers.retie(from?.anchors),
    };
  }

  /** The true energy of the configuration last moved to. */
  energy(): number {
    const { positions } = this;
    const { arena, basis } = this.surface;
    let energy = arena.scoped(() => {
      const list = arena.i32(groupByKey(this.points.faces, basis.faceCount).items);
      return arena.kernels.fitEnergy(list.byteOffset, list.length, this.points.contacts.byteOffset);
    });
    this.forEachEdge((a, b) => {
      const squared = distanceBetween(positions, a, positions, b) ** 2;
      energy += squared * (this.tension + this.hardening * squared);
    });
    return energy / this.energyUnit;
  }

  /** The step of the control points that minimises the quadratic model at the configuration last taken up. */
  step(damping: number): Float32Array {
    const { positions } = this;
    this.equations.assemble(this.points.faces, damping);
    this.forEachEdge((a, b) => {
      const hardened = 2 * this.hardening * distanceBetween(positions, a, positions, b) ** 2;
      const stiffness = this.tension + HARDENED_STIFFNESS * hardened + damping * EDGE_DAMPING * this.edgeUnit;
      this.equations.addSpring(a, b, stiffness, this.tension + hardened, positions);
    });
    return this.equations.solve();
  }

  private place(positions: Float32Array, footpoints: SurfacePoints | undefined): void {
    this.positions = positions;
    this.surface.setControlPoints(positions);
    this.samples.update();
    if (!footpoints) return;
    this.points.faces.set(footpoints.faces);
    this.points.uv.set(footpoints.uv);
  }

  private forEachEdge(visit: (a: number, b: number) => void): void {
    const { quads } = this;
    for (let h = 0; h < quads.length; h++) if (this.surface.twins[h] < h) visit(quads[h], quads[nextInQuad(h)]);
  }
}
