/** What matching costs, in work units of about a millisecond. Tiles are cut by these figures. */
import type { FurtherSearches } from "../../match/search/evidence.ts";
import type { StoredShape } from "./files.ts";

export const SEARCH_WORK = 280;
/** For one shape as a part of the other, at any scale, and for a shape with fused limbs that needs both its searches. */
const PART_WORK = 1500;
const FUSED_WORK = 2000;
/** With every way through a third shape tried. Most pairs try none. */
const REPAIR_WORK = 70;
/** Poses of one body take 100, and unlike shapes 250. */
export const FINISH_WORK = 150;

export function furtherWork(further: FurtherSearches | undefined): number {
  const { reflection = false, partial = [] } = further ?? {};
  return partial.reduce((sum, { fused }) => sum + (fused ? FUSED_WORK : PART_WORK), reflection ? SEARCH_WORK : 0);
}

export function describeWork({ vertices }: Pick<StoredShape, "vertices">): number {
  return 200 + vertices / 3000;
}

export function denseWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return from.vertices / 1500 + to.vertices / 10_000;
}

export function publishWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return REPAIR_WORK + FINISH_WORK + denseWork(from, to);
}

/** A pair's price. It is the same for a pair that turns out to need further searches. */
export function pairWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return Math.ceil(SEARCH_WORK + publishWork(from, to));
}
