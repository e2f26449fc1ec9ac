import type { LayerName } from "../../analysis/layers.ts";
import type { FieldChoice } from "../../analysis/shape-analyst.ts";
import { indexBelow, oneOf, type Route } from "../../route.ts";
import { CURVATURES, FIELDS } from "./colourings.ts";

/** How a shape is being looked at. */
export interface Settings {
  layer: LayerName;
  field: keyof typeof FIELDS;
  /** Which eigenfunction. */
  mode: number;
  measure: keyof typeof CURVATURES;
  /** The picked vertex of the surface layer. */
  point?: number;
  hasWireframe: boolean;
}

export function readSettings(route: Route, eigenpairs: number, points: number): Settings {
  return {
    layer: oneOf(route.layer, { surface: null, cage: null, input: null }),
    field: oneOf(route.field, FIELDS),
    mode: indexBelow(route.mode, eigenpairs) ?? Math.min(1, eigenpairs - 1),
    measure: oneOf(route.measure, CURVATURES),
    point: indexBelow(route.point, points),
    hasWireframe: route.wire === "1",
  };
}

/** Leaves out what is at its default or has no effect. */
export function routeOf({ layer, field, mode, measure, point, hasWireframe }: Settings): Route {
  return {
    layer: layer === "surface" ? undefined : layer,
    field: field === "none" ? undefined : field,
    mode: field === "eigenfunction" ? String(mode) : undefined,
    measure: field === "curvature" ? measure : undefined,
    point: point?.toString(),
    wire: hasWireframe ? "1" : undefined,
  };
}

/** What to colour by, if anything. A geodesic needs its point. */
export function fieldChoice({ field, mode, measure, point }: Settings): FieldChoice | undefined {
  if (field === "eigenfunction") return { field, mode };
  if (field === "curvature") return { field, measure };
  if (field === "geodesic") return point === undefined ? undefined : { field, point };
  return field === "error" ? { field } : undefined;
}
