import { writeNpy } from "../../formats/npy.ts";
import { writeColumns } from "../../formats/writers/columns.ts";
import { withRun } from "../session.ts";
import { printable } from "../text.ts";
import { formatOf, saveFile } from "../user-files.ts";

export async function map(folder: string, from: string, to: string, { out }: { out: string }): Promise<void> {
  const format = formatOf(out, ["txt", "npy"]);
  const { map, warning } = await withRun(folder, (client, dataset) => client.getMap(dataset, from, to));
  const vertices = Int32Array.from(map);
  await saveFile(out, [format === "txt" ? writeColumns(vertices) : writeNpy(vertices, [vertices.length])]);
  if (warning !== null) console.error(`Warning: ${printable(warning)}`);
}
