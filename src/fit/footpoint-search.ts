import { KdTree } from "../mesh/kd-tree.ts";
import type { Footpoints, SurfaceKernel } from "./surface-kernel.ts";
import { agreement, contactDistance, type SurfaceSamples } from "./surface-samples.ts";

/** How many of the nearest samples are ranked as starts for a point that is in doubt. */
const CANDIDATES = 12;
/** A place that faces away from a point's outward normal must be this many times nearer than one that does not. */
const WRONG_SIDE_FACTOR = 3;
/** What a start's offset along the surface counts for, beside its height, which sliding cannot remove. */
const SIDEWAYS_FACTOR = 0.15;
const STEPS = 8;

/** Finds footpoints anywhere on a surface. Sliding alone ends at the nearby closest point, which may be on the wrong sheet. */
export class FootpointSearch {
  private readonly surface: SurfaceKernel;
  private readonly samples: SurfaceSamples;
  private readonly tree: KdTree;

  /** Holds for as long as the control points stay where they were when the samples were updated. */
  constructor(surface: SurfaceKernel, samples: SurfaceSamples) {
    this.surface = surface;
    this.samples = samples;
    this.tree = new KdTree(samples.positions());
  }

  /** Slides each of the first `count` points from its nearest sample. One with no sample `within` reach gets no place. */
  start(points: Footpoints, count: number, within: number = Infinity): void {
    const { targets } = points;
    for (let i = 0; i < count; i++)
      this.place(points, i, this.tree.nearest(targets[4 * i], targets[4 * i + 1], targets[4 * i + 2], within));
    this.surface.slide(points, count, STEPS);
  }

  /**
   * Tries other starts for the points that are further than `doubt` from their places, or face away from them.
   * @param normals 3n outward normals, if they are known
   */
  improve(points: Footpoints, count: number, doubt: number, tries: number, normals?: ArrayLike<number>): void {
    const { faces, uv, contacts } = points;
    const cost = (i: number): number => contactDistance(contacts, i) * sideFactor(contacts, i, normals, i);
    const doubtful: number[] = [];
    for (let i = 0; i < count; i++) if (faces[i] >= 0 && cost(i) > doubt) doubtful.push(i);
    const starts = this.rankStarts(points, doubtful, tries, normals);
    const kept = new Float32Array(12 * doubtful.length);
    for (let attempt = 0; attempt < tries; attempt++) {
      doubtful.forEach((i, k) => {
        for (let j = 0; j < 8; j++) kept[12 * k + j] = contacts[8 * i + j];
        kept[12 * k + 8] = faces[i];
        kept[12 * k + 9] = uv[2 * i];
        kept[12 * k + 10] = uv[2 * i + 1];
        kept[12 * k + 11] = cost(i);
        this.place(points, i, starts[tries * k + attempt]);
      });
      this.surface.slideSome(points, doubtful, STEPS);
      doubtful.forEach((i, k) => {
        if (cost(i) < kept[12 * k + 11]) return;
        for (let j = 0; j < 8; j++) contacts[8 * i + j] = kept[12 * k + j];
        faces[i] = kept[12 * k + 8];
        uv[2 * i] = kept[12 * k + 9];
        uv[2 * i + 1] = kept[12 * k + 10];
      });
    }
  }

  /** For each listed point, its `tries` most promising samples. Faces that it has already tried come last. */
  private rankStarts(
    { targets, faces }: Footpoints,
    list: number[],
    tries: number,
    normals?: ArrayLike<number>,
  ): Int32Array {
    const { tree, samples } = this;
    const { values } = samples;
    const starts = new Int32Array(tries * list.length);
    const costs = new Float64Array(CANDIDATES);
    list.forEach((i, k) => {
      const found = tree.nearestK(targets[4 * i], targets[4 * i + 1], targets[4 * i + 2], CANDIDATES);
      for (let rank = 0; rank < found; rank++) {
        const sample = tree.found[rank];
        let height = 0;
        for (let axis = 0; axis < 3; axis++)
          height += (targets[4 * i + axis] - values[8 * sample + axis]) * values[8 * sample + 4 + axis];
        costs[rank] =
          (Math.abs(height) + SIDEWAYS_FACTOR * Math.sqrt(tree.squaredDistances[rank])) *
          sideFactor(values, sample, normals, i);
      }
      for (let attempt = 0, tried = faces[i]; attempt < tries; attempt++) {
        let best = 0;
        for (let rank = 0; rank < found; rank++) {
          if (samples.faces[tree.found[rank]] === tried) costs[rank] *= 4;
          if (costs[rank] < costs[best]) best = rank;
        }
        costs[best] = Infinity;
        starts[tries * k + attempt] = tree.found[best];
        tried = samples.faces[tree.found[best]];
      }
    });
    return starts;
  }

  private place({ faces, uv }: Footpoints, point: number, sample: number): void {
    faces[point] = sample < 0 ? -1 : this.samples.faces[sample];
    uv[2 * point] = sample < 0 ? 0 : this.samples.uv[2 * sample];
    uv[2 * point + 1] = sample < 0 ? 0 : this.samples.uv[2 * sample + 1];
  }
}

function sideFactor(
  records: Float32Array,
  record: number,
  normals: ArrayLike<number> | undefined,
  point: number,
): number {
  return normals && agreement(records, record, normals, point) < 0 ? WRONG_SIDE_FACTOR : 1;
}
