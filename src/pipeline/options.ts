import { z } from "zod";

/** All that alters a shape's results. */
export const shapeOptionsSchema = z.strictObject({
  controlVertices: z
    .int()
    .min(8)
    .max(10_000)
    .optional()
    .describe("Most control vertices to use: 1700 unless given, or as many as fit in memory with `tolerance`"),
  tolerance: z
    .number()
    .positive()
    .optional()
    .describe("Use as few control vertices as reach this mean distance, in the input's units"),
  holes: z.enum(["fill", "keep", "auto"]).default("auto").describe("Cap every hole, none, or only small ones"),
  eigenpairs: z.int().min(1).max(500).default(200).describe("Laplace-Beltrami eigenpairs to compute"),
  basisLevel: z.literal([0, 1]).default(0).describe("1 analyses in the once-refined basis"),
  q: z.number().min(1).max(2).optional().describe("Exponent of the robust point term; 2 is least squares"),
  alpha: z.number().min(0).optional().describe("Weight of the tangent term"),
  beta: z.number().min(0).optional().describe("Weight of the edge regulariser"),
  distanceOrder: z.literal([1, 2]).optional().describe("Order of the approximation to the squared distance"),
});

export const optionsSchema = shapeOptionsSchema.extend({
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

export type ShapeOptions = z.infer<typeof shapeOptionsSchema>;
export type Options = z.infer<typeof optionsSchema>;

export const DEFAULT_CONTROL_VERTICES = 1700;

/** Drops what does not alter a shape's results, and spells out defaults, so that equal requests share a key. */
export function shapeOptionsOf({ iterationsPerChunk: _split, match: _match, ...options }: Options): ShapeOptions {
  return options.tolerance === undefined ? { controlVertices: DEFAULT_CONTROL_VERTICES, ...options } : options;
}
