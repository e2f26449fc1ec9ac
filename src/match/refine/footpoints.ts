import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import type { MatchShape } from "../describe/match-shape.ts";
import { FINE } from "../describe/sampling.ts";
import type { Graph } from "../graph.ts";
import { FEATURE_WIDTH, FEATURES } from "../kernels/layout.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";
import { type ConstraintWeights, type Deformation, withSpare } from "./deformation.ts";
import type { Flow } from "./flow.ts";

/** Ties a deformation of `from` to the surface of `to`, both ways. It lives in its arena. */
export class Footpoints {
  /** For each sample, the target's nearest site. */
  readonly sites: Int32Array;
  /** For each of the target's samples, the nearest sample. */
  readonly covering: Int32Array;
  private readonly arena: Arena;
  private readonly deformation: Deformation;
  /** Where the target's sites and samples lie in the arena, and the two graphs that footpoints walk over. */
  private readonly surface: [positions: number, normals: number];
  private readonly samples: [positions: number, normals: number];
  private readonly siteLinks: [start: number, items: number];
  private readonly sampleLinks: [start: number, items: number];
  private readonly siteSamples: number;

  /** What one takes of its arena, with a flow. */
  static bytes({ sites: { graph } }: MatchShape): number {
    return 4 * (8 * graph.start.length + graph.items.length + FINE * (49 + 2 * FEATURE_WIDTH));
  }

  constructor(arena: Arena, { from, to }: ShapePair, deformation: Deformation, map: SampleMap) {
    keepHiddenClass(this);
    const links = ({ start, items }: Graph): [number, number] => [
      arena.i32(start).byteOffset,
      arena.i32(items).byteOffset,
    ];
    const copy = (values: Float32Array): number => withSpare(arena, values).byteOffset;
    this.arena = arena;
    this.deformation = deformation;
    this.sites = arena.i32(map.forward.map((sample) => to.sampleSites[sample]));
    this.covering = arena.i32(map.backward);
    this.surface = [copy(to.sites.positions), copy(to.sites.normals)];
    this.samples = [copy(to.positions), copy(to.normals)];
    this.siteLinks = links(to.sites.graph);
    this.sampleLinks = links(from.levels[deformation.count].graph);
    this.siteSamples = arena.i32(to.siteSamples).byteOffset;
  }

  /** Follows the samples to where they are now. */
  project(): void {
    const { count, positions } = this.deformation;
    const { walkAllToNearest } = this.arena.kernels;
    walkAllToNearest(count, this.sites.byteOffset, positions.byteOffset, ...this.siteLinks, this.surface[0]);
    walkAllToNearest(count, this.covering.byteOffset, this.samples[0], ...this.sampleLinks, positions.byteOffset);
  }

  /**
   * Holds each sample to its footpoint in the next iteration.
   *
   * @param coveringWeight draws the samples over what they leave bare, such as the end of a longer limb
   */
  constrain({ point, plane }: ConstraintWeights, coveringWeight: number): void {
    const { count } = this.deformation;
    const { constrainToPartners, constrainDistantPartners } = this.arena.kernels;
    constrainToPartners(count, this.sites.byteOffset, ...this.surface, point, plane);
    constrainDistantPartners(count, this.covering.byteOffset, ...this.samples, count ** -0.5, coveringWeight);
  }

  /** Returns what makes the `FINE` samples follow the flow in the next iteration. */
  follower(flow: Flow): () => void {
    const { arena, siteSamples, samples } = this;
    const [own, target] = [arena.f32(flow.from).byteOffset, arena.f32(flow.to).byteOffset];
    const weights = arena.f32(Array.from({ length: FEATURES }, (_, k) => flow.weights[k] / FINE)).byteOffset;
    const [rotations, sites] = [this.deformation.rotations.byteOffset, this.sites.byteOffset];
    return () =>
      arena.kernels.constrainFeatures(
        FINE,
        rotations,
        own,
        sites,
        siteSamples,
        samples[0],
        target,
        weights,
        flow.tolerated,
      );
  }
}
