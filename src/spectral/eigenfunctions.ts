import { InputError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";
import { Arena } from "../linalg/arena.ts";
import type { QuadMesh, SurfacePoints } from "../mesh/types.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { refinePoints } from "../subdivision/quarters.ts";
import type { Field } from "./field.ts";
import { basisMesh, requireCount, type Spectrum } from "./spectrum.ts";

/** Points evaluated together. */
const BATCH = 64;

/** The first `count` eigenfunctions, or all that the spectrum has if those are fewer. */
export function eigenfunctionField(
  surface: QuadMesh,
  spectrum: Spectrum,
  count: number = spectrum.values.length,
): Field {
  requireCount("count", count);
  return new SpectralField(surface, spectrum, Math.min(count, spectrum.values.length));
}

/** Weighted sums of the squared eigenfunctions. `filters` is eigenpairs x columns, row-major. */
export function signatureField(surface: QuadMesh, spectrum: Spectrum, filters: Float64Array): Field {
  return new SpectralField(surface, spectrum, spectrum.values.length, filters);
}

class SpectralField implements Field {
  readonly columns: number;
  private readonly count: number;
  private readonly refined: boolean;
  private readonly basis: LimitBasis;
  private readonly arena: Arena;
  private readonly vectors: Float64Array;
  private readonly filters?: Float64Array;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;
  private readonly sums: Float64Array;

  constructor(surface: QuadMesh, { values, vectors, basisLevel }: Spectrum, count: number, filters?: Float64Array) {
    keepHiddenClass(this);
    this.basis = LimitBasis.of(basisMesh(surface, basisLevel));
    const { size, largestSupport } = this.basis;
    if (vectors.length !== size * values.length) {
      throw new InputError("mismatched-spectrum", "the spectrum was computed on a different control mesh");
    }
    this.count = count;
    this.columns = filters ? filters.length / count : count;
    this.refined = basisLevel === 1;
    this.arena = new Arena(8 * (count * (size + BATCH) + this.columns * (count + BATCH)));
    this.vectors = this.arena.f64(size * count);
    for (let i = 0; i < size; i++) this.vectors.set(vectors.subarray(i * values.length).subarray(0, count), i * count);
    this.filters = filters && this.arena.f64(filters);
    this.weights = new Float64Array(largestSupport);
    this.values = this.arena.f64(BATCH * count);
    this.sums = this.arena.f64(BATCH * this.columns);
  }

  at(points: SurfacePoints): Float64Array {
    const { faces, uv } = this.refined ? refinePoints(points) : points;
    const result = new Float64Array(faces.length * this.columns);
    for (let first = 0; first < faces.length; first += BATCH) {
      const rows = Math.min(BATCH, faces.length - first);
      this.values.fill(0);
      for (let i = first; i < first + rows; i++) this.evaluate(faces[i], uv[2 * i], uv[2 * i + 1], i - first);
      const batch = this.filters ? this.filter(rows, this.filters) : this.values;
      result.set(batch.subarray(0, rows * this.columns), first * this.columns);
    }
    return result;
  }

  private evaluate(face: number, u: number, v: number, row: number): void {
    const { basis, count, weights } = this;
    if (face < 0) {
      this.values.fill(Number.NaN, row * count, (row + 1) * count);
      return;
    }
    const { addScaledF64 } = this.arena.kernels;
    const vectors = this.vectors.byteOffset;
    const target = this.values.byteOffset + 8 * row * count;
    const first = basis.supportStart[face];
    for (let slot = 0, size = basis.weights(face, u, v, 0, weights); slot < size; slot++) {
      addScaledF64(count, weights[slot], vectors + 8 * count * basis.support[first + slot], target);
    }
  }

  private filter(rows: number, filters: Float64Array): Float64Array {
    const { values, sums, count, columns } = this;
    for (let i = 0; i < rows * count; i++) values[i] *= values[i];
    const [squares, weights, out] = [values.byteOffset, filters.byteOffset, sums.fill(0).byteOffset];
    this.arena.kernels.addProductF64(rows, columns, count, 1, squares, count, 1, weights, columns, out, columns);
    return sums;
  }
}
