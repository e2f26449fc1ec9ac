import { InputError } from "../errors.ts";
import { canonicalMesh } from "./control/canonical-order.ts";
import { finishQuads } from "./control/finish-quads.ts";
import { type DraftQuads, pairTriangles } from "./control/pair-triangles.ts";
import { QuadricCollapse } from "./control/quadric-collapse.ts";
import { relaxValences } from "./control/relax-valences.ts";
import { thinMesh } from "./control/thin-mesh.ts";
import type { EditableMesh } from "./editable-mesh.ts";
import { rounderWhereFlat } from "./flip-edges.ts";
import { triangleShape } from "./geometry.ts";
import { frameOf, outOfFrame } from "./measure.ts";
import { splitLongEdges } from "./split-edges.ts";
import type { QuadMesh, TriangleMesh } from "./types.ts";

/** Larger meshes are thinned before they get quadrics, which take 80 bytes a vertex. */
const QUADRIC_LIMIT = 160_000;
/** The most vertices that one round of splitting adds, for each control vertex. */
const SPLITS_PER_VERTEX = 6;
const SPLIT_ROUNDS = 4;
/** The share of the budget that is held back for the vertices that pairing adds, to spare a second attempt. */
const RESERVE = 0.003;
const LEAST_USED = 0.95;

/**
 * Reduces a repaired mesh to `vertexCount` vertices, or as near to that as its topology allows.
 *
 * @param importance n positive factors, of the order of one, on each vertex's quadric error.
 */
export function collapseMesh(mesh: TriangleMesh, vertexCount: number, importance?: ArrayLike<number>): TriangleMesh {
  const frame = frameOf(mesh.positions);
  const editable = canonicalMesh(mesh, frame, importance);
  thinMesh(editable, Math.max(QUADRIC_LIMIT, 2 * vertexCount));
  new QuadricCollapse(editable).reduceTo(vertexCount);
  editable.compact();
  return {
    positions: outOfFrame(editable.positions.subarray(0, 3 * editable.vertexSlots), frame),
    triangles: editable.triangles.slice(0, editable.halfEdgeSlots),
  };
}

/**
 * A quad mesh of the same topology as a repaired mesh, with at most `vertexCount` vertices and at least 95% of that.
 * Coarse input is refined. The vertices lie near the input, so the limit surface is somewhat smaller until it is fitted.
 *
 * @param importance n positive factors, of the order of one, on each vertex's quadric error.
 */
export function buildControlMesh(mesh: TriangleMesh, vertexCount: number, importance?: ArrayLike<number>): QuadMesh {
  const frame = frameOf(mesh.positions);
  const editable = canonicalMesh(mesh, frame, importance);
  thinMesh(editable, Math.max(QUADRIC_LIMIT, 2 * vertexCount));
  refine(editable, vertexCount);
  const collapse = new QuadricCollapse(editable);
  for (let target = Math.ceil(vertexCount * (1 - RESERVE)); ; ) {
    collapse.reduceTo(target);
    const draft = makeQuads(editable.compactCopy(), vertexCount);
    if (draft.vertexCount <= vertexCount) {
      const positions = outOfFrame(draft.positions.subarray(0, 3 * draft.vertexCount), frame);
      return { positions, quads: Int32Array.from(draft.quads) };
    }
    if (editable.vertexCount > target) throw tooFewVertices(vertexCount, draft.vertexCount);
    target -= Math.min(draft.vertexCount - vertexCount, Math.ceil(0.02 * vertexCount));
  }
}

/** Splits edges until none is longer than the side of an average quad, which also leaves more vertices than needed. */
function refine(mesh: EditableMesh, vertexCount: number): void {
  const longestEdge = Math.sqrt(areaOf(mesh) / vertexCount);
  const vertexLimit = mesh.vertexCount + Math.max(30_000, SPLITS_PER_VERTEX * vertexCount);
  const options = { longestEdge, vertexLimit, keepBoundary: false, flipRule: rounderWhereFlat(0.9999) };
  // A crowd of long slivers would split into millions. Once they are in a few parts, they can be merged sideways.
  for (let round = 1; !splitLongEdges(mesh, options) && round < SPLIT_ROUNDS; round++) {
    new QuadricCollapse(mesh).reduceTo(Math.max(2 * vertexCount, mesh.vertexCount / 4));
    mesh.compact();
  }
}

function areaOf({ positions, triangles, halfEdgeSlots }: EditableMesh): number {
  const normal = new Float64Array(3);
  let area = 0;
  for (let h = 0; h < halfEdgeSlots; h += 3) {
    triangleShape(positions, triangles[h], triangles[h + 1], triangles[h + 2], normal);
    area += Math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) / 2;
  }
  return area;
}

function makeQuads(mesh: EditableMesh, vertexCount: number): DraftQuads {
  relaxValences(mesh);
  const draft = pairTriangles(mesh);
  finishQuads(draft, Math.ceil(LEAST_USED * vertexCount));
  return draft;
}

function tooFewVertices(asked: number, least: number): InputError {
  const step = 10 ** Math.floor(Math.log10(least));
  return new InputError(
    "too-few-control-vertices",
    `The shape's pieces, handles and holes need about ${least} control vertices, but only ${asked} were allowed. ` +
      `Ask for ${Math.ceil((2 * least) / step) * step} control vertices or more.`,
  );
}
