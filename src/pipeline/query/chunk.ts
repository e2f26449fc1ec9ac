import { InputError } from "../../errors.ts";
import { formatCount } from "../../formats/limits.ts";
import { SIGNATURE_COLUMNS } from "../../spectral/signatures.ts";
import { CHUNK_MEMORY, CHUNK_WORK, type Chunk } from "../engine/chunk.ts";
import { openShape } from "../shape/folder.ts";
import type { ShapeReport } from "../shape/report.ts";
import type { Scope } from "../storage/keys.ts";
import { fieldJson, fieldNpy } from "./encode.ts";
import { computeField } from "./field.ts";
import type { FieldQuery } from "./schema.ts";
import { selectVertices } from "./selection.ts";

const MOST_VALUES = { json: 10_000_000, npy: 25_000_000 } as const;
/** Writing one number as text. */
const JSON_WORK = 0.0002;

export interface FieldSummary {
  /** The answer is these objects end to end. R2 must know an object's length, which for JSON is only known at its end. */
  keys: string[];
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
    const keys: string[] = [];
    for await (const piece of isJson ? fieldJson(answer) : [fieldNpy(answer)]) {
      keys.push(keys.length === 0 ? answerKey : `${answerKey}-${keys.length}`);
      await store.put(keys[keys.length - 1], piece);
    }
    return {
      output: { keys, contentType: isJson ? "application/json" : "application/octet-stream", rows, columns },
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
  return Math.ceil(
    1 + setUp + rows * (perRow + (query.format === "json" ? JSON_WORK * columnsOf(query, spectrum) : 0)),
  );
}

/** Only these fields have enough columns for their text to count. */
function columnsOf({ field, column, columns }: FieldQuery, { eigenpairs }: ShapeReport["spectrum"]): number {
  if (column !== undefined) return 1;
  if (field === "eigenfunctions") return Math.min(columns ?? eigenpairs, eigenpairs);
  return field === "wks" || field === "hks" ? (columns ?? SIGNATURE_COLUMNS) : 1;
}

function tooLarge({ format }: FieldQuery, rows: number, most: number): InputError {
  const advice = `Ask for a range with \`start\` and \`count\`${format === "json" ? ', or for format "npy"' : ""}.`;
  const cause = `The answer has ${formatCount(rows)} rows, and one call gives at most ${formatCount(most)} of these.`;
  return new InputError("answer-too-large", `${cause} ${advice}`);
}
