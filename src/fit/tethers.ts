import { KdTree } from "../mesh/kd-tree.ts";
import { agreement, type SurfaceSamples } from "./surface-samples.ts";
import type { FitTarget } from "./target.ts";

/** How far a sample may stray from its anchor's disc for free, in mean control edges. */
const SLACK = 0.03;
/** And how much further, in standard deviations of the anchor's noise. */
const NOISE_SLACK = 2;
/** A sample starts to fold when its area element, seen along its anchor's normal, is below this share of its face's. */
const LEAST_AREA = 0.3;
/** Cosines between a sample's normal and its anchor's: one that calls for a new anchor, and one that will do for it. */
const ASKEW = 0.3;
const ALIGNED = 0.5;
const CANDIDATES = 16;

/** Where the terms of n samples are written for the kernels. */
export interface TetherTerms {
  /** -1 for a sample that has no term. */
  faces: Int32Array;
  /** 4n: where each is drawn to. */
  targets: Float32Array;
  weights: Float32Array;
  /** 4n: the direction of each fold term, or zero. */
  outward: Float32Array;
}

/**
 * The paper's energy measures from the points to the surface, which leaves the surface free to swell or fold where no
 * point holds it. So each of its samples is tied to an anchor, a target point nearby.
 */
export class Tethers {
  private readonly target: FitTarget;
  private readonly tree: KdTree;
  private readonly samples: SurfaceSamples;
  private readonly slack: number;
  private readonly weight: number;
  private readonly terms: TetherTerms;
  private readonly offset = new Float64Array(3);

  /** @param spacing the mean control edge */
  constructor(target: FitTarget, samples: SurfaceSamples, spacing: number, weight: number, terms: TetherTerms) {
    this.target = target;
    this.tree = new KdTree(target.positions);
    this.samples = samples;
    this.slack = SLACK * spacing + NOISE_SLACK * target.noise;
    this.weight = weight;
    this.terms = terms;
  }

  /** Writes the terms for the samples as they are now. */
  tie(anchors: Int32Array): void {
    for (let sample = 0; sample < anchors.length; sample++) this.tieSample(sample, anchors[sample]);
  }

  /** Likewise, after finding new anchors in place of those that no longer suit. */
  retie(former?: Int32Array): Int32Array {
    const anchors = former?.slice() ?? new Int32Array(this.samples.count);
    for (let sample = 0; sample < anchors.length; sample++) {
      if (former && this.tieSample(sample, anchors[sample])) continue;
      anchors[sample] = this.findAnchor(sample);
      this.tieSample(sample, anchors[sample]);
    }
    return anchors;
  }

  /** The nearest point, unless it faces away and one that is not much further does not. */
  private findAnchor(sample: number): number {
    const { tree, target } = this;
    const { values } = this.samples;
    const at = 8 * sample;
    const nearest = tree.nearest(values[at], values[at + 1], values[at + 2]);
    if (this.cosine(sample, nearest) >= 0) return nearest;
    const reach = 2 * Math.sqrt(tree.squaredDistances[0]) + target.radii[nearest];
    const found = tree.nearestK(values[at], values[at + 1], values[at + 2], CANDIDATES, reach);
    for (let rank = 1; rank < found; rank++)
      if (this.cosine(sample, tree.found[rank]) > ALIGNED) return tree.found[rank];
    return nearest;
  }

  /** Says whether the anchor suits the sample. */
  private tieSample(sample: number, anchor: number): boolean {
    const { faces, weights } = this.terms;
    const cosine = this.cosine(sample, anchor);
    const strays = this.aimAtDisc(sample, anchor);
    const folds = this.aimOutward(sample, anchor, cosine);
    weights[sample] = strays ? this.weight : 0;
    faces[sample] = strays || folds ? this.samples.faces[sample] : -1;
    return !strays && cosine >= ASKEW;
  }

  /** Normals that are not oriented agree with every sample. */
  private cosine(sample: number, point: number): number {
    return this.target.oriented ? agreement(this.samples.values, sample, this.target.normals, point) : 1;
  }

  /** Draws the sample to within the slack of the anchor's disc, and says whether it is outside. */
  private aimAtDisc(sample: number, anchor: number): boolean {
    const { positions, normals, radii } = this.target;
    const { values } = this.samples;
    const { offset } = this;
    let height = 0;
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      offset[axis] = positions[3 * anchor + axis] - values[8 * sample + axis];
      height += offset[axis] * normals[3 * anchor + axis];
      squared += offset[axis] * offset[axis];
    }
    const beside = Math.sqrt(Math.max(0, squared - height * height));
    // Discs reach beyond the input's boundary, and the surface's own must not follow them.
    const overhang = Math.max(0, beside - (this.samples.isOnBoundary(sample) ? 0 : radii[anchor]));
    const distance = Math.sqrt(height * height + overhang * overhang);
    if (!(distance > this.slack)) return false;
    const sideways = overhang > 0 ? overhang / beside : 0;
    for (let axis = 0; axis < 3; axis++) {
      const toDisc = sideways * offset[axis] + (1 - sideways) * height * normals[3 * anchor + axis];
      this.terms.targets[4 * sample + axis] = values[8 * sample + axis] + toDisc * (1 - this.slack / distance);
    }
    return true;
  }

  /** Sets the direction of the sample's fold term, and says whether it has one. */
  private aimOutward(sample: number, anchor: number, cosine: number): boolean {
    const { values, perFace } = this.samples;
    const first = sample - (sample % perFace);
    let sum = 0;
    for (let other = first; other < first + perFace; other++) sum += values[8 * other + 3];
    const least = (LEAST_AREA * sum) / perFace;
    const folds = this.target.oriented && least > 1e-12 && cosine * values[8 * sample + 3] < least;
    for (let axis = 0; axis < 3; axis++) {
      this.terms.outward[4 * sample + axis] = folds ? this.target.normals[3 * anchor + axis] / least : 0;
    }
    return folds;
  }
}
