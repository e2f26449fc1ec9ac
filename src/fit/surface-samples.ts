import { keepHiddenClass } from "../hidden-classes.ts";
import { allocateBoxTree, boxTreeBytes } from "../mesh/box-tree.ts";
import type { SurfaceKernel } from "./surface-kernel.ts";

/** A fixed grid of places on every face, from which the search for closest points starts. It binds itself to the kernels. */
export class SurfaceSamples {
  readonly count: number;
  readonly faces: Int32Array;
  readonly uv: Float32Array;
  /** 8n: each sample's position, its area element, its unit normal and a zero. */
  readonly values: Float32Array;
  private readonly surface: SurfaceKernel;

  static bytes(count: number): number {
    return 4 * (3 + 8) * count + boxTreeBytes(count);
  }

  /** @param grid the parameters along each side of a face; the outermost are moved onto a boundary */
  constructor(surface: SurfaceKernel, grid: readonly number[]) {
    keepHiddenClass(this);
    const { arena, twins, basis } = surface;
    const count = basis.faceCount * grid.length ** 2;
    const [faces, uv, values] = [arena.i32(count), arena.f32(2 * count), arena.f32(8 * count)];
    const last = grid.length - 1;
    for (let face = 0, sample = 0; face < basis.faceCount; face++) {
      for (let j = 0; j <= last; j++) {
        for (let i = 0; i <= last; i++, sample++) {
          faces[sample] = face;
          uv[2 * sample] = i === 0 && twins[4 * face + 3] < 0 ? 0 : i === last && twins[4 * face + 1] < 0 ? 1 : grid[i];
          uv[2 * sample + 1] = j === 0 && twins[4 * face] < 0 ? 0 : j === last && twins[4 * face + 2] < 0 ? 1 : grid[j];
        }
      }
    }
    const tree = allocateBoxTree(arena, count);
    arena.kernels.bindSamples(count, faces.byteOffset, uv.byteOffset, values.byteOffset, tree.byteOffset);
    this.surface = surface;
    this.count = count;
    this.faces = faces;
    this.uv = uv;
    this.values = values;
  }

  /** Call after the control points have moved. */
  update(): void {
    const { count, faces, uv, values } = this;
    this.surface.arena.kernels.sampleSurface(count, faces.byteOffset, uv.byteOffset, values.byteOffset);
  }
}
