import type { Frame } from "../mesh/measure.ts";

/** What a surface is fitted to: n weighted points, each standing for a small disc of the input. */
export interface FitTarget {
  frame: Frame;
  /** 3n, in the frame. */
  positions: Float32Array;
  /** 3n unit normals (the paper's t), or zero where there is none. */
  normals: Float32Array;
  /** Whether the normals are known to point outward. If so, they keep points on their own side of a thin part. */
  oriented: boolean;
  weights: Float32Array;
  /** The discs' radii. The surface is drawn back wherever it strays from all of them. */
  radii: Float32Array;
  /** The standard deviation of the points across the surface, in the frame. It is 0 for a mesh. */
  noise: number;
}

/** More points than this add time and memory, but no accuracy. */
export const MOST_TARGET_POINTS = 120_000;
