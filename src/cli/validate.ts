import type { z } from "zod";
import { UsageError } from "./failure.ts";

/** Checks flags against the schema that the service would check them against, and names the flag at fault. */
export function validateFlags<Schema extends z.ZodType>(schema: Schema, flags: unknown): z.output<Schema> {
  const result = schema.safeParse(flags);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const flag = String(path[0]).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new UsageError(`--${flag}: ${message}`);
}
