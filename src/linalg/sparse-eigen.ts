import { SolverError } from "../errors.ts";
import { Arena } from "./arena.ts";
import { BLOCK, SparseCholesky } from "./cholesky.ts";
import { analyzePattern, type CholeskyPattern } from "./cholesky-pattern.ts";
import { BlockLanczos, laneNorms } from "./lanczos.ts";
import type { SparseMatrix } from "./sparse.ts";

/** The problem K x = λ M x. Both matrices are symmetric and have one pattern; K is semidefinite and M definite. */
export interface Pencil {
  stiffness: SparseMatrix;
  mass: SparseMatrix;
}

export interface Eigenpairs {
  /** Ascending. */
  values: Float64Array;
  /** size x count, row-major, with M-orthonormal columns. */
  vectors: Float64Array;
}

/** On the relative residual of the inverted problem. An eigenvalue's error is of the order of its square. */
const TOLERANCE = 1e-7;
/** On |K x - λ M x| / |(λ + shift) M x|, which weighs rough errors far more. */
const CHECKED_TOLERANCE = 1e-4;
/** Eigenvalues within this share of the last one wanted tie with it. */
const TIE = 1e-6;
const MAX_CYCLES = 300;
/** A larger basis than this restarts more often instead. */
const BASIS_BYTES = 22e6;

/** The Lanczos basis size with which the solver works. */
function lanczosCapacity(size: number, count: number): number {
  const affordable = Math.max(BASIS_BYTES / (8 * size), 1.3 * count + 32);
  return BlockLanczos.capacity(size, Math.min(2.3 * count + 48, affordable));
}

/**
 * Shift-invert block Lanczos. A count of the eigenvalues by inertia shows that none was missed, whatever its
 * multiplicity (Grimes, Lewis and Simon 1994), and every residual is checked on the matrices themselves.
 * One solver reuses its memory from problem to problem, so give it the largest first.
 */
export class SparseEigensolver {
  private arena?: Arena;
  private bytes = 0;

  /**
   * @param count At most the size of the matrices.
   * @param shift Positive, and of the order of the smallest non-zero eigenvalue.
   */
  smallest(pencil: Pencil, count: number, shift: number): Eigenpairs {
    const { rows: size, value } = pencil.mass;
    const pattern = analyzePattern(pencil.mass);
    const bytes = SparseCholesky.bytes(pattern) + iterationBytes(size, value.length, count);
    const arena = this.arena && bytes <= this.bytes ? this.arena : new Arena(bytes);
    this.arena = arena;
    this.bytes = Math.max(this.bytes, bytes);
    return arena.scoped((): Eigenpairs => solve(arena, new InvertedPencil(arena, pencil, pattern, shift), count));
  }
}

/** The solver's room apart from the factor, for matrices with that many entries. */
export function iterationBytes(size: number, entries: number, count: number): number {
  return BlockLanczos.bytes(size, count, lanczosCapacity(size, count)) + 20 * entries + (4 + 24 * BLOCK) * size;
}

function solve(arena: Arena, inverted: InvertedPencil, count: number): Eigenpairs {
  const { order } = inverted;
  const size = order.length;
  const capacity = lanczosCapacity(size, count);
  const lanczos = new BlockLanczos(arena, size, count, capacity, (block: Float64Array): void => inverted.apply(block));
  const values = converge(lanczos, inverted, count, capacity === size);

  const vectors = new Float64Array(size * count);
  const block = arena.f64(size * BLOCK);
  for (let first = 0; first < count; first += BLOCK) {
    const blockValues = values.subarray(first, first + BLOCK);
    lanczos.readBlock(first, block);
    inverted.recover(block, blockValues);
    for (let i = 0; i < size; i++) {
      const row = order[i] * count + first;
      for (let lane = 0; lane < blockValues.length; lane++) vectors[row + lane] = block[BLOCK * i + lane];
    }
  }
  return { values, vectors };
}

/** Cycles until the first `count` Ritz pairs have converged and are the right ones. Returns their eigenvalues. */
function converge(lanczos: BlockLanczos, inverted: InvertedPencil, count: number, dense: boolean): Float64Array {
  const { shift } = inverted;
  let gap = { bound: 0, found: -1 };
  for (let cycle = 0; cycle < MAX_CYCLES; cycle++) {
    const ritz = lanczos.cycle();
    const wanted = ritz.values.subarray(0, count);
    if (!wanted.every((value: number, k: number): boolean => ritz.residuals[k] <= TOLERANCE * value)) continue;
    const values = wanted.map((value: number): number => 1 / value - shift);
    if (dense) return values;
    // After a miss, the search goes on until at least one of the missing has turned up.
    if (values.filter((value: number): boolean => value < gap.bound).length <= gap.found) continue;
    gap = lastGap(values, shift);
    if (inverted.countBelow(gap.bound) <= gap.found) return values;
    lanczos.startAfresh(count);
  }
  throw new SolverError(`${count} eigenpairs did not converge in ${MAX_CYCLES} restarts`);
}

/** A bound just under the last value and those that tie with it, and the number of values below that bound. */
function lastGap(values: Float64Array, shift: number): { bound: number; found: number } {
  const margin = TIE * (values[values.length - 1] + shift);
  let found = values.length - 1;
  while (found > 0 && values[found] - values[found - 1] < 2 * margin) found--;
  return { bound: values[found] - margin, found };
}

/** With K + shift M = L L^T, the operator L^-1 M L^-T is symmetric and has the eigenvalues 1 / (λ + shift). */
class InvertedPencil {
  readonly shift: number;
  readonly order: Int32Array;
  private readonly arena: Arena;
  private readonly pencil: Pencil;
  private readonly factor: SparseCholesky;
  /** Both matrices in elimination order. */
  private readonly rowStart: Int32Array;
  private readonly column: Int32Array;
  private readonly mass: Float64Array;
  private readonly stiffness: Float64Array;
  private readonly product: Float64Array;
  private readonly residual: Float64Array;

  constructor(arena: Arena, pencil: Pencil, pattern: CholeskyPattern, shift: number) {
    const { rows, rowStart, column, value } = pencil.mass;
    this.shift = shift;
    this.order = pattern.order;
    this.arena = arena;
    this.pencil = pencil;
    this.factor = new SparseCholesky(arena, pattern);
    this.rowStart = arena.i32(rows + 1);
    this.column = arena.i32(column.length);
    this.mass = arena.f64(column.length);
    this.stiffness = arena.f64(column.length);
    this.product = arena.f64(rows * BLOCK);
    this.residual = arena.f64(rows * BLOCK);
    for (let k = 0, next = 0; k < rows; k++) {
      for (let entry = rowStart[pattern.order[k]]; entry < rowStart[pattern.order[k] + 1]; entry++, next++) {
        this.column[next] = pattern.place[column[entry]];
        this.mass[next] = value[entry];
        this.stiffness[next] = pencil.stiffness.value[entry];
      }
      this.rowStart[k + 1] = next;
    }
    this.factor.factorize(pencil.stiffness, shift, value);
  }

  apply(block: Float64Array): void {
    this.factor.backward(block);
    this.multiply(this.mass, block, this.product);
    block.set(this.product);
    this.factor.forward(block);
  }

  /** The number of eigenvalues below `bound`. It borrows the factor's room, since factoring again costs little. */
  countBelow(bound: number): number {
    const { stiffness, mass } = this.pencil;
    const count = this.factor.countNegative(stiffness, -bound, mass.value);
    if (count < 0) throw new SolverError("the eigenvalues could not be counted");
    this.factor.factorize(stiffness, this.shift, mass.value);
    return count;
  }

  /** Turns eigenvectors of the operator into those of the pencil, and checks them. */
  recover(block: Float64Array, values: Float64Array): void {
    const { product, residual, shift } = this;
    this.factor.backward(block);
    this.multiply(this.mass, block, product);
    this.multiply(this.stiffness, block, residual);
    for (const [lane, value] of values.entries()) {
      const scale = Math.sqrt(value + shift);
      for (let i = lane; i < block.length; i += BLOCK) {
        residual[i] -= value * product[i];
        block[i] *= scale;
      }
    }
    const [errors, sizes] = [laneNorms(residual), laneNorms(product)];
    for (const [lane, value] of values.entries()) {
      const error = errors[lane] / ((value + shift) * sizes[lane]);
      if (!(error <= CHECKED_TOLERANCE)) throw new SolverError(`an eigenpair has the relative residual ${error}`);
    }
  }

  private multiply(values: Float64Array, block: Float64Array, product: Float64Array): void {
    this.arena.kernels.multiplySparseBlock(
      this.pencil.mass.rows,
      this.rowStart.byteOffset,
      this.column.byteOffset,
      values.byteOffset,
      block.byteOffset,
      product.byteOffset,
    );
  }
}
