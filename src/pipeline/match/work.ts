/** What matching costs, in work units of about a millisecond. Tiles are cut by these figures. */
import type { StoredShape } from "./files.ts";

export const SEARCH_WORK = 400;
/** With every way through a third shape tried. Most pairs try none. */
const REPAIR_WORK = 100;
export const FINISH_WORK = 150;

export function describeWork({ vertices }: Pick<StoredShape, "vertices">): number {
  return 300 + vertices / 3000;
}

export function denseWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return from.vertices / 1500 + to.vertices / 10_000;
}

export function publishWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return REPAIR_WORK + FINISH_WORK + denseWork(from, to);
}

export function pairWork(from: Pick<StoredShape, "vertices">, to: Pick<StoredShape, "vertices">): number {
  return Math.ceil(SEARCH_WORK + publishWork(from, to));
}
