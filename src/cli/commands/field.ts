import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { encodeField } from "../../pipeline/query/encode.ts";
import { computeField } from "../../pipeline/query/field.ts";
import { fieldQuerySchema } from "../../pipeline/query/schema.ts";
import { ShapeFolder } from "../../pipeline/shape/folder.ts";
import { UsageError } from "../failure.ts";
import { formatOf, readRange, saveFile } from "../user-files.ts";
import { validateFlags } from "../validate.ts";

interface FieldFlags {
  out: string;
  from?: number[];
  columns?: number;
  column?: number;
}

/** Needs the shape's folder alone, so it works on a copy and beside a running job. */
export async function field(path: string, name: string, { out, ...flags }: FieldFlags): Promise<void> {
  const format = formatOf(out, ["npy", "txt", "ply"]);
  const query = validateFlags(fieldQuerySchema, { field: name, ...flags });
  if (name === "geodesic" && query.from === undefined) throw new UsageError("geodesic needs a source: --from VERTEX");
  if (name !== "geodesic" && query.from !== undefined) throw new UsageError("--from goes with geodesic only");
  if (!existsSync(join(path, "control.obj"))) throw new UsageError(`${path} is not a shape's folder, DIR/shapes/NAME`);
  const folder = new ShapeFolder((file, range) =>
    range ? readRange(join(path, file), range.offset, range.length) : readFile(join(path, file)),
  );
  const values = await computeField(folder, query);
  await saveFile(out, encodeField(values, format, format === "ply" ? await folder.triangles() : undefined));
}
