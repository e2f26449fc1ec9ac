import { SolverError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";
import type { Arena } from "./arena.ts";
import { BLOCK, SparseCholesky } from "./cholesky.ts";
import type { CholeskyPattern } from "./cholesky-pattern.ts";
import { laneNorms } from "./lanczos.ts";
import type { SparseMatrix } from "./sparse.ts";

/** The problem K x = λ M x. Both matrices are symmetric and have one pattern; K is semidefinite and M definite. */
export interface Pencil {
  stiffness: SparseMatrix;
  mass: SparseMatrix;
}

/** On |K x - λ M x| / |(λ + shift) M x|, which weighs rough errors far more. */
const CHECKED_TOLERANCE = 1e-4;

/** With K + shift M = L L^T, the operator L^-1 M L^-T is symmetric and has the eigenvalues 1 / (λ + shift). */
export class InvertedPencil {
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
    keepHiddenClass(this);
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
    this.factorize();
  }

  factorize(): void {
    this.factor.factorize(this.pencil.stiffness, this.shift, this.pencil.mass.value);
  }

  apply(block: Float64Array): void {
    this.factor.backward(block);
    this.multiply(this.mass, block, this.product);
    block.set(this.product);
    this.factor.forward(block);
  }

  /** The number of eigenvalues below `bound`. It overwrites the factor. */
  countBelow(bound: number): number {
    const { stiffness, mass } = this.pencil;
    const count = this.factor.countNegative(stiffness, -bound, mass.value);
    if (count < 0) throw new SolverError("the eigenvalues could not be counted");
    return count;
  }

  /** Turns eigenvectors of the operator into those of the pencil, and checks them. */
  recover(block: Float64Array, values: Float64Array): void {
    const { arena, product, residual, shift } = this;
    this.factor.backward(block);
    this.multiply(this.mass, block, product);
    this.multiply(this.stiffness, block, residual);
    this.combine(
      product,
      values.map((value: number): number => -value),
      1,
      residual,
    );
    this.combine(
      block,
      values.map((value: number): number => Math.sqrt(value + shift)),
      0,
      block,
    );
    const [errors, sizes] = [laneNorms(arena, residual), laneNorms(arena, product)];
    for (const [lane, value] of values.entries()) {
      const error = errors[lane] / ((value + shift) * sizes[lane]);
      if (!(error <= CHECKED_TOLERANCE)) throw new SolverError(`an eigenpair has the relative residual ${error}`);
    }
  }

  private combine(source: Float64Array, factors: Float64Array, kept: number, target: Float64Array): void {
    const { arena } = this;
    arena.scoped((): void => {
      const lanes = arena.f64(BLOCK);
      lanes.set(factors);
      arena.kernels.combineLanes(this.order.length, source.byteOffset, lanes.byteOffset, kept, target.byteOffset);
    });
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
