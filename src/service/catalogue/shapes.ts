/** The shapes of a dataset: their names, their state and their removal. */
import { fileExtension, fileStem } from "../../formats/file-names.ts";
import { SHAPE_FILES } from "../../pipeline/shape/output-files.ts";
import type { Scope } from "../../pipeline/storage/keys.ts";
import type { Environment } from "../environment.ts";
import { type DatasetId, errorOf, inDataset, type JobRow } from "../jobs/job-row.ts";
import { notFound, Problem } from "../problem.ts";
import type { Shape } from "../schemas.ts";
import { sha256 } from "../secrets.ts";
import { releaseContents } from "../storage/contents.ts";
import { findRow, findRows, precondition, type Sql, sql } from "../storage/database.ts";

export interface ShapeRow extends DatasetId, Pick<JobRow, "status" | "error_code" | "error_message"> {
  name: string;
  source: string;
  job: string;
  content: string | null;
}

/** Two names and a separator must fit the 255 bytes of a folder's name. */
const LONGEST_NAME_BYTES = 110;

export function selectShapes({ tenant, dataset }: DatasetId, condition: Sql): Sql {
  return sql`
    SELECT shapes.tenant, shapes.dataset, name, shapes.source, job, content, status, error_code, error_message
    FROM shapes JOIN jobs ON jobs.id = job WHERE shapes.tenant = ${tenant} AND shapes.dataset = ${dataset} AND ${condition}`;
}

export function describeShape(row: ShapeRow): Shape {
  const { name, source, job, status } = row;
  const files = status === "succeeded" ? Object.keys(SHAPE_FILES) : [];
  return { name, file: source, job, status, error: errorOf(row), files };
}

/** Finds a shape by its name, or else by the name of its file. */
export async function requireShape(env: Environment, id: DatasetId, name: string): Promise<ShapeRow> {
  const row =
    (await findRow<ShapeRow>(env, selectShapes(id, sql`name = ${name.normalize("NFC")}`))) ??
    (await findRow<ShapeRow>(env, selectShapes(id, sql`shapes.source = ${name}`)));
  if (row === null) throw notFound("shape", name);
  return row;
}

/** Where a shape's results are. Refuses one whose job has not succeeded. */
export function resultsOf({ tenant, name, status, content, job }: ShapeRow): Scope {
  if (status === "succeeded" && content !== null) return { tenant, id: content };
  throw new Problem(409, "shape-not-ready", `${name} has no results: the status of ${job} is ${status}`);
}

/** Gives the source's shape to a new job. It keeps the name that it had, and loses its results and matches. */
export async function claimingShape(
  env: Environment,
  job: JobRow,
  source: string,
): Promise<{ name: string; statements: Sql[] }> {
  const name = await chooseName(env, job, source);
  const takenByAnother = sql`${inDataset(job)} AND folded_name = ${name.toLowerCase()} AND source != ${source}`;
  const statements = [
    precondition(sql`NOT EXISTS (SELECT 1 FROM shapes WHERE ${takenByAnother})`),
    ...removingShapes(job, sql`source = ${source}`),
    sql`
      INSERT INTO shapes (tenant, dataset, name, folded_name, source, job)
      VALUES (${job.tenant}, ${job.dataset}, ${name}, ${name.toLowerCase()}, ${source}, ${job.id})`,
  ];
  return { name, statements };
}

/** The file's stem. If that is taken, the stem with its folder, then with its extension, then with a hash. */
async function chooseName(env: Environment, id: DatasetId, source: string): Promise<string> {
  const stem = shortened(fileStem(source));
  const folder = source.normalize("NFC").split(/[/\\]/).at(-2);
  const candidates = [
    stem,
    ...(folder === undefined ? [] : [shortened(`${folder}-${stem}`)]),
    shortened(`${stem}-${fileExtension(source)}`),
    `${stem}-${(await sha256(source)).slice(0, 12)}`,
  ];
  const folded = JSON.stringify(candidates.map((candidate) => candidate.toLowerCase()));
  const rows = await findRows<{ name: string; source: string }>(
    env,
    sql`
      SELECT name, source FROM shapes WHERE ${inDataset(id)} AND source = ${source} UNION ALL
      SELECT name, source FROM shapes WHERE ${inDataset(id)} AND folded_name IN (SELECT value FROM json_each(${folded}))`,
  );
  const isFree = (candidate: string): boolean =>
    rows.every(({ name }) => name.toLowerCase() !== candidate.toLowerCase());
  return rows.find((row) => row.source === source)?.name ?? candidates.find(isFree) ?? stem;
}

function shortened(name: string): string {
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(LONGEST_NAME_BYTES)).read);
}

/** Statements that drop shapes with their matches, and retire their jobs. The stored objects go later. */
export function removingShapes(id: DatasetId, condition: Sql): Sql[] {
  const shapes = sql`shapes WHERE ${inDataset(id)} AND ${condition}`;
  const removingMatches = (end: Sql): Sql[] => {
    const matches = sql`matches WHERE ${inDataset(id)} AND ${end} IN (SELECT name FROM ${shapes})`;
    return [releaseContents(id.tenant, sql`SELECT content FROM ${matches}`), sql`DELETE FROM ${matches}`];
  };
  return [
    ...removingMatches(sql`from_shape`),
    ...removingMatches(sql`to_shape`),
    releaseContents(id.tenant, sql`SELECT content FROM ${shapes}`),
    sql`UPDATE jobs SET current = 0 WHERE id IN (SELECT job FROM ${shapes})`,
    sql`DELETE FROM ${shapes}`,
  ];
}
