import { SolverError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";
import type { Arena } from "./arena.ts";
import { BLOCK } from "./cholesky.ts";
import { seededRandom } from "./random.ts";
import { symmetricEigen } from "./symmetric-eigen.ts";

/** Overwrites a block (size x BLOCK) with its product by a symmetric positive definite operator. */
export type BlockOperator = (block: Float64Array) => void;

/** Basis vectors projected out together: few enough to stay in the cache between the two products. */
const GROUP = 16;
/** Columns of the basis rotated together. */
const TILE = 32;
/** A vector that orthogonalisation shrinks below this share has lost digits, and goes through it again. */
const CANCELLATION = 0.01;
/** A block whose overlap with the older basis has grown beyond this is orthogonalised against all of it. */
const LARGEST_OVERLAP = 1e-10;

/**
 * Block Lanczos with periodic reorthogonalisation (Grcar 1981) and thick restarts (Wu and Simon 2000), for the largest
 * eigenvalues. When the capacity is the whole space, it diagonalises the operator as a dense matrix instead.
 */
export class BlockLanczos {
  /** Orthonormal rows. After `cycle`, the first are the Ritz vectors. */
  readonly basis: Float64Array;
  private readonly arena: Arena;
  private readonly size: number;
  private readonly capacity: number;
  private readonly keep: number;
  private readonly operator: BlockOperator;
  private readonly block: Float64Array;
  private readonly overlaps: Float64Array;
  /** A random combination of the basis vectors. Its product with a new vector estimates the orthogonality lost. */
  private readonly probe: Float64Array;
  private readonly count: number;
  private readonly random = seededRandom(1);
  /** The Ritz values of the basis vectors kept from the last cycle. */
  private values: Float64Array = new Float64Array(0);

  /** A basis size near `wanted` that the iteration can work with: whole blocks, or else the whole space. */
  static capacity(size: number, wanted: number): number {
    return wanted + 4 * BLOCK >= size ? size : BLOCK * Math.ceil(wanted / BLOCK);
  }

  static bytes(size: number, count: number, capacity: number): number {
    const keep = keptVectors(size, count, capacity);
    const basisRows = capacity === size ? count : capacity + BLOCK;
    return 8 * (size * (basisRows + 2 * BLOCK + 1) + capacity * (capacity + keep + 2 * TILE + 2 * BLOCK));
  }

  constructor(arena: Arena, size: number, count: number, capacity: number, operator: BlockOperator) {
    keepHiddenClass(this);
    this.arena = arena;
    this.size = size;
    this.capacity = capacity;
    this.keep = keptVectors(size, count, capacity);
    this.operator = operator;
    this.basis = arena.f64(size * (capacity === size ? count : capacity + BLOCK));
    this.block = arena.f64(size * BLOCK);
    this.overlaps = arena.f64(GROUP * BLOCK);
    this.probe = arena.f64(size);
    this.count = count;
    this.startAfresh(0);
  }

  /** Keeps the first Ritz vectors, which must have converged, and searches on from new random directions. */
  startAfresh(converged: number): void {
    if (this.capacity === this.size) return;
    this.values = this.values.slice(0, BLOCK * Math.floor(converged / BLOCK));
    for (let i = 0; i < this.block.length; i++) this.block[i] = this.random() - 0.5;
    this.orthogonalise(this.values.length);
  }

  /**
   * Fills the basis and shrinks it to the best Ritz vectors. Returns the values that are wanted, descending, and whether
   * all their residuals are within `tolerance` of them. If so, only their vectors are kept, and `startAfresh` must come
   * before another cycle.
   */
  cycle(tolerance: number): { values: Float64Array; converged: boolean } {
    const { arena, capacity, size, keep, count } = this;
    if (capacity === size) return { values: this.solveDense(), converged: true };
    return arena.scoped(() => {
      const projected = arena.f64(capacity * capacity);
      const remainder = arena.f64(size * BLOCK);
      this.fill(projected, remainder);
      const rotation = arena.f64(keep * capacity);
      const values = symmetricEigen(arena, capacity, projected, rotation);
      const residuals = this.residualNorms(remainder, rotation);
      const converged = residuals.every((residual: number, k: number): boolean => residual <= tolerance * values[k]);
      this.values = values.subarray(0, converged ? count : keep);
      this.rotate(rotation, this.values.length);
      if (!converged) this.basis.copyWithin(keep * size, capacity * size);
      return { values: values.subarray(0, count), converged };
    });
  }

  /** Interleaves the basis vectors from `first` on. Lanes past the end of the basis are zero. */
  readBlock(first: number, block: Float64Array): void {
    const { basis, size } = this;
    const lanes = Math.min(BLOCK, basis.length / size - first);
    this.arena.kernels.interleaveRows(size, lanes, this.rowAddress(first), block.byteOffset);
  }

  private rowAddress(row: number): number {
    return this.basis.byteOffset + 8 * row * this.size;
  }

  /** Extends the basis to its capacity and one block more, which `remainder` gets as it was before it was normalised. */
  private fill(projected: Float64Array, remainder: Float64Array): void {
    const { capacity, block, probe, size } = this;
    const kept = this.values.length;
    for (const [i, value] of this.values.entries()) projected[i * capacity + i] = value;
    probe.fill(0);
    // The recurrence has two terms, so two blocks in a row must be clean.
    for (let first = kept, probed = 0, toClean = 2; first < capacity; first += BLOCK, toClean--) {
      const next = first + BLOCK;
      this.readBlock(first, block);
      this.operator(block);
      // In exact arithmetic only the last two blocks overlap, except straight after a restart.
      this.projectOut(first === kept ? 0 : first - BLOCK, next, projected.subarray(first * capacity));
      if (next === capacity) remainder.set(block);
      for (; probed < next; probed++) {
        this.arena.kernels.addScaledF64(size, 2 * this.random() - 1, this.rowAddress(probed), probe.byteOffset);
      }
      if (toClean <= 0 && !(this.normalise(next) && this.overlap(next) <= LARGEST_OVERLAP)) toClean = 2;
      if (toClean > 0 || next === capacity) this.orthogonalise(next);
    }
  }

  /** An estimate of how far the block of basis vectors at `first` is from orthogonal to those before it. */
  private overlap(first: number): number {
    let largest = 0;
    for (let row = first; row < first + BLOCK; row++) {
      largest = Math.max(
        largest,
        Math.abs(this.arena.kernels.dotF64(this.size, this.probe.byteOffset, this.rowAddress(row))),
      );
    }
    return largest;
  }

  private solveDense(): Float64Array {
    const { arena, size, block } = this;
    return arena.scoped((): Float64Array => {
      const matrix = arena.f64(size * size);
      for (let first = 0; first < size; first += BLOCK) {
        const lanes = Math.min(BLOCK, size - first);
        block.fill(0);
        for (let lane = 0; lane < lanes; lane++) block[BLOCK * (first + lane) + lane] = 1;
        this.operator(block);
        for (let lane = 0; lane < lanes; lane++) {
          for (let i = 0; i < size; i++) matrix[(first + lane) * size + i] = block[BLOCK * i + lane];
        }
      }
      return symmetricEigen(arena, size, matrix, this.basis);
    });
  }

  /** Takes basis vectors out of the block, and adds the amounts to `record` (BLOCK x capacity). */
  private projectOut(from: number, to: number, record?: Float64Array): void {
    const { size, overlaps } = this;
    const { addProductF64 } = this.arena.kernels;
    const block = this.block.byteOffset;
    for (let first = from; first < to; first += GROUP) {
      const count = Math.min(GROUP, to - first);
      const group = this.rowAddress(first);
      overlaps.fill(0);
      addProductF64(count, BLOCK, size, 1, group, size, 1, block, BLOCK, overlaps.byteOffset, BLOCK);
      addProductF64(size, BLOCK, count, -1, group, 1, size, overlaps.byteOffset, BLOCK, block, BLOCK);
      for (let i = 0; record && i < count; i++) {
        for (let lane = 0; lane < BLOCK; lane++) record[lane * this.capacity + first + i] += overlaps[BLOCK * i + lane];
      }
    }
  }

  /** Makes the block orthonormal to the first `count` basis vectors and puts it after them. */
  private orthogonalise(count: number): void {
    for (let pass = 0; pass < 8; pass++) {
      const before = laneNorms(this.arena, this.block);
      this.projectOut(0, count);
      if (this.normalise(count, before)) return;
      this.readBlock(count, this.block);
    }
    throw new SolverError("the Lanczos basis cannot be extended");
  }

  /** Puts the block's vectors in the basis from `first` on, orthonormal to each other. Says whether all kept their digits. */
  private normalise(first: number, before: Float64Array = laneNorms(this.arena, this.block)): boolean {
    let accurate = true;
    for (let lane = 0; lane < BLOCK; lane++) {
      if (!(this.appendLane(first, lane) > CANCELLATION * before[lane])) accurate = false;
    }
    return accurate;
  }

  /** Gram-Schmidt within the block. Returns the length that was left; if none, a random vector takes the place. */
  private appendLane(first: number, lane: number): number {
    const { size, block } = this;
    const { dotF64, addScaledF64, copyLane, scaleF64 } = this.arena.kernels;
    const row = this.rowAddress(first + lane);
    copyLane(size, block.byteOffset, lane, row);
    for (let other = this.rowAddress(first); other < row; other += 8 * size) {
      addScaledF64(size, -dotF64(size, other, row), other, row);
    }
    const length = Math.sqrt(dotF64(size, row, row));
    if (length > 0) scaleF64(size, 1 / length, row);
    else for (let i = 0; i < size; i++) this.basis[(first + lane) * size + i] = (this.random() - 0.5) / size;
    return length;
  }

  /** A Ritz vector's residual is what the last block left over, weighted by the vector's share of that block. */
  private residualNorms(remainder: Float64Array, rotation: Float64Array): Float64Array {
    const { size, capacity, overlaps } = this;
    const next = this.rowAddress(capacity);
    const coupling = overlaps.fill(0).byteOffset;
    this.arena.kernels.addProductF64(
      BLOCK,
      BLOCK,
      size,
      1,
      next,
      size,
      1,
      remainder.byteOffset,
      BLOCK,
      coupling,
      BLOCK,
    );
    return new Float64Array(this.count).map((_: number, k: number): number => {
      let squared = 0;
      for (let i = 0; i < BLOCK; i++) {
        let sum = 0;
        for (let j = 0; j < BLOCK; j++) sum += overlaps[BLOCK * i + j] * rotation[(k + 1) * capacity - BLOCK + j];
        squared += sum * sum;
      }
      return Math.sqrt(squared);
    });
  }

  /** The first `rows` basis vectors become rotation times basis, in place, a tile of columns at a time. */
  private rotate(rotation: Float64Array, rows: number): void {
    const { arena, size, capacity } = this;
    const { copyRowsF64, addProductF64 } = arena.kernels;
    const [tile, product] = [arena.f64(capacity * TILE).byteOffset, arena.f64(rows * TILE)];
    for (let first = 0; first < size; first += TILE) {
      const width = Math.min(TILE, size - first);
      const columns = this.basis.byteOffset + 8 * first;
      copyRowsF64(capacity, width, columns, size, tile, TILE);
      addProductF64(
        rows,
        TILE,
        capacity,
        1,
        rotation.byteOffset,
        capacity,
        1,
        tile,
        TILE,
        product.fill(0).byteOffset,
        TILE,
      );
      copyRowsF64(rows, width, product.byteOffset, TILE, columns, size);
    }
  }
}

/** Ritz vectors beyond those wanted widen the gap that sets the rate of convergence. */
function keptVectors(size: number, count: number, capacity: number): number {
  return capacity === size ? count : BLOCK * Math.ceil((count + 0.25 * (capacity - count)) / BLOCK);
}

/** The length of each vector of a block. */
export function laneNorms(arena: Arena, block: Float64Array): Float64Array {
  return arena.scoped((): Float64Array => {
    const lengths = arena.f64(BLOCK);
    arena.kernels.measureLanes(block.length / BLOCK, block.byteOffset, lengths.byteOffset);
    return lengths.slice();
  });
}
