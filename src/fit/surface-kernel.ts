import { keepHiddenClass } from "../hidden-classes.ts";
import { Arena } from "../linalg/arena.ts";
import { findTwins } from "../mesh/half-edges.ts";
import type { SurfacePoints } from "../mesh/types.ts";
import type { CornerRule } from "../subdivision/corner-rule.ts";
import type { LimitBasis } from "../subdivision/limit-basis.ts";
import { CACHE_BITS, DEPTH, PATCH_FLOATS } from "./kernels/layout.ts";

const CACHE_FLOATS = PATCH_FLOATS << CACHE_BITS;

/** A count of floats rounded up to whole SIMD vectors. */
export function padded(count: number): number {
  return (count + 3) & ~3;
}

/** Copies xyz-interleaved vectors to the kernels' form, with four floats for each. */
export function setVectors(vectors: Float32Array, xyz: ArrayLike<number>): void {
  for (let from = 0, to = 0; from < xyz.length; from += 3, to += 4) {
    vectors[to] = xyz[from];
    vectors[to + 1] = xyz[from + 1];
    vectors[to + 2] = xyz[from + 2];
  }
}

/** The first three floats of every `stride`, from `first` on, xyz interleaved. */
export function getVectors(vectors: Float32Array, stride: number = 4, first: number = 0): Float32Array {
  const xyz = new Float32Array((3 * vectors.length) / stride);
  for (let from = first, to = 0; to < xyz.length; from += stride, to += 3) {
    xyz[to] = vectors[from];
    xyz[to + 1] = vectors[from + 1];
    xyz[to + 2] = vectors[from + 2];
  }
  return xyz;
}

/** Points in an arena, with their footpoints on the surface. */
export interface Footpoints extends SurfacePoints {
  /** 4n. */
  targets: Float32Array;
  /** 4n: the points' own unit normals, or zero. */
  normals: Float32Array;
  /** 8n: the residual from each footpoint to its point, then the surface's normal there. */
  contacts: Float32Array;
  /** The residuals' squared lengths. */
  squares: Float32Array;
}

export const FOOTPOINT_BYTES = 4 * (3 + 4 + 4 + 8 + 1);

/**
 * A limit surface in float32 for the SIMD kernels. Its control points can be moved; keep them near unit size.
 * It starts out as one bicubic patch for each quarter of a face, which is exact unless the quarter has an extraordinary vertex.
 */
export class SurfaceKernel {
  readonly arena: Arena;
  readonly basis: LimitBasis;
  readonly twins: Int32Array;
  /** 4n. */
  readonly controls: Float32Array;

  /** @param spareBytes room in the arena for the caller's own arrays */
  constructor(basis: LimitBasis, quads: Int32Array, spareBytes: number) {
    keepHiddenClass(this);
    const { rows, rowStart, column, value } = basis.refinement.matrix;
    const tables = basis.rules.map(tableOf);
    const tableFloats = tables.reduce((sum, table) => sum + padded(table.length), 0);
    const floats =
      (5 + PATCH_FLOATS) * quads.length + basis.ring.length + 5 * rows + 2 * column.length + 4 * basis.size;
    const arena = new Arena(spareBytes + 4 * (floats + tableFloats + CACHE_FLOATS));
    this.arena = arena;
    this.basis = basis;
    this.twins = arena.i32(findTwins(quads, 4, basis.size));
    this.controls = arena.f32(4 * basis.size);
    arena.kernels.bindRefinement(
      this.writeQuarters(tables.map((table) => arena.f32(table).byteOffset)).byteOffset,
      rows,
      arena.i32(rowStart).byteOffset,
      arena.i32(column).byteOffset,
      arena.f32(value).byteOffset,
      arena.f32(4 * rows).byteOffset,
    );
    const [bicubics, cache] = [arena.f32(PATCH_FLOATS * quads.length), arena.f32(CACHE_FLOATS)];
    arena.kernels.bindSurface(quads.length, this.twins.byteOffset, bicubics.byteOffset, cache.byteOffset);
  }

  setControlPoints(positions: ArrayLike<number>): void {
    setVectors(this.controls, positions);
    this.arena.kernels.moveSurface(this.controls.byteOffset);
  }

  /** Runs kernels on the exact limit surface. */
  exactly(work: () => void): void {
    this.arena.kernels.setExactSurface(true);
    work();
    this.arena.kernels.setExactSurface(false);
  }

  /**
   * The points that the footpoint kernels work on from now on.
   * @param squareCount room for further squared lengths after those of the points
   */
  bindFootpoints(count: number, squareCount: number = count): Footpoints {
    const { arena } = this;
    const [targets, normals, contacts] = [arena.f32(4 * count), arena.f32(4 * count), arena.f32(8 * count)];
    const [faces, uv, squares] = [arena.i32(count), arena.f32(2 * count), arena.f32(squareCount)];
    arena.kernels.bindFootpoints(
      targets.byteOffset,
      normals.byteOffset,
      faces.byteOffset,
      uv.byteOffset,
      contacts.byteOffset,
      squares.byteOffset,
    );
    return { targets, normals, faces, uv, contacts, squares };
  }

  private writeQuarters(tables: number[]): Int32Array {
    const { rules, ruleOf, ringStart } = this.basis;
    const ring = this.arena.i32(this.basis.ring).byteOffset;
    const records = this.arena.i32(4 * ruleOf.length);
    for (let quarter = 0; quarter < ruleOf.length; quarter++) {
      const rule = rules[ruleOf[quarter]];
      records[4 * quarter] = rule.size;
      records[4 * quarter + 1] = ring + 4 * ringStart[quarter];
      records[4 * quarter + 2] = tables[ruleOf[quarter]];
      records[4 * quarter + 3] = rule.regular ? 1 : 0;
    }
    return records;
  }
}

const tables = new WeakMap<CornerRule, Float32Array>();

/** The limit point's weights, then the bicubic and each nested patch, transposed. */
function tableOf(rule: CornerRule): Float32Array {
  const known = tables.get(rule);
  if (known) return known;
  const { size } = rule;
  const nest = Array.from({ length: rule.regular ? 0 : 3 * DEPTH }, (_, index) => rule.patch(index));
  const table = new Float32Array(size * (17 + 16 * nest.length));
  table.set(rule.limit);
  for (const [index, patch] of [rule.bicubic(), ...nest].entries()) {
    for (let cell = 0; cell < 16; cell++) {
      for (let i = 0; i < size; i++) table[size * (1 + 16 * index) + 16 * i + cell] = patch[cell * size + i];
    }
  }
  tables.set(rule, table);
  return table;
}
