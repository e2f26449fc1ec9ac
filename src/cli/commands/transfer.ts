import { extname } from "node:path";
import { UsageError } from "../failure.ts";
import { withRun } from "../session.ts";
import { readUserFile, saveFile } from "../user-files.ts";

export async function transfer(
  folder: string,
  from: string,
  to: string,
  file: string,
  { out }: { out: string },
): Promise<void> {
  const values = readUserFile(file);
  if (kindOf(file) !== kindOf(out)) throw new UsageError(`--out gets the format of ${file}, so it must end likewise`);
  await withRun(folder, async (client, dataset) => saveFile(out, await client.transfer(dataset, from, to, values)));
}

function kindOf(path: string): string {
  const extension = extname(path).toLowerCase();
  return [".npy", ".json"].includes(extension) ? extension : "text";
}
