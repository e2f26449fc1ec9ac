/**
 * Where objects live. Every key starts with its tenant, so no tenant can tell from a cache what another has stored.
 *
 *     results/<tenant>/<id>/...   kept until the shape or match is deleted
 *     work/<tenant>/<id>/...      checkpoints and receipts; deleting any of them at any time only costs recomputation
 */
import { digestJson } from "./digest.ts";

/** Raise this when a change to the numerics must not be mixed with checkpoints or results from before it. */
export const PIPELINE_VERSION = 3;

export const WORK_ROOT = "work/";

/** One computation of one tenant: a shape, a pair, or a round of matching. */
export interface Scope {
  tenant: string;
  /** 32 hexadecimal digits, derived from all that decides the result. */
  id: string;
}

/** @param content JSON that names the inputs' content and every option that alters the result. */
export async function contentScope(tenant: string, content: unknown): Promise<Scope> {
  return { tenant, id: await digestJson([PIPELINE_VERSION, tenant, content]) };
}

/** Without a name, the prefix of all of the scope's results. */
export function resultKey(scope: Scope, name: string = ""): string {
  return `results/${encodeURIComponent(scope.tenant)}/${scope.id}/${name}`;
}

/** Without a name, the prefix of all of the scope's checkpoints. */
export function workKey(scope: Scope, name: string = ""): string {
  return `${WORK_ROOT}${encodeURIComponent(scope.tenant)}/${scope.id}/${name}`;
}
