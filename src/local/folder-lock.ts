import { join } from "node:path";
import { InputError } from "../errors.ts";

/** Long enough for the children of a host that was just killed to notice and exit. */
const PATIENCE_MILLISECONDS = 1500;
const SQLITE_BUSY = 5;

/**
 * Takes a folder for this host alone, and returns what gives it back. SQLite is Node's one way to the operating
 * system's file locks, which unlike a file of process ids cannot go stale.
 */
export function lockFolder(folder: string): () => void {
  const { DatabaseSync } = process.getBuiltinModule("node:sqlite");
  const database = new DatabaseSync(join(folder, "lock"), { timeout: PATIENCE_MILLISECONDS });
  try {
    database.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (error) {
    database.close();
    if ((error as { errcode?: number }).errcode !== SQLITE_BUSY) throw error;
    throw new InputError("folder-in-use", `another smoothshape is using ${folder}. Stop it, or choose another folder`);
  }
  return (): void => database.close();
}
