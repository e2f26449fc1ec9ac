import * as z from "zod";
import { DEFAULT_CONTROL_VERTICES, MOST_CONTROL_VERTICES } from "../fit/fit-surface.ts";
import { type FitOptions, resolveFitOptions } from "../fit/options.ts";
import { SPECTRUM_DEFAULTS } from "../spectral/spectrum.ts";
import { mostControlVertices, spectrumObstacle } from "./shape/spectrum-limits.ts";

/** All that alters a shape's results. */
const shapeOptionsSchema = z.strictObject({
  controlVertices: z
    .int()
    .min(8)
    .max(MOST_CONTROL_VERTICES)
    .optional()
    .describe(
      `Most control vertices to use: ${DEFAULT_CONTROL_VERTICES} unless given, or up to ${MOST_CONTROL_VERTICES} with a tolerance`,
    ),
  tolerance: z
    .number()
    .positive()
    .optional()
    .describe("Use as few control vertices as reach this mean distance, in the input's units"),
  holes: z.enum(["fill", "keep", "auto"]).default("auto").describe("Cap every hole, none, or only small ones"),
  eigenpairs: z
    .int()
    .min(1)
    .max(500)
    .default(SPECTRUM_DEFAULTS.eigenpairs)
    .describe("Laplace-Beltrami eigenpairs to compute"),
  basisLevel: z.literal([0, 1]).default(SPECTRUM_DEFAULTS.basisLevel).describe("1 analyses in the once-refined basis"),
  q: z.number().min(1).max(2).optional().describe("Exponent of the robust point term; 2 is least squares"),
  alpha: z.number().min(0).optional().describe("Weight of the tangent term"),
  beta: z.number().min(0).optional().describe("Weight of the edge regulariser"),
  distanceOrder: z.literal([1, 2]).optional().describe("Order of the approximation to the squared distance"),
});

const fieldsSchema = shapeOptionsSchema.extend({
  iterationsPerChunk: z
    .int()
    .min(1)
    .optional()
    .describe("Most MM iterations between checkpoints. It never alters a result"),
  match: z
    .string()
    .regex(/^(all|class|none|nearest:[1-9]\d{0,3})$/, "expected all, class, nearest:K or none")
    .default("none")
    .describe("Which pairs to match: all, class (same name but for trailing digits), nearest:K (by spectrum) or none"),
});

export const optionsSchema = fieldsSchema.superRefine((options, context) => {
  const message = spectrumObstacle(shapeOptionsOf(options).controlVertices, options);
  if (message !== null) context.addIssue({ code: "custom", message, path: ["eigenpairs"] });
});

/** With every default filled in. */
export type ShapeOptions = z.infer<typeof shapeOptionsSchema> & FitOptions & { controlVertices: number };
export type Options = z.infer<typeof fieldsSchema>;

/** Drops what does not alter a shape's results, and spells out defaults, so that equal requests share a key. */
export function shapeOptionsOf({ iterationsPerChunk: _split, match: _match, ...options }: Options): ShapeOptions {
  const most = options.tolerance === undefined ? DEFAULT_CONTROL_VERTICES : mostControlVertices(options);
  return { ...options, controlVertices: options.controlVertices ?? most, ...resolveFitOptions(options) };
}
