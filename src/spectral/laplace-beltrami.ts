import { Arena } from "../linalg/arena.ts";
import { multiply } from "../linalg/sparse.ts";
import type { Pencil } from "../linalg/sparse-eigen.ts";
import type { QuadMesh } from "../mesh/types.ts";
import type { CornerRule } from "../subdivision/corner-rule.ts";
import { LimitBasis } from "../subdivision/limit-basis.ts";
import { overlapPattern } from "../subdivision/overlaps.ts";
import { type Quadrature, quarterQuadrature } from "./quadrature.ts";

const DEFAULT_RINGS = 2;

/**
 * The mass and stiffness matrices of the limit functions (the paper's D0 and D1), by quadrature on the exact surface.
 * The stiffness is positive semidefinite, and a boundary has the natural (Neumann) condition.
 *
 * @param rings How many rings of patches round an extraordinary vertex get their own quadrature points.
 */
export function laplaceBeltrami(surface: QuadMesh, rings: number = DEFAULT_RINGS): Pencil {
  const basis = new LimitBasis(surface);
  const integrator = new FaceIntegrator(basis, surface.positions, rings);
  const pattern = overlapPattern(basis);
  const { rowStart, column } = pattern;
  const { supportStart, support } = basis;
  const mass = new Float64Array(column.length);
  const stiffness = new Float64Array(column.length);
  for (let face = 0; face < basis.faceCount; face++) {
    const pairs = integrator.integrate(face);
    const [first, end] = [supportStart[face], supportStart[face + 1]];
    for (let i = first, pair = 0; i < end; i++) {
      for (let j = first, entry = rowStart[support[i]]; j < end; j++) {
        while (column[entry] !== support[j]) entry++;
        mass[entry] += pairs[pair++];
        stiffness[entry] += pairs[pair++];
      }
    }
  }
  return { mass: { ...pattern, value: mass }, stiffness: { ...pattern, value: stiffness } };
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

class FaceIntegrator {
  private readonly basis: LimitBasis;
  private readonly arena: Arena;
  private readonly tables: Table[];
  private readonly refined: Float64Array;
  private readonly slotOf: Int32Array;
  private readonly ringPositions: Float64Array;
  /** The rows of the refinement matrix that give one ring, with columns as slots of the face's support. */
  private readonly rowStart: Int32Array;
  private readonly slot: Int32Array;
  private readonly weight: Float64Array;
  private readonly work: number;
  private readonly element: number;
  private readonly pairs: Float64Array;

  constructor(basis: LimitBasis, positions: Float64Array, rings: number) {
    const quadratures = basis.rules.map((rule: CornerRule): Quadrature => quarterQuadrature(rule, rings));
    const points = Math.max(...quadratures.map(({ weights }: Quadrature): number => weights.length));
    const side = Math.max(basis.largestSupport, ...basis.rules.map(paddedWidth));
    const tableSize = basis.rules.reduce((sum: number, rule: CornerRule): number => sum + 3 * paddedWidth(rule) + 2, 0);
    const workSize = points * (3 * side + 8) + 2 * side * side;
    const arena = new Arena(8 * (points * tableSize + workSize + 6 * side * side + 6 * side));
    this.basis = basis;
    this.arena = arena;
    this.tables = basis.rules.map((rule: CornerRule, i: number): Table => tabulate(arena, rule, quadratures[i]));
    this.refined = multiply(basis.refinement.matrix, positions, 3);
    this.slotOf = new Int32Array(basis.size);
    this.ringPositions = arena.f64(4 * side);
    this.rowStart = arena.i32(side + 1);
    this.slot = arena.i32(side * side);
    this.weight = arena.f64(side * side);
    this.work = arena.f64(workSize).byteOffset;
    this.element = arena.f64(2 * side * side).byteOffset;
    this.pairs = arena.f64(2 * side * side);
  }

  /** Mass and stiffness, interleaved, for each pair of the face's supporting functions. Valid until the next call. */
  integrate(face: number): Float64Array {
    const { basis, work, element, pairs } = this;
    const { kernels } = this.arena;
    const first = basis.supportStart[face];
    const count = basis.supportStart[face + 1] - first;
    for (let slot = 0; slot < count; slot++) this.slotOf[basis.support[first + slot]] = slot;
    pairs.fill(0, 0, 2 * count * count);
    const [rowStart, slot, weight] = [this.rowStart.byteOffset, this.slot.byteOffset, this.weight.byteOffset];
    for (let quarter = 4 * face; quarter < 4 * face + 4; quarter++) {
      const { points, width, values, weights } = this.tables[basis.ruleOf[quarter]];
      const size = this.gather(quarter);
      kernels.integrateQuarter(points, width, values, weights, this.ringPositions.byteOffset, work, element);
      kernels.addToFace(size, width, count, rowStart, slot, weight, element, work, pairs.byteOffset);
    }
    return pairs;
  }

  /** Copies a quarter's control points and refinement rows into the arena, and returns how many there are. */
  private gather(quarter: number): number {
    const { refined, ringPositions, slot, slotOf, weight } = this;
    const { ring, ringStart, refinement } = this.basis;
    const { rowStart, column, value } = refinement.matrix;
    const size = ringStart[quarter + 1] - ringStart[quarter];
    for (let i = 0, next = 0; i < size; i++) {
      const vertex = ring[ringStart[quarter] + i];
      for (let axis = 0; axis < 3; axis++) ringPositions[4 * i + axis] = refined[3 * vertex + axis];
      for (let entry = rowStart[vertex]; entry < rowStart[vertex + 1]; entry++, next++) {
        slot[next] = slotOf[column[entry]];
        weight[next] = value[entry];
      }
      this.rowStart[i + 1] = next;
    }
    return size;
  }
}
