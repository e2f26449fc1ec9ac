import { InputError } from "../../errors.ts";
import { CURVATURE_COLUMNS, curvatureField, normalField } from "../../spectral/curvature.ts";
import { eigenfunctionField } from "../../spectral/eigenfunctions.ts";
import type { Field } from "../../spectral/field.ts";
import { heatKernelField, waveKernelField } from "../../spectral/signatures.ts";
import type { ShapeFolder } from "../shape/folder.ts";
import type { Vertices } from "../shape/vertex-table.ts";
import type { FieldQuery } from "./schema.ts";
import { readSelected, selectVertices } from "./selection.ts";
import { forgetSolver, geodesicSolver } from "./solver-cache.ts";

const BLOCK_ROWS = 32_768;
const BLOCK_VALUES = 2 ** 15;

export interface FieldBlock {
  /** 3k, of the input's vertices. */
  positions: Float64Array;
  /** k x columns, row-major. */
  values: Float64Array;
}

/** A field at some of the input's vertices. The values are computed block by block, as they are taken. */
export interface FieldAnswer {
  rows: number;
  columns: number;
  names: string[];
  /** Of a signature: the time or energy of each column. */
  scales?: number[];
  blocks: AsyncIterable<FieldBlock>;
}

interface VertexField {
  names: string[];
  scales?: number[];
  at(vertices: Vertices): Float64Array;
}

type Query = Omit<FieldQuery, "format">;

export async function computeField(folder: ShapeFolder, query: Query): Promise<FieldAnswer> {
  const selection = selectVertices(query, (await folder.report()).input.vertices);
  const whole = await openField(folder, query);
  const field = query.column === undefined ? whole : oneColumn(whole, query.column);
  const blockRows = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / whole.names.length));
  async function* blocks(): AsyncGenerator<FieldBlock> {
    for (let first = 0; first < selection.count; first += BLOCK_ROWS) {
      const vertices = await readSelected(folder, selection, first, Math.min(first + BLOCK_ROWS, selection.count));
      for (let start = 0; start < vertices.distances.length; start += blockRows) {
        const some = sliceVertices(vertices, start, start + blockRows);
        yield { positions: some.positions, values: field.at(some) };
      }
    }
  }
  const { names, scales } = field;
  return { rows: selection.count, columns: names.length, names, scales, blocks: blocks() };
}

async function openField(folder: ShapeFolder, { field, from, columns, column }: Query): Promise<VertexField> {
  if ((field === "geodesic") !== (from !== undefined)) {
    throw new InputError("invalid-query", "A geodesic needs source vertices (`from`), and no other field takes them.");
  }
  if (from) return openGeodesic(folder, from);
  if (field === "error") return { names: ["error"], at: ({ distances }) => distances };
  if (field === "positions") return { names: ["x", "y", "z"], at: ({ positions }) => positions };
  forgetSolver();
  const surface = await folder.surface();
  if (field === "normals") return named(normalField(surface), ["nx", "ny", "nz"]);
  if (field === "curvature") return named(curvatureField(surface), [...CURVATURE_COLUMNS]);
  const spectrum = await folder.spectrum();
  if (field === "eigenfunctions") {
    const functions = eigenfunctionField(surface, spectrum, column === undefined ? columns : column + 1);
    return named(functions, numbered("eigenfunction", functions.columns));
  }
  const signature = (field === "wks" ? waveKernelField : heatKernelField)(surface, spectrum, { count: columns });
  return { ...named(signature, numbered(field, signature.columns)), scales: Array.from(signature.scales) };
}

async function openGeodesic(folder: ShapeFolder, from: number[]): Promise<VertexField> {
  const selection = selectVertices({ vertices: from }, (await folder.report()).input.vertices);
  const sources = await readSelected(folder, selection, 0, from.length);
  const stray = sources.points.faces.indexOf(-1);
  if (stray >= 0) {
    const cause = `Vertex ${from[stray]} is unused, dropped or an outlier, so it is not on the surface. Choose another.`;
    throw new InputError("invalid-source", cause);
  }
  const distance = (await geodesicSolver(folder)).from(sources.points, sources.positions);
  return { names: ["geodesic"], at: ({ points, positions }) => distance.at(points, positions) };
}

function named(field: Field, names: string[]): VertexField {
  return { names, at: ({ points }) => field.at(points) };
}

function numbered(stem: string, count: number): string[] {
  return Array.from({ length: count }, (_, column) => `${stem}_${column}`);
}

function oneColumn({ names, scales, at }: VertexField, column: number): VertexField {
  if (column >= names.length) {
    throw new InputError(
      "invalid-query",
      `There is no column ${column}: the field's run from 0 to ${names.length - 1}.`,
    );
  }
  return {
    names: [names[column]],
    scales: scales?.slice(column, column + 1),
    at: (vertices) => {
      const all = at(vertices);
      return vertices.distances.map((_, row) => all[row * names.length + column]);
    },
  };
}

function sliceVertices({ positions, points, distances }: Vertices, start: number, end: number): Vertices {
  return {
    positions: positions.subarray(3 * start, 3 * end),
    points: { faces: points.faces.subarray(start, end), uv: points.uv.subarray(2 * start, 2 * end) },
    distances: distances.subarray(start, end),
  };
}
