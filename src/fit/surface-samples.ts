import type { SurfacePoints } from "../mesh/types.ts";
import type { SurfaceKernel } from "./surface-kernel.ts";

export const SAMPLE_BYTES = 4 * (3 + 8);

/** A fixed grid of places on every face, from which the search for closest points starts. */
export class SurfaceSamples implements SurfacePoints {
  readonly count: number;
  readonly perFace: number;
  readonly faces: Int32Array;
  readonly uv: Float32Array;
  /** 8n: each sample's position, its area element, its unit normal and a zero. */
  readonly values: Float32Array;
  private readonly surface: SurfaceKernel;

  /** @param grid the parameters along each side of a face; the outermost are moved onto a boundary */
  constructor(surface: SurfaceKernel, grid: readonly number[]) {
    const { arena, twins, basis } = surface;
    this.surface = surface;
    this.perFace = grid.length ** 2;
    this.count = basis.faceCount * this.perFace;
    this.faces = arena.i32(this.count);
    this.uv = arena.f32(2 * this.count);
    this.values = arena.f32(8 * this.count);
    const last = grid.length - 1;
    for (let face = 0, sample = 0; face < basis.faceCount; face++) {
      for (let j = 0; j <= last; j++) {
        for (let i = 0; i <= last; i++, sample++) {
          this.faces[sample] = face;
          this.uv[2 * sample] =
            i === 0 && twins[4 * face + 3] < 0 ? 0 : i === last && twins[4 * face + 1] < 0 ? 1 : grid[i];
          this.uv[2 * sample + 1] =
            j === 0 && twins[4 * face] < 0 ? 0 : j === last && twins[4 * face + 2] < 0 ? 1 : grid[j];
        }
      }
    }
  }

  /** Call after the control points have moved. */
  update(): void {
    this.surface.arena.kernels.sampleSurface(
      this.count,
      this.faces.byteOffset,
      this.uv.byteOffset,
      this.values.byteOffset,
    );
  }

  isOnBoundary(sample: number): boolean {
    return Number.isInteger(this.uv[2 * sample]) || Number.isInteger(this.uv[2 * sample + 1]);
  }

  /** 3n, xyz interleaved. */
  positions(): Float32Array {
    const positions = new Float32Array(3 * this.count);
    for (let i = 0; i < this.count; i++) {
      for (let axis = 0; axis < 3; axis++) positions[3 * i + axis] = this.values[8 * i + axis];
    }
    return positions;
  }
}

/** The cosine between the normal in record i of samples or contacts, and normal j of an xyz-interleaved array. */
export function agreement(records: Float32Array, i: number, normals: ArrayLike<number>, j: number): number {
  return (
    records[8 * i + 4] * normals[3 * j] +
    records[8 * i + 5] * normals[3 * j + 1] +
    records[8 * i + 6] * normals[3 * j + 2]
  );
}

/** How far footpoint i is from its target. */
export function contactDistance(contacts: Float32Array, i: number): number {
  return Math.sqrt(contacts[8 * i] ** 2 + contacts[8 * i + 1] ** 2 + contacts[8 * i + 2] ** 2);
}
