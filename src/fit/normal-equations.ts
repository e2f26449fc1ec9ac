import { keepHiddenClass } from "../hidden-classes.ts";
import type { SparseMatrix } from "../linalg/sparse.ts";
import { nextInQuad } from "../mesh/half-edges.ts";
import type { LimitBasis } from "../subdivision/limit-basis.ts";
import { FACE_LOAD_FLOATS, FACE_ROWS, FACE_SAMPLES } from "./kernels/layout.ts";
import { getVectors, padded, type SurfaceKernel } from "./surface-kernel.ts";

type Pattern = Omit<SparseMatrix, "value">;

const CG_ITERATIONS = 40;
const CG_TOLERANCE = 0.1;

/** The weights of the square and of the fourth power of each control edge's length. */
export interface Regulariser {
  quadratic: number;
  quartic: number;
}

/** The least-squares problem of one MM iteration (Q and b in the paper's equation 3), for the step of the control points. */
export class NormalEquations {
  /** The lower triangle of Q, with eight floats for each entry of the pattern: see `kernels/terms/blocks.ts`. */
  readonly blocks: Float32Array;
  /** 4n: b, which is minus half the energy's gradient. */
  readonly rightSide: Float32Array;
  private readonly surface: SurfaceKernel;
  /** For each control edge, its two ends and their entry in the pattern. */
  private readonly edges: Int32Array;

  /** What the equations take of the surface's arena. */
  static bytes(basis: LimitBasis, pattern: Pattern): number {
    const perFace = FACE_LOAD_FLOATS + 4 * 16 * 4 + 4 + 4 * 3;
    let floats = 9 * pattern.column.length + 26 * basis.size + 4 * basis.refinement.matrix.rows + basis.support.length;
    for (let face = 0; face < basis.faceCount; face++) floats += perFace + tableFloats(basis, face);
    return 4 * (floats + 2 * FACE_SAMPLES * padded(basis.largestSupport));
  }

  /**
   * The surface's samples must be bound.
   * @param pattern the lower triangle of the basis's overlaps
   */
  constructor(surface: SurfaceKernel, quads: Int32Array, pattern: Pattern) {
    keepHiddenClass(this);
    const { arena, basis } = surface;
    this.surface = surface;
    this.blocks = arena.f32(8 * (pattern.column.length + 1));
    this.rightSide = arena.f32(4 * basis.size);
    this.edges = arena.i32(listEdges(quads, surface.twins, pattern));
    arena.kernels.bindFitMatrix(
      basis.size,
      arena.i32(pattern.rowStart).byteOffset,
      arena.i32(pattern.column).byteOffset,
      this.blocks.byteOffset,
      arena.f32(8 * basis.size).byteOffset,
    );
    arena.kernels.bindFitWork(
      arena.f32(4 * 16 * quads.length).byteOffset,
      arena.f32(4 * basis.refinement.matrix.rows).byteOffset,
      arena.i32(basis.size).byteOffset,
    );
    arena.kernels.bindFitFaces(
      basis.faceCount,
      this.writeFaceRecords().byteOffset,
      arena.f32(FACE_LOAD_FLOATS * basis.faceCount).byteOffset,
      arena.f32(2 * FACE_SAMPLES * padded(basis.largestSupport)).byteOffset,
    );
  }

  edgeEnergy({ quadratic, quartic }: Regulariser): number {
    const { arena, controls } = this.surface;
    return arena.kernels.edgeEnergy(
      this.edges.length / 3,
      this.edges.byteOffset,
      controls.byteOffset,
      quadratic,
      quartic,
    );
  }

  /**
   * Sets up the majoriser at the configuration whose energy was last taken.
   * @param damping the stiffness of a step along the surface, beside that across it
   * @param edgeDamping the stiffness of each edge within the step
   */
  assemble({ quadratic, quartic }: Regulariser, damping: number, edgeDamping: number): void {
    const { edges, rightSide } = this;
    const { arena, controls } = this.surface;
    this.blocks.fill(0);
    arena.kernels.assembleFitTerms(damping);
    arena.kernels.completeFitSystem(
      edges.length / 3,
      edges.byteOffset,
      controls.byteOffset,
      quadratic,
      quartic,
      edgeDamping,
      rightSide.byteOffset,
    );
  }

  /** The step, xyz interleaved. It uses up the right side. */
  solve(): Float32Array {
    const { arena, basis } = this.surface;
    return arena.scoped(() => {
      const [step, work] = [arena.f32(4 * basis.size), arena.f32(8 * basis.size)];
      arena.kernels.solveFitStep(
        step.byteOffset,
        this.rightSide.byteOffset,
        work.byteOffset,
        CG_ITERATIONS,
        CG_TOLERANCE,
      );
      return getVectors(step);
    });
  }

  /** For each face: its support, that support's size, and room for its rows and its entries. */
  private writeFaceRecords(): Int32Array {
    const { arena, basis } = this.surface;
    const support = arena.i32(basis.support).byteOffset;
    const records = arena.i32(4 * basis.faceCount);
    for (let face = 0; face < basis.faceCount; face++) {
      const size = basis.supportStart[face + 1] - basis.supportStart[face];
      const rows = arena.f32(tableFloats(basis, face)).byteOffset;
      records[4 * face] = support + 4 * basis.supportStart[face];
      records[4 * face + 1] = size;
      records[4 * face + 2] = rows;
      records[4 * face + 3] = rows + 4 * FACE_ROWS * padded(size);
    }
    return records;
  }
}

/** A face's rows of weights, then the entries of its lower triangle with each row padded. */
function tableFloats({ supportStart }: LimitBasis, face: number): number {
  const width = padded(supportStart[face + 1] - supportStart[face]);
  return FACE_ROWS * width + (width * (width + 4)) / 2;
}

function listEdges(quads: Int32Array, twins: Int32Array, { rowStart, column }: Pattern): number[] {
  const edges: number[] = [];
  for (let h = 0; h < quads.length; h++) {
    if (twins[h] > h) continue;
    const a = quads[h];
    const b = quads[nextInQuad(h)];
    edges.push(a, b, column.indexOf(Math.min(a, b), rowStart[Math.max(a, b)]));
  }
  return edges;
}
