import { pairWork } from "../../pipeline/match/work.ts";
import type { Options } from "../../pipeline/options.ts";
import { quoteShape } from "../../pipeline/quote.ts";

/** Work units for a file that is not stored yet. */
export function quoteFile(name: string, size: number, options: Options): number {
  return quoteShape({ files: [{ name, size, key: "", etag: "" }], options });
}

/** Work units for pairs of shapes that are not stored yet. */
export function quotePairs(count: number, vertices: number): number {
  return count * pairWork({ vertices }, { vertices });
}
