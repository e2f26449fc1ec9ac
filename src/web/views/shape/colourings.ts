/** The fields that a shape can be coloured by, and the scale and legend of each. */
import type { FieldChoice } from "../../analysis/shape-analyst.ts";
import { type ColourScale, roundStep, scaleFor } from "../../colour-scale.ts";

export const FIELDS = {
  none: "Plain",
  error: "Fit error",
  eigenfunction: "Eigenfunction",
  curvature: "Curvature",
  geodesic: "Geodesic",
};

export const CURVATURES = { mean: "Mean", gaussian: "Gaussian", k1: "Largest", k2: "Smallest" };

const LEVEL_LINES = 40;

export function colouringOf(choice: FieldChoice, values: Float32Array): { title: string; scale: ColourScale } {
  switch (choice.field) {
    case "error":
      return { title: "Distance from input to surface", scale: scaleFor(values, "heat", 0.995) };
    case "eigenfunction":
      return { title: `Eigenfunction ${choice.mode}`, scale: scaleFor(values, "diverging", 0.98) };
    case "curvature":
      return { title: `${CURVATURES[choice.measure]} curvature`, scale: scaleFor(values, "diverging", 0.8) };
    case "geodesic": {
      const scale = scaleFor(values, "sequential", 1);
      return { title: "Geodesic distance", scale: { ...scale, levels: roundStep(scale.high / LEVEL_LINES) } };
    }
  }
}
