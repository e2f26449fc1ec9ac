import { keepHiddenClass } from "../hidden-classes.ts";
import { groupByKey } from "../mesh/half-edges.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { CornerRule, DERIVATIVE_ROWS, type DerivativeOrder } from "./corner-rule.ts";
import { appendRing } from "./neighbourhood.ts";
import { enterQuarter, rotateDerivatives } from "./quarters.ts";
import { type Refinement, refineQuads } from "./refine.ts";

/** A basis of this size holds about 2 MB. */
const LARGEST_KEPT = 2500;
let latest: LimitBasis | undefined;

interface Supports {
  start: Int32Array;
  support: Int32Array;
  largest: number;
}

/**
 * The exact Catmull-Clark limit functions of a quad mesh (the paper's Φ), one for each vertex. They depend on
 * connectivity alone.
 *
 * A face may have several extraordinary vertices, so each is handled as four quarters, numbered 4 * face + corner.
 * On a quarter, a function is its `CornerRule` applied to a ring of once-refined coefficients.
 */
export class LimitBasis {
  /** The number of functions. */
  readonly size: number;
  readonly faceCount: number;
  readonly refinement: Refinement;
  /** The distinct rules, and the index among them of each quarter's. */
  readonly rules: CornerRule[] = [];
  readonly ruleOf: Int32Array;
  /** Quarter q's ring is `ring[ringStart[q]]` up to `ring[ringStart[q + 1]]`, in once-refined vertices. */
  readonly ringStart: Int32Array;
  readonly ring: Int32Array;
  /** What `ringWeights` last computed: a row of the ring's size for each derivative. */
  readonly onRing: Float64Array;
  private readonly quads: Int32Array;
  private readonly slotOf: Int32Array;
  /** Found on first use, since evaluation alone does not need them. */
  private supports?: Supports;
  private readonly place = new Float64Array(2);

  /** The basis last asked for, if the mesh has the same faces. A shape's stages follow one another, and each needs it. */
  static of(mesh: QuadMesh): LimitBasis {
    const { quads } = mesh;
    const known = latest;
    if (known?.size === mesh.positions.length / 3 && known.quads.length === quads.length) {
      if (known.quads.every((vertex, h) => vertex === quads[h])) return known;
    }
    const basis = new LimitBasis(mesh);
    latest = basis.size <= LARGEST_KEPT ? basis : undefined;
    return basis;
  }

  constructor({ positions, quads }: QuadMesh) {
    keepHiddenClass(this);
    this.size = positions.length / 3;
    this.quads = quads.slice();
    this.faceCount = quads.length / 4;
    this.refinement = refineQuads(quads, this.size);
    this.slotOf = new Int32Array(this.size);
    this.ruleOf = new Int32Array(quads.length);
    this.ringStart = new Int32Array(quads.length + 1);
    this.ring = this.findRings();
    this.onRing = new Float64Array(6 * Math.max(...this.rules.map((rule) => rule.size)));
  }

  /** In the form of `ring`, the functions that are not zero on each face, ascending. */
  get support(): Int32Array {
    return this.findSupports().support;
  }

  get supportStart(): Int32Array {
    return this.findSupports().start;
  }

  get largestSupport(): number {
    return this.findSupports().largest;
  }

  /** Fills `onRing` with the weights and their u and v derivatives at a place, and returns the quarter they are for. */
  ringWeights(face: number, u: number, v: number, order: DerivativeOrder): number {
    const { place } = this;
    place[0] = u;
    place[1] = v;
    const corner = enterQuarter(place, 0);
    const rule = this.rules[this.ruleOf[4 * face + corner]];
    rule.weights(place[0], place[1], order, this.onRing);
    rotateDerivatives(this.onRing, rule.size, order, corner, 2);
    return 4 * face + corner;
  }

  /**
   * Writes the values of the face's supporting functions to `out`, a row for each derivative, and returns the length of
   * a row. At an extraordinary vertex itself only the tangent plane has a meaning, not the derivatives' sizes.
   */
  weights(face: number, u: number, v: number, order: DerivativeOrder, out: Float64Array): number {
    return this.ringToSupport(this.ringWeights(face, u, v, order), this.onRing, DERIVATIVE_ROWS[order], out);
  }

  /** Rewrites `rows` rows of weights on a quarter's ring as weights on its face's support, whose size it returns. */
  ringToSupport(quarter: number, onRing: Float64Array, rows: number, out: Float64Array): number {
    const { rowStart, column, value } = this.refinement.matrix;
    const { slotOf, ring, ringStart } = this;
    const first = this.supportStart[quarter >> 2];
    const count = this.supportStart[(quarter >> 2) + 1] - first;
    const ringSize = ringStart[quarter + 1] - ringStart[quarter];
    for (let slot = 0; slot < count; slot++) slotOf[this.support[first + slot]] = slot;
    out.fill(0, 0, rows * count);
    for (let i = 0; i < ringSize; i++) {
      const vertex = ring[ringStart[quarter] + i];
      for (let entry = rowStart[vertex]; entry < rowStart[vertex + 1]; entry++) {
        const slot = slotOf[column[entry]];
        for (let row = 0; row < rows; row++) out[row * count + slot] += value[entry] * onRing[row * ringSize + i];
      }
    }
    return count;
  }

  private findRings(): Int32Array {
    const { quads, twins } = this.refinement;
    const known = new Map<number, number>();
    const rings: number[] = [];
    for (let quarter = 0; quarter < this.ruleOf.length; quarter++) {
      const { faces, place } = appendRing(quads, twins, quarter, rings);
      const kind = faces * (faces + 1) + place;
      if (!known.has(kind)) known.set(kind, this.rules.push(cornerRule(faces, place, kind)) - 1);
      this.ruleOf[quarter] = known.get(kind) as number;
      this.ringStart[quarter + 1] = rings.length;
    }
    return new Int32Array(rings);
  }

  /** A face's support is the vertices of all the faces that touch it. */
  private findSupports(): Supports {
    if (this.supports) return this.supports;
    const { quads } = this;
    const corners = groupByKey(quads, this.size);
    const lastFace = new Int32Array(this.size).fill(-1);
    const start = new Int32Array(this.faceCount + 1);
    const found: number[] = [];
    let largest = 0;
    for (let face = 0; face < this.faceCount; face++) {
      for (let h = 4 * face; h < 4 * face + 4; h++) {
        for (let i = corners.start[quads[h]]; i < corners.start[quads[h] + 1]; i++) {
          for (let k = 0; k < 4; k++) {
            const vertex = quads[corners.items[i] ^ k];
            if (lastFace[vertex] !== face) found.push(vertex);
            lastFace[vertex] = face;
          }
        }
      }
      start[face + 1] = found.length;
      largest = Math.max(largest, start[face + 1] - start[face]);
    }
    const support = new Int32Array(found);
    for (let face = 0; face < this.faceCount; face++) support.subarray(start[face], start[face + 1]).sort();
    this.supports = { start, support, largest };
    return this.supports;
  }
}

/** Rules of low valence recur in every mesh, so they are kept. */
const COMMON_FACES = 10;
const commonRules = new Map<number, CornerRule>();

function cornerRule(faces: number, place: number, kind: number): CornerRule {
  const rule = commonRules.get(kind) ?? new CornerRule(faces, place);
  if (faces <= COMMON_FACES) commonRules.set(kind, rule);
  return rule;
}
