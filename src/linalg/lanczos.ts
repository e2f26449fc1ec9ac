import { SolverError } from "../errors.ts";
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

/**
 * Block Lanczos with full reorthogonalisation and thick restarts (Wu and Simon 2000), for the largest eigenvalues.
 * When the capacity is the whole space, it diagonalises the operator as a dense matrix instead.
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
    return 8 * (size * (basisRows + 2 * BLOCK) + capacity * (capacity + keep + 2 * TILE + 2 * BLOCK));
  }

  constructor(arena: Arena, size: number, count: number, capacity: number, operator: BlockOperator) {
    this.arena = arena;
    this.size = size;
    this.capacity = capacity;
    this.keep = keptVectors(size, count, capacity);
    this.operator = operator;
    this.basis = arena.f64(size * (capacity === size ? count : capacity + BLOCK));
    this.block = arena.f64(size * BLOCK);
    this.overlaps = arena.f64(GROUP * BLOCK);
    this.startAfresh(0);
  }

  /** Keeps the first Ritz vectors, which must have converged, and searches on from new random directions. */
  startAfresh(converged: number): void {
    if (this.capacity === this.size) return;
    this.values = this.values.slice(0, BLOCK * Math.floor(converged / BLOCK));
    for (let i = 0; i < this.block.length; i++) this.block[i] = this.random() - 0.5;
    this.append(this.values.length);
  }

  /** Fills the basis and shrinks it to the best Ritz vectors. Returns their values, descending, and residual norms. */
  cycle(): { values: Float64Array; residuals: Float64Array } {
    const { arena, capacity, size, keep } = this;
    if (capacity === size) return { values: this.solveDense(), residuals: new Float64Array(keep) };
    return arena.scoped(() => {
      const projected = arena.f64(capacity * capacity);
      for (const [i, value] of this.values.entries()) projected[i * capacity + i] = value;
      const remainder = arena.f64(size * BLOCK);
      for (let first = this.values.length; first < capacity; first += BLOCK) {
        const rows = projected.subarray(first * capacity);
        this.readBlock(first, this.block);
        this.operator(this.block);
        // In exact arithmetic only the last two blocks overlap, except straight after a restart.
        this.projectOut(first === this.values.length ? 0 : first - BLOCK, first + BLOCK, rows);
        if (first + BLOCK === capacity) remainder.set(this.block);
        this.append(first + BLOCK, rows);
      }
      const rotation = arena.f64(keep * capacity);
      this.values = symmetricEigen(arena, capacity, projected, rotation);
      const residuals = this.residualNorms(remainder, rotation);
      this.rotate(rotation);
      this.basis.copyWithin(keep * size, capacity * size);
      return { values: this.values, residuals };
    });
  }

  /** Interleaves the basis vectors from `first` on. Lanes past the end of the basis are zero. */
  readBlock(first: number, block: Float64Array): void {
    const { basis, size } = this;
    for (let lane = 0; lane < BLOCK; lane++) {
      const row = (first + lane) * size;
      for (let i = 0; i < size; i++) block[BLOCK * i + lane] = row < basis.length ? basis[row + i] : 0;
    }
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
      const group = this.basis.byteOffset + 8 * first * size;
      overlaps.fill(0);
      addProductF64(count, BLOCK, size, 1, group, size, 1, block, BLOCK, overlaps.byteOffset, BLOCK);
      addProductF64(size, BLOCK, count, -1, group, 1, size, overlaps.byteOffset, BLOCK, block, BLOCK);
      for (let i = 0; record && i < count; i++) {
        for (let lane = 0; lane < BLOCK; lane++) record[lane * this.capacity + first + i] += overlaps[BLOCK * i + lane];
      }
    }
  }

  /** Makes the block orthonormal to the first `count` basis vectors and puts it after them. */
  private append(count: number, record?: Float64Array): void {
    for (let pass = 0; pass < 8; pass++) {
      const before = laneNorms(this.block);
      this.projectOut(0, count, pass === 0 ? record : undefined);
      let accurate = true;
      for (let lane = 0; lane < BLOCK; lane++) {
        if (!(this.appendLane(count, lane) > CANCELLATION * before[lane])) accurate = false;
      }
      if (accurate) return;
      this.readBlock(count, this.block);
    }
    throw new SolverError("the Lanczos basis cannot be extended");
  }

  /** Gram-Schmidt within the block. Returns the length that was left; if none, a random vector takes the place. */
  private appendLane(first: number, lane: number): number {
    const { size, block } = this;
    const { dotF64, addScaledF64 } = this.arena.kernels;
    const row = this.basis.subarray((first + lane) * size, (first + lane + 1) * size);
    for (let i = 0; i < size; i++) row[i] = block[BLOCK * i + lane];
    for (let other = row.byteOffset - 8 * lane * size; other < row.byteOffset; other += 8 * size) {
      addScaledF64(size, -dotF64(size, other, row.byteOffset), other, row.byteOffset);
    }
    const length = Math.sqrt(dotF64(size, row.byteOffset, row.byteOffset));
    if (length === 0) for (let i = 0; i < size; i++) row[i] = (this.random() - 0.5) / size;
    else for (let i = 0, scale = 1 / length; i < size; i++) row[i] *= scale;
    return length;
  }

  /** A Ritz vector's residual is what the last block left over, weighted by the vector's share of that block. */
  private residualNorms(remainder: Float64Array, rotation: Float64Array): Float64Array {
    const { size, capacity, overlaps } = this;
    const next = this.basis.byteOffset + 8 * capacity * size;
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
    return this.values.map((_: number, k: number): number => {
      let squared = 0;
      for (let i = 0; i < BLOCK; i++) {
        let sum = 0;
        for (let j = 0; j < BLOCK; j++) sum += overlaps[BLOCK * i + j] * rotation[(k + 1) * capacity - BLOCK + j];
        squared += sum * sum;
      }
      return Math.sqrt(squared);
    });
  }

  /** basis = rotation basis, in place, a tile of columns at a time. */
  private rotate(rotation: Float64Array): void {
    const { arena, basis, size, capacity, keep } = this;
    const [tile, product] = [arena.f64(capacity * TILE), arena.f64(keep * TILE)];
    const [left, right] = [rotation.byteOffset, tile.byteOffset];
    for (let first = 0; first < size; first += TILE) {
      const width = Math.min(TILE, size - first);
      for (let i = 0; i < capacity; i++)
        for (let j = 0; j < width; j++) tile[i * TILE + j] = basis[i * size + first + j];
      arena.kernels.addProductF64(
        keep,
        TILE,
        capacity,
        1,
        left,
        capacity,
        1,
        right,
        TILE,
        product.fill(0).byteOffset,
        TILE,
      );
      for (let i = 0; i < keep; i++)
        for (let j = 0; j < width; j++) basis[i * size + first + j] = product[i * TILE + j];
    }
  }
}

/** Ritz vectors beyond those wanted widen the gap that sets the rate of convergence. */
function keptVectors(size: number, count: number, capacity: number): number {
  return capacity === size ? count : BLOCK * Math.ceil((count + 0.25 * (capacity - count)) / BLOCK);
}

/** The length of each vector of a block. */
export function laneNorms(block: Float64Array): Float64Array {
  const squares = new Float64Array(BLOCK);
  for (let i = 0; i < block.length; i++) squares[i % BLOCK] += block[i] * block[i];
  return squares.map(Math.sqrt);
}
