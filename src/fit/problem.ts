import { keepHiddenClass } from "../hidden-classes.ts";
import { sum } from "../mesh/arrays.ts";
import { allocateBoxTree, boxTreeBytes } from "../mesh/box-tree.ts";
import type { SurfacePoints } from "../mesh/types.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { lowerOverlapPattern } from "../subdivision/overlaps.ts";
import { FACE_SAMPLES, TANGENT_STRIDE } from "./kernels/layout.ts";
import { NormalEquations, type Regulariser } from "./normal-equations.ts";
import type { FitOptions } from "./options.ts";
import { FOOTPOINT_BYTES, type Footpoints, padded, SurfaceKernel, setVectors } from "./surface-kernel.ts";
import { SurfaceSamples } from "./surface-samples.ts";
import type { FitTarget } from "./target.ts";

/** How the target and the surface correspond. */
export interface Contacts {
  /** The footpoint of each target point (the paper's U). */
  footpoints: SurfacePoints;
  /** For each of the surface's own samples, the target point that holds it. */
  anchors: Int32Array;
}

/** The samples' parameters: Gauss's three points, nearly. */
const GRID = [0.12, 0.5, 0.88];
/** Lengths, in mean control edges: an error that makes one unit of energy, and the rounding of |d|^q at zero. */
const TYPICAL_ERROR = 0.01;
const FLOOR = 0.002;
/** A point further than this from its footpoint also tries another start. */
const SEARCH_DISTANCE = 0.02;
const SLIDE_STEPS = 2;
/** How far a sample may stray from its anchor's disc for free, in mean control edges. */
const SLACK = 0.03;
/** And how much further, in standard deviations of the anchor's noise. */
const NOISE_SLACK = 2;
/** Of all samples together, beside all target points together. */
const TETHER_WEIGHT = 0.2;
/** A tether far beyond this many mean control edges counts so much more, or the surface overshoots the corners of a pit. */
const STRAY_DISTANCE = 0.15;
const STRAY_BOOST = 10;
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
const QUARTIC_SHARE = 0.3;
/** Up to this α, the tangent terms would add only a few percent to Q, so they are left to the right side. */
const NEGLIGIBLE_ALPHA = 0.015;
/** The stiffness of edges within one step, for each unit of damping. */
const EDGE_DAMPING = 100;

/** The fitting energy of one control mesh's connectivity (the paper's equation 1), and steps that lower it. */
export class FitProblem {
  readonly q: number;
  /** The energy is reported in this unit. */
  readonly energyUnit: number;
  readonly regulariser: Regulariser;
  readonly surface: SurfaceKernel;
  readonly samples: SurfaceSamples;
  readonly points: Footpoints;
  readonly equations: NormalEquations;
  /** For each robust term, its weight and that of its majoriser: see `kernels/fit-energy.ts`. */
  readonly weights: Float32Array;
  readonly majorisers: Float32Array;
  private readonly target: FitTarget;
  private readonly spacing: number;
  private readonly anchors: Int32Array;
  /** The weight at which edges of the mean length make one unit of energy together. */
  private readonly edgeUnit: number;

  /** @param spacing the mean control edge */
  constructor(quads: Int32Array, vertexCount: number, spacing: number, target: FitTarget, options: FitOptions) {
    keepHiddenClass(this);
    const basis = LimitBasis.of({ positions: new Float64Array(3 * vertexCount), quads });
    const pattern = lowerOverlapPattern(basis);
    const count = target.weights.length;
    const sampleCount = FACE_SAMPLES * basis.faceCount;
    const tangentCount = options.alpha > 0 ? 2 * Math.ceil(count / TANGENT_STRIDE) : 0;
    const terms = padded(count + sampleCount + tangentCount);
    const weight = sum(target.weights);
    this.target = target;
    this.spacing = spacing;
    this.q = options.q;
    this.energyUnit = weight * (TYPICAL_ERROR * spacing) ** options.q;
    this.edgeUnit = this.energyUnit / ((quads.length / 2) * spacing ** 2);
    // Each control vertex can absorb the noise of about one point, by crumpling the surface unless the edges resist.
    const againstNoise = (NOISE_TENSION * vertexCount * target.noise ** options.q) / this.energyUnit;
    // Where it has few points to follow, it would gather with others into pleats that pass through each of them.
    const againstPleats = Math.min(MOST_SPARSE_TENSION, SPARSE_TENSION * (vertexCount / weight) ** 2);
    this.regulariser = {
      quadratic: options.beta * this.edgeUnit * (1 + againstNoise + againstPleats),
      quartic: (QUARTIC_SHARE * options.beta * this.edgeUnit) / spacing ** 2,
    };

    const pointBytes = count * (FOOTPOINT_BYTES + 4) + boxTreeBytes(count);
    const sampleBytes = SurfaceSamples.bytes(sampleCount) + 21 * sampleCount;
    this.surface = new SurfaceKernel(
      basis,
      quads,
      pointBytes + sampleBytes + 16 * terms + NormalEquations.bytes(basis, pattern),
    );
    this.samples = new SurfaceSamples(this.surface, GRID);
    this.equations = new NormalEquations(this.surface, quads, pattern);
    this.points = this.surface.bindFootpoints(count, terms);
    setVectors(this.points.targets, target.positions);
    setVectors(this.points.normals, target.normals);

    const { arena } = this.surface;
    this.anchors = arena.i32(sampleCount);
    this.majorisers = arena.f32(terms);
    this.weights = arena.f32(terms).fill((TETHER_WEIGHT * weight) / sampleCount, count, count + sampleCount);
    this.weights.set(target.weights);
    for (let term = 0; term < tangentCount; term++) {
      this.weights[count + sampleCount + term] =
        TANGENT_STRIDE * options.alpha * target.weights[TANGENT_STRIDE * (term >> 1)];
    }
    const tilts = arena.f32(tangentCount).byteOffset;
    arena.kernels.bindFitTerms(count, tangentCount, this.weights.byteOffset, this.majorisers.byteOffset, tilts);
    arena.kernels.bindTethers(
      allocateBoxTree(arena, count).byteOffset,
      arena.f32(target.radii).byteOffset,
      target.oriented,
      SLACK * spacing + NOISE_SLACK * target.noise,
      this.anchors.byteOffset,
      arena.f32(4 * sampleCount).byteOffset,
      arena.f32(basis.faceCount).byteOffset,
    );
    arena.kernels.setStrayPenalty(STRAY_DISTANCE * spacing, target.noise > 0 ? 0 : STRAY_BOOST);
    arena.kernels.setFitModel(
      options.q,
      Math.max(FLOOR * spacing, target.noise),
      options.distanceOrder === 2,
      options.alpha > NEGLIGIBLE_ALPHA,
      (FOLD_WEIGHT * this.energyUnit) / (sampleCount * spacing),
    );
  }

  /**
   * Takes up new control points, finds the contacts that go with them, and returns the true energy.
   * @param from where the contacts start; without it they are searched for
   * @param search whether distant points also try other sheets
   */
  moveTo(positions: Float32Array, from: Contacts | null, search: boolean): number {
    const { kernels } = this.surface.arena;
    const count = this.target.weights.length;
    this.surface.setControlPoints(positions);
    this.samples.update();
    if (search || !from) kernels.indexSamples();
    if (from) {
      this.points.faces.set(from.footpoints.faces);
      this.points.uv.set(from.footpoints.uv);
      this.anchors.set(from.anchors);
      kernels.slideFootpoints(count, SLIDE_STEPS);
    } else {
      this.anchors.fill(-1);
      kernels.startFootpoints(count, Infinity);
    }
    if (search) kernels.improveFootpoints(count, SEARCH_DISTANCE * this.spacing, 1, this.target.oriented);
    return (kernels.fitEnergy() + this.equations.edgeEnergy(this.regulariser)) / this.energyUnit;
  }

  /** A copy of those that `moveTo` last found. */
  contacts(): Contacts {
    return {
      footpoints: { faces: this.points.faces.slice(), uv: this.points.uv.slice() },
      anchors: this.anchors.slice(),
    };
  }

  /** The step of the control points that minimises the majoriser at the configuration last moved to. */
  step(damping: number): Float32Array {
    this.equations.assemble(this.regulariser, damping, damping * EDGE_DAMPING * this.edgeUnit);
    return this.equations.solve();
  }
}
