import { renameSync, writeFileSync } from "node:fs";

/** A reader finds the old content or the new, even if this process is killed midway. */
export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  const partial = `${path}.partial`;
  writeFileSync(partial, content, { mode });
  renameSync(partial, path);
}
