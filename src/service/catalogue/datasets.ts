import type { Environment } from "../environment.ts";
import { uploadKey } from "../ingest/sources.ts";
import { cancelJobs } from "../jobs/control.ts";
import { type DatasetId, inDataset } from "../jobs/job-row.ts";
import { notFound } from "../problem.ts";
import type { OptionsRequest } from "../requests.ts";
import type { Dataset } from "../schemas.ts";
import { deletePrefix } from "../storage/bucket.ts";
import { IS_PAID, removeReleased } from "../storage/contents.ts";
import { findRow, isoTime, type Sql, sql, transact } from "../storage/database.ts";
import { removingShapes } from "./shapes.ts";

interface DatasetRow extends Pick<Dataset, "name" | "shapes" | "matches" | "unfinishedJobs"> {
  tenant: string;
  options: string;
  created_at: number;
}

/** A dataset comes into being with its first file. */
export function creatingDataset({ tenant, dataset }: DatasetId): Sql {
  return sql`
    INSERT INTO datasets (tenant, name, created_at) VALUES (${tenant}, ${dataset}, ${Date.now()}) ON CONFLICT DO NOTHING`;
}

export function isDataset({ tenant, dataset }: DatasetId): Sql {
  return sql`tenant = ${tenant} AND name = ${dataset}`;
}

/** Null if there is no such dataset. */
export async function optionsOf(env: Environment, id: DatasetId): Promise<OptionsRequest | null> {
  const row = await findRow<{ options: string }>(env, sql`SELECT options FROM datasets WHERE ${isDataset(id)}`);
  return row && JSON.parse(row.options);
}

/** Returns its options. */
export async function requireDataset(env: Environment, id: DatasetId): Promise<OptionsRequest> {
  const options = await optionsOf(env, id);
  if (options === null) throw notFound("dataset", id.dataset);
  return options;
}

export function selectDatasets(condition: Sql): Sql {
  const within = sql`tenant = datasets.tenant AND dataset = datasets.name`;
  return sql`
    SELECT *, (SELECT count(*) FROM shapes WHERE ${within}) AS shapes,
      (SELECT count(*) FROM matches WHERE ${within} AND ${IS_PAID}) AS matches,
      (SELECT count(*) FROM jobs WHERE ${within} AND finished_at IS NULL) AS unfinishedJobs
    FROM datasets WHERE ${condition}`;
}

export function describeDataset({ tenant, options, created_at, ...counts }: DatasetRow): Dataset {
  const uploadPrefix = uploadKey({ tenant, dataset: counts.name });
  return { ...counts, options: JSON.parse(options), uploadPrefix, createdAt: isoTime(created_at) };
}

export async function readDataset(env: Environment, id: DatasetId): Promise<Dataset> {
  const row = await findRow<DatasetRow>(env, selectDatasets(isDataset(id)));
  if (row === null) throw notFound("dataset", id.dataset);
  return describeDataset(row);
}

/** Its jobs stay listed, since the ledger refers to them. */
export async function deleteDataset(env: Environment, id: DatasetId): Promise<void> {
  const start = Date.now();
  await cancelJobs(env, inDataset(id), "deleted", "the dataset was deleted");
  // Uploads go before their rows, or the sweep would take them for new ones.
  await deletePrefix(env.BUCKET, uploadKey(id));
  await transact(env, [
    ...removingShapes(id, sql`1`),
    sql`UPDATE jobs SET current = 0, credentials = NULL WHERE ${inDataset(id)} AND current = 1`,
    sql`DELETE FROM uploads WHERE ${inDataset(id)}`,
    sql`DELETE FROM datasets WHERE ${isDataset(id)}`,
  ]);
  await removeReleased(env, id.tenant, start);
}
