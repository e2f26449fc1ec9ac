import { shapeOptionsOf } from "./options.ts";
import type { ShapeJob } from "./shape/job.ts";

/** Work units to reserve for a shape, from its files' size and its options alone. */
export function quoteShape({ files, options }: Pick<ShapeJob, "files" | "options">): number {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  const vertices = bytes / 12;
  const control = Math.min(shapeOptionsOf(options).controlVertices, vertices);
  const fits = options.tolerance === undefined ? 1 : 6;
  const spectrum = (control * 4 ** options.basisLevel * options.eigenpairs) / 300;
  return Math.ceil(100 + vertices / 50 + fits * 2 * control + spectrum);
}
