import { InputError } from "../../errors.ts";

/** Each of these takes far more memory to repair than a sound triangle does. */
const MOST = {
  "open edges that cannot be welded": 100_000,
  "faces on non-manifold edges": 40_000,
  "separate pieces": 20_000,
} as const;

export function checkRepairLimit(what: keyof typeof MOST, count: number): void {
  if (count <= MOST[what]) return;
  const cause = `The mesh has more than the limit of ${MOST[what].toLocaleString("en-US")} ${what}`;
  throw new InputError("too-broken", `${cause}. Clean it up first, or save only its points to have it reconstructed.`);
}
