import type { SurfacePoints } from "../mesh/types.ts";

/** Values defined all over a surface. Build one once, then ask for as many ranges of points as there are. */
export interface Field {
  readonly columns: number;
  /** points x columns, row-major. A point with no place has a row of NaN. */
  at(points: SurfacePoints): Float64Array;
}
