import * as z from "zod";

export const FIELDS = [
  "eigenfunctions",
  "wks",
  "hks",
  "curvature",
  "normals",
  "geodesic",
  "error",
  "positions",
] as const;

const vertex = z.int().min(0);

/** One field of a stored shape, with a row for each chosen vertex of the input file. */
export const fieldQuerySchema = z.strictObject({
  field: z.enum(FIELDS),
  from: z.array(vertex).min(1).max(1000).optional().describe("Source vertices of a geodesic distance"),
  vertices: z.array(vertex).min(1).max(10_000).optional().describe("Vertices to answer for; all unless given"),
  start: vertex.optional().describe("First vertex of a range to answer for"),
  count: z.int().min(1).optional().describe("Length of that range"),
  step: z.int().min(1).optional().describe("Answer for one vertex in this many of that range"),
  columns: z
    .int()
    .min(1)
    .max(500)
    .optional()
    .describe("How many eigenfunctions, or energies or times of a signature, to give"),
  column: vertex.optional().describe("Give this one column of the field alone"),
  format: z.enum(["json", "npy"]).default("json"),
});

export type FieldQuery = z.infer<typeof fieldQuerySchema>;

/** The answer to a field query in JSON. */
export const fieldAnswerSchema = z.object({
  rows: z.int(),
  columns: z.int(),
  names: z.array(z.string()).describe("One for each column"),
  scales: z.array(z.number()).optional().describe("Of a signature: the time or energy of each column"),
  values: z
    .union([z.array(z.number().nullable()), z.array(z.array(z.number().nullable()))])
    .describe("An array for each row, or a number where there is one column. Null stands for NaN and infinity"),
});
