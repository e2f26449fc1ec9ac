import { InputError } from "../../errors.ts";
import { formatCount } from "../../formats/limits.ts";
import { CHUNK_MEMORY, CHUNK_WORK, type Chunk } from "../engine/chunk.ts";
import { openShape } from "../shape/folder.ts";
import type { ShapeReport } from "../shape/report.ts";
import type { Scope } from "../storage/keys.ts";
import { fieldJson, fieldNpy } from "./encode.ts";
import { computeField } from "./field.ts";
import type { FieldQuery } from "./schema.ts";
import { selectVertices } from "./selection.ts";

/** JSON is held whole, since R2 must know its length. .npy is streamed. */
const MOST_VALUES = { json: 500_000, npy: 25_000_000 } as const;

export interface FieldSummary {
  size: number;
  contentType: string;
  rows: number;
  columns: number;
}

/** Answers a query on a finished shape, and stores the answer at `answerKey`. */
export const fieldChunk: Chunk<{ shape: Scope; query: FieldQuery; answerKey: string }, FieldSummary> = {
  kind: "query.field",
  scope: () => null,
  memory: () => CHUNK_MEMORY,
  async run(store, { shape, query, answerKey }) {
    const folder = openShape(store, shape);
    const work = quoteQuery(await folder.report(), query);
    const answer = await computeField(folder, query);
    const { rows, columns } = answer;
    const most = Math.floor(Math.min(MOST_VALUES[query.format] / columns, (rows * CHUNK_WORK) / work));
    if (rows > most) throw tooLarge(query, rows, most);
    const isJson = query.format === "json";
    const { size } = await store.put(answerKey, isJson ? await fieldJson(answer) : fieldNpy(answer));
    return {
      output: { size, contentType: isJson ? "application/json" : "application/octet-stream", rows, columns },
      work,
    };
  },
};

/** The work units that `fieldChunk` will count. Throws `InputError` for vertices that the shape does not have. */
export function quoteQuery({ input, surface, spectrum }: ShapeReport, query: FieldQuery): number {
  const rows = selectVertices(query, input.vertices).count;
  const evaluation = spectrum.eigenpairs / 50_000;
  const [setUp, perRow] = {
    positions: [0, 0.0005],
    error: [0, 0.0005],
    normals: [surface.controlVertices / 100, 0.002],
    curvature: [surface.controlVertices / 100, 0.004],
    geodesic: [100, 0.001],
    eigenfunctions: [spectrum.basisSize / 100, 0.002 + evaluation],
    wks: [spectrum.basisSize / 100, 0.002 + 2 * evaluation],
    hks: [spectrum.basisSize / 100, 0.002 + 2 * evaluation],
  }[query.field];
  return Math.ceil(1 + setUp + rows * perRow);
}

function tooLarge({ format }: FieldQuery, rows: number, most: number): InputError {
  const advice = `Ask for a range with \`start\` and \`count\`${format === "json" ? ', or for format "npy"' : ""}.`;
  const cause = `The answer has ${formatCount(rows)} rows, and one call gives at most ${formatCount(most)} of these.`;
  return new InputError("answer-too-large", `${cause} ${advice}`);
}
