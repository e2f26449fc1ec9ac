import { keepHiddenClass } from "../hidden-classes.ts";
import type { SparseMatrix } from "../linalg/sparse.ts";
import { findTwins, groupByKey, nextInQuad, previousInQuad } from "../mesh/half-edges.ts";
import type { QuadMesh } from "../mesh/types.ts";

/** One Catmull-Clark step on connectivity alone. */
export interface Refinement {
  /** Child 4f + c lies at corner c of face f. It starts at that corner's vertex and runs towards the next. */
  quads: Int32Array;
  twins: Int32Array;
  /** New vertices from old: the old vertices come first, then one for each face, then one for each edge. */
  matrix: SparseMatrix;
}

/** Collects rows of weights on vertices, summing repeats and keeping columns in order. */
class RowBuilder {
  private readonly matrix: SparseMatrix;
  private row = 0;
  private end = 0;

  constructor(rows: number, columns: number, capacity: number) {
    keepHiddenClass(this);
    const rowStart = new Int32Array(rows + 1);
    this.matrix = { rows, columns, rowStart, column: new Int32Array(capacity), value: new Float64Array(capacity) };
  }

  add(vertex: number, weight: number): void {
    const { rowStart, column, value } = this.matrix;
    const first = rowStart[this.row];
    let at = this.end;
    while (at > first && column[at - 1] > vertex) at--;
    if (at > first && column[at - 1] === vertex) {
      value[at - 1] += weight;
      return;
    }
    for (let i = this.end++; i > at; i--) {
      column[i] = column[i - 1];
      value[i] = value[i - 1];
    }
    column[at] = vertex;
    value[at] = weight;
  }

  endRow(): void {
    this.matrix.rowStart[++this.row] = this.end;
  }

  finish(): SparseMatrix {
    const { column, value } = this.matrix;
    return { ...this.matrix, column: column.subarray(0, this.end), value: value.subarray(0, this.end) };
  }
}

/** Weights on a vertex, on each neighbour along an edge and on each across a face; on the boundary, on its two there. */
type VertexMask = (valence: number) => { self: number; edge: number; diagonal: number; boundary: number };

const REFINED: VertexMask = (k) => ({
  self: 1 - 7 / (4 * k),
  edge: 3 / (2 * k * k),
  diagonal: 1 / (4 * k * k),
  boundary: 1 / 8,
});
const LIMIT: VertexMask = (k) => ({
  self: k / (k + 5),
  edge: 4 / (k * (k + 5)),
  diagonal: 1 / (k * (k + 5)),
  boundary: 1 / 6,
});

function addVertexRows(rows: RowBuilder, quads: Int32Array, twins: Int32Array, count: number, mask: VertexMask): void {
  const { start, items } = groupByKey(quads, count);
  const regular = mask(4);
  for (let vertex = 0; vertex < count; vertex++) {
    const valence = start[vertex + 1] - start[vertex];
    const { self, edge, diagonal, boundary } = valence === 4 ? regular : mask(valence);
    let onBoundary = false;
    for (let i = start[vertex]; i < start[vertex + 1]; i++) onBoundary ||= twins[items[i]] < 0;
    rows.add(vertex, onBoundary ? 1 - 2 * boundary : self);
    for (let i = start[vertex]; i < start[vertex + 1]; i++) {
      const out = items[i];
      if (onBoundary) {
        if (twins[out] < 0) rows.add(quads[nextInQuad(out)], boundary);
        if (twins[previousInQuad(out)] < 0) rows.add(quads[previousInQuad(out)], boundary);
      } else {
        rows.add(quads[nextInQuad(out)], edge);
        rows.add(quads[out ^ 2], diagonal);
      }
    }
    rows.endRow();
  }
}

function addEdgeRow(rows: RowBuilder, quads: Int32Array, halfEdge: number, twin: number): void {
  rows.add(quads[halfEdge], twin < 0 ? 1 / 2 : 3 / 8);
  rows.add(quads[nextInQuad(halfEdge)], twin < 0 ? 1 / 2 : 3 / 8);
  if (twin >= 0) {
    rows.add(quads[halfEdge ^ 2], 1 / 16);
    rows.add(quads[previousInQuad(halfEdge)], 1 / 16);
    rows.add(quads[twin ^ 2], 1 / 16);
    rows.add(quads[previousInQuad(twin)], 1 / 16);
  }
  rows.endRow();
}

function addFaceAndEdgeRows(rows: RowBuilder, quads: Int32Array, twins: Int32Array): void {
  for (let h = 0; h < quads.length; h++) {
    rows.add(quads[h], 1 / 4);
    if ((h & 3) === 3) rows.endRow();
  }
  for (let h = 0; h < quads.length; h++) if (twins[h] < 0 || h < twins[h]) addEdgeRow(rows, quads, h, twins[h]);
}

/** The children of one step, with their twins, and the number of refined vertices. */
function splitFaces(
  quads: Int32Array,
  twins: Int32Array,
  vertexCount: number,
): { quads: Int32Array; twins: Int32Array; total: number } {
  const edgePoint = new Int32Array(quads.length);
  let total = vertexCount + quads.length / 4;
  for (let h = 0; h < quads.length; h++) edgePoint[h] = twins[h] < 0 || h < twins[h] ? total++ : edgePoint[twins[h]];
  const children = new Int32Array(4 * quads.length);
  const childTwins = new Int32Array(children.length);
  for (let h = 0; h < quads.length; h++) {
    const previous = previousInQuad(h);
    children[4 * h] = quads[h];
    children[4 * h + 1] = edgePoint[h];
    children[4 * h + 2] = vertexCount + (h >> 2);
    children[4 * h + 3] = edgePoint[previous];
    childTwins[4 * h] = twins[h] < 0 ? -1 : 4 * nextInQuad(twins[h]) + 3;
    childTwins[4 * h + 1] = 4 * nextInQuad(h) + 2;
    childTwins[4 * h + 2] = 4 * previous + 1;
    childTwins[4 * h + 3] = twins[previous] < 0 ? -1 : 4 * twins[previous];
  }
  return { quads: children, twins: childTwins, total };
}

/** Catmull and Clark 1978. A boundary is refined as a cubic B-spline, with no corners held fixed. */
export function refineQuads(quads: Int32Array, vertexCount: number): Refinement {
  const twins = findTwins(quads, 4, vertexCount);
  const children = splitFaces(quads, twins, vertexCount);
  const rows = new RowBuilder(children.total, vertexCount, vertexCount + 6 * quads.length);
  addVertexRows(rows, quads, twins, vertexCount, REFINED);
  addFaceAndEdgeRows(rows, quads, twins);
  return { quads: children.quads, twins: children.twins, matrix: rows.finish() };
}

/** A quad mesh with the twins of its half-edges. */
type LinkedMesh = QuadMesh & { twins: Int32Array };

/** Adds a mask's result for each vertex to `out`, without the matrix, which would take several times as long. */
function applyMask({ positions, quads, twins }: LinkedMesh, mask: VertexMask, out: Float64Array): void {
  const valences = new Int32Array(positions.length / 3);
  const onBoundary = new Uint8Array(valences.length);
  for (let h = 0; h < quads.length; h++) {
    valences[quads[h]]++;
    if (twins[h] < 0) onBoundary[quads[h]] = 1;
  }
  const masks = Array.from({ length: valences.reduce((most, k) => Math.max(most, k), 0) }, (_, k) => mask(k + 1));
  for (let h = 0; h < quads.length; h++) {
    const vertex = quads[h];
    const { self, edge, diagonal, boundary } = masks[valences[vertex] - 1];
    const isInner = onBoundary[vertex] === 0;
    const own = (isInner ? self : 1 - 2 * boundary) / valences[vertex];
    const ahead = isInner ? edge : twins[h] < 0 ? boundary : 0;
    const other = isInner ? diagonal : twins[previousInQuad(h)] < 0 ? boundary : 0;
    const next = 3 * quads[nextInQuad(h)];
    const beyond = 3 * quads[isInner ? h ^ 2 : previousInQuad(h)];
    for (let k = 0, at = 3 * vertex; k < 3; k++, at++) {
      out[at] += own * positions[at] + ahead * positions[next + k] + other * positions[beyond + k];
    }
  }
}

/** Adds the points of the faces, and then of the edges, to the children's positions. */
function addNewPoints({ positions, quads, twins }: LinkedMesh, children: Int32Array, out: Float64Array): void {
  for (let h = 0; h < quads.length; h++) {
    for (let k = 0; k < 3; k++) out[3 * children[4 * h + 2] + k] += positions[3 * quads[h] + k] / 4;
  }
  for (let h = 0; h < quads.length; h++) {
    const from = 3 * quads[h];
    const other = twins[h] < 0 ? 3 * quads[nextInQuad(h)] : 3 * children[4 * h + 2];
    for (let k = 0, at = 3 * children[4 * h + 1]; k < 3; k++, at++) {
      out[at] +=
        twins[h] < 0 ? (positions[from + k] + positions[other + k]) / 2 : (positions[from + k] + out[other + k]) / 4;
    }
  }
}

function refineTimes({ positions, quads }: QuadMesh, steps: number): LinkedMesh {
  let mesh = { positions, quads, twins: findTwins(quads, 4, positions.length / 3) };
  for (let step = 0; step < steps; step++) {
    const children = splitFaces(mesh.quads, mesh.twins, mesh.positions.length / 3);
    const refined = new Float64Array(3 * children.total);
    applyMask(mesh, REFINED, refined);
    addNewPoints(mesh, children.quads, refined);
    mesh = { positions: refined, quads: children.quads, twins: children.twins };
  }
  return mesh;
}

/** A mesh with four times the faces and the same limit surface. */
export function refineMesh(mesh: QuadMesh): QuadMesh {
  const { positions, quads } = refineTimes(mesh, 1);
  return { positions, quads };
}

/** The mesh after so many steps, with each vertex moved to its limit point. */
export function limitMesh(mesh: QuadMesh, steps: number): QuadMesh {
  const refined = refineTimes(mesh, steps);
  const positions = new Float64Array(refined.positions.length);
  applyMask(refined, LIMIT, positions);
  return { positions, quads: refined.quads };
}

/** Takes coefficients to the limit values at the mesh's own vertices (Halstead, Kass and DeRose 1993). */
export function limitMatrix(quads: Int32Array, vertexCount: number): SparseMatrix {
  const rows = new RowBuilder(vertexCount, vertexCount, vertexCount + 2 * quads.length);
  addVertexRows(rows, quads, findTwins(quads, 4, vertexCount), vertexCount, LIMIT);
  return rows.finish();
}
