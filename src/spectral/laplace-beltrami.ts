import { keepHiddenClass } from "../hidden-classes.ts";
import { Arena } from "../linalg/arena.ts";
import { multiply, type SparseMatrix } from "../linalg/sparse.ts";
import type { Pencil } from "../linalg/sparse-eigen.ts";
import type { QuadMesh } from "../mesh/types.ts";
import type { CornerRule } from "../subdivision/corner-rule.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { overlapPattern } from "../subdivision/overlaps.ts";
import { type Quadrature, quarterQuadrature } from "./quadrature.ts";

/** One ring of patches leaves eigenvalues within 2e-4 of their limit. Above valence 5, which has this many points in its ring, patches shrink more slowly, and get two. */
const LARGEST_SIMPLE_RING = 18;

/**
 * The mass and stiffness matrices of the limit functions (D0 and D1 in the paper's equation 4), by quadrature on the exact surface.
 * The stiffness is positive semidefinite, and a boundary has the natural (Neumann) condition.
 *
 * @param rings How many rings of patches round an extraordinary vertex get their own quadrature points.
 */
export function laplaceBeltrami(surface: QuadMesh, rings?: number): Pencil {
  const basis = LimitBasis.of(surface);
  const integrator = new FaceIntegrator(basis, surface.positions, rings);
  const pattern = overlapPattern(basis);
  const mass = { ...pattern, value: new Float64Array(pattern.column.length) };
  const stiffness = { ...pattern, value: new Float64Array(pattern.column.length) };
  const { supportStart, support } = basis;
  for (let face = 0; face < basis.faceCount; face++) {
    addFace(
      mass,
      stiffness.value,
      support.subarray(supportStart[face], supportStart[face + 1]),
      integrator.integrate(face),
    );
  }
  return { mass, stiffness };
}

function addFace(
  { rowStart, column, value }: SparseMatrix,
  stiffness: Float64Array,
  support: Int32Array,
  pairs: Float64Array,
): void {
  for (let i = 0, pair = 0; i < support.length; i++) {
    for (let j = 0, entry = rowStart[support[i]]; j < support.length; j++) {
      while (column[entry] !== support[j]) entry++;
      value[entry] += pairs[pair++];
      stiffness[entry] += pairs[pair++];
    }
  }
}

/** A corner rule at its quadrature points, in the form that `integrateQuarter` takes. */
interface Table {
  points: number;
  width: number;
  values: number;
  weights: number;
}

function paddedWidth(rule: CornerRule): number {
  return 4 * Math.ceil(rule.size / 4);
}

function tabulate(arena: Arena, rule: CornerRule, { places, weights }: Quadrature): Table {
  const [points, width] = [weights.length, paddedWidth(rule)];
  const values = arena.f64(3 * points * width);
  const rows = new Float64Array(3 * rule.size);
  for (let q = 0; q < points; q++) {
    rule.weights(places[2 * q], places[2 * q + 1], 1, rows);
    for (let row = 0; row < 3; row++) {
      values.set(rows.subarray(row * rule.size, (row + 1) * rule.size), (row * points + q) * width);
    }
  }
  return { points, width, values: values.byteOffset, weights: arena.f64(weights).byteOffset };
}

/** At least as many as the refined points of any face's four rings, all of which have the nine on the face itself. */
function largestJoint({ faceCount, ringStart }: LimitBasis): number {
  let largest = 0;
  for (let face = 0; face < faceCount; face++)
    largest = Math.max(largest, ringStart[4 * face + 4] - ringStart[4 * face] - 27);
  return largest;
}

class FaceIntegrator {
  private readonly basis: LimitBasis;
  private readonly arena: Arena;
  private readonly tables: Table[];
  private readonly refined: Float64Array;
  private readonly slotOf: Int32Array;
  /** The refined points of the face's four rings together. `jointSlot` gives each one's place in that list, or -1. */
  private readonly joint: Int32Array;
  private readonly jointSlot: Int32Array;
  private readonly ringSlots: Int32Array;
  private readonly ringPositions: Float64Array;
  /** The rows of the refinement matrix that give those points, with columns as slots of the face's support. */
  private readonly rowStart: Int32Array;
  private readonly slot: Int32Array;
  private readonly weight: Float64Array;
  private readonly work: number;
  private readonly element: Float64Array;
  private readonly pairs: Float64Array;

  constructor(basis: LimitBasis, positions: Float64Array, rings?: number) {
    keepHiddenClass(this);
    const quadratures = basis.rules.map(
      (rule: CornerRule): Quadrature => quarterQuadrature(rule, rings ?? (rule.size > LARGEST_SIMPLE_RING ? 2 : 1)),
    );
    const points = Math.max(...quadratures.map(({ weights }: Quadrature): number => weights.length));
    const side = Math.max(basis.largestSupport, largestJoint(basis), ...basis.rules.map(paddedWidth));
    const tableSize = basis.rules.reduce((sum: number, rule: CornerRule): number => sum + 3 * paddedWidth(rule) + 2, 0);
    const workSize = points * (3 * side + 8) + 2 * side * side;
    const arena = new Arena(8 * (points * tableSize + workSize + 6 * side * side + 8 * side));
    this.basis = basis;
    this.arena = arena;
    this.tables = basis.rules.map((rule: CornerRule, i: number): Table => tabulate(arena, rule, quadratures[i]));
    this.refined = multiply(basis.refinement.matrix, positions, 3);
    this.slotOf = new Int32Array(basis.size);
    this.joint = new Int32Array(side);
    this.jointSlot = new Int32Array(basis.refinement.matrix.rows).fill(-1);
    this.ringSlots = arena.i32(side);
    this.ringPositions = arena.f64(4 * side);
    this.rowStart = arena.i32(side + 1);
    this.slot = arena.i32(side * side);
    this.weight = arena.f64(side * side);
    this.work = arena.f64(workSize).byteOffset;
    this.element = arena.f64(2 * side * side);
    this.pairs = arena.f64(2 * side * side);
  }

  /** Mass and stiffness, interleaved, for each pair of the face's supporting functions. Valid until the next call. */
  integrate(face: number): Float64Array {
    const { basis, work, pairs, ringPositions, ringSlots } = this;
    const { kernels } = this.arena;
    const joint = this.gatherFace(face);
    const element = this.element.fill(0, 0, 2 * joint * joint).byteOffset;
    for (let quarter = 4 * face; quarter < 4 * face + 4; quarter++) {
      const { points, width, values, weights } = this.tables[basis.ruleOf[quarter]];
      const size = this.gatherRing(quarter);
      kernels.integrateQuarter(
        points,
        size,
        width,
        values,
        weights,
        ringPositions.byteOffset,
        work,
        ringSlots.byteOffset,
        joint,
        element,
      );
    }
    for (let i = 0; i < joint; i++) this.jointSlot[this.joint[i]] = -1;
    const count = basis.supportStart[face + 1] - basis.supportStart[face];
    kernels.restrictToSupport(
      joint,
      count,
      this.rowStart.byteOffset,
      this.slot.byteOffset,
      this.weight.byteOffset,
      element,
      work,
      pairs.byteOffset,
    );
    return pairs;
  }

  /** Lists the face's refined points, copies their refinement rows into the arena, and returns how many there are. */
  private gatherFace(face: number): number {
    const { joint, jointSlot, slot, slotOf, weight } = this;
    const { ring, ringStart, refinement, support, supportStart } = this.basis;
    const { rowStart, column, value } = refinement.matrix;
    for (let i = supportStart[face]; i < supportStart[face + 1]; i++) slotOf[support[i]] = i - supportStart[face];
    let count = 0;
    for (let i = ringStart[4 * face], next = 0; i < ringStart[4 * face + 4]; i++) {
      const point = ring[i];
      if (jointSlot[point] >= 0) continue;
      jointSlot[point] = count;
      joint[count++] = point;
      for (let entry = rowStart[point]; entry < rowStart[point + 1]; entry++, next++) {
        slot[next] = slotOf[column[entry]];
        weight[next] = value[entry];
      }
      this.rowStart[count] = next;
    }
    return count;
  }

  /** Copies a quarter's control points into the arena, and returns how many there are. */
  private gatherRing(quarter: number): number {
    const { refined, ringPositions, ringSlots, jointSlot } = this;
    const { ring, ringStart } = this.basis;
    const size = ringStart[quarter + 1] - ringStart[quarter];
    for (let i = 0; i < size; i++) {
      const point = ring[ringStart[quarter] + i];
      ringSlots[i] = jointSlot[point];
      for (let axis = 0; axis < 3; axis++) ringPositions[4 * i + axis] = refined[3 * point + axis];
    }
    return size;
  }
}
