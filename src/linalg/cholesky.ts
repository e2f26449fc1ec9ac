import { SolverError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";
import type { Arena } from "./arena.ts";
import type { CholeskyPattern } from "./cholesky-pattern.ts";
import type { SparseMatrix } from "./sparse.ts";

export { BLOCK } from "./kernels/layout.ts";

/** A supernodal sparse Cholesky factor L, in an arena. The rows of a block are in the pattern's elimination order. */
export class SparseCholesky {
  private readonly pattern: CholeskyPattern;
  private readonly arena: Arena;
  private readonly count: number;
  private readonly values: Float64Array;
  private readonly columnStart: number;
  private readonly rowStart: number;
  private readonly rows: number;
  private readonly valueStart: number;

  /** The room that a factor needs in its arena, work space included. */
  static bytes({ order, columnStart, valueStart, rows, workSize }: CholeskyPattern): number {
    const entries = valueStart[valueStart.length - 1];
    return 8 * (entries + 2 * workSize) + 4 * (rows.length + 3 * columnStart.length + order.length);
  }

  constructor(arena: Arena, pattern: CholeskyPattern) {
    keepHiddenClass(this);
    this.arena = arena;
    this.pattern = pattern;
    this.count = pattern.columnStart.length - 1;
    this.values = arena.f64(pattern.valueStart[this.count]);
    this.columnStart = arena.i32(pattern.columnStart).byteOffset;
    this.rowStart = arena.i32(pattern.rowStart).byteOffset;
    this.rows = arena.i32(pattern.rows).byteOffset;
    this.valueStart = arena.i32(pattern.valueStart).byteOffset;
  }

  /** Factors `matrix + shift * other`, which must be positive definite. `other` has values in the matrix's pattern. */
  factorize(matrix: SparseMatrix, shift: number = 0, other: Float64Array = matrix.value): void {
    if (this.countNegative(matrix, shift, other) !== 0) throw new SolverError("a matrix is not positive definite");
  }

  /**
   * The number of negative eigenvalues of `matrix + shift * other` by Sylvester's law of inertia, or -1 if a pivot
   * vanishes. Overwrites the factor.
   */
  countNegative(matrix: SparseMatrix, shift: number, other: Float64Array): number {
    const { arena, pattern } = this;
    this.load(matrix, shift, other);
    return arena.scoped((): number =>
      arena.kernels.factorSupernodes(
        this.count,
        this.columnStart,
        this.rowStart,
        this.rows,
        this.valueStart,
        arena.i32(pattern.supernodeOf).byteOffset,
        this.values.byteOffset,
        arena.f64(pattern.workSize).byteOffset,
        arena.f64(pattern.workSize).byteOffset,
      ),
    );
  }

  /** Overwrites a block of right-hand sides in the arena with their solutions. */
  solve(block: Float64Array): void {
    this.forward(block);
    this.backward(block);
  }

  /** block = L^-1 block. */
  forward(block: Float64Array): void {
    const { count, columnStart, rowStart, rows, values } = this;
    this.arena.kernels.forwardSupernodes(count, columnStart, rowStart, rows, values.byteOffset, block.byteOffset);
  }

  /** block = L^-T block. */
  backward(block: Float64Array): void {
    const { count, columnStart, rowStart, rows, valueStart, values } = this;
    const { backwardSupernodes } = this.arena.kernels;
    backwardSupernodes(count, columnStart, rowStart, rows, valueStart, values.byteOffset, block.byteOffset);
  }

  /** Copies the lower triangle into the panels. */
  private load(matrix: SparseMatrix, shift: number, other: Float64Array): void {
    const { order, place, columnStart, rowStart, valueStart, rows } = this.pattern;
    const values = this.values.fill(0);
    const rowOffset = new Int32Array(order.length);
    for (let node = 0; node < this.count; node++) {
      const first = columnStart[node];
      const width = columnStart[node + 1] - first;
      for (let i = rowStart[node]; i < rowStart[node + 1]; i++) {
        rowOffset[rows[i]] = valueStart[node] + (i - rowStart[node]) * width;
      }
      for (let k = first; k < first + width; k++) {
        for (let entry = matrix.rowStart[order[k]]; entry < matrix.rowStart[order[k] + 1]; entry++) {
          const row = place[matrix.column[entry]];
          if (row >= k) values[rowOffset[row] + k - first] = matrix.value[entry] + shift * other[entry];
        }
      }
    }
  }
}
