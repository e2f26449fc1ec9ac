import { createHash } from "node:crypto";
import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PAIR_FILES } from "../../pipeline/match/files.ts";
import { SHAPE_FILES } from "../../pipeline/shape/output-files.ts";
import { readState, updateState } from "../run-state.ts";
import { saveFile } from "../user-files.ts";

const FILES = { shapes: Object.keys(SHAPE_FILES), matches: Object.keys(PAIR_FILES) };
type Kind = keyof typeof FILES;

/** File systems allow 255. */
const LONGEST_NAME_BYTES = 240;
const UNSAFE = process.platform === "win32" ? /[/\\<>:"|?*\p{Cc}]|[. ]$/gu : /[/\p{Cc}]|^\.\.?$/gu;

/** DIR/shapes and DIR/matches. It removes only what a run has written, so the user's own files there are safe. */
export class OutputFolder {
  private readonly out: string;
  /** In lower case, since some file systems ignore case. */
  private readonly taken = new Set<string>();
  private readonly claimed = new Set<string>();

  constructor(out: string) {
    this.out = out;
  }

  /** Gives each name a folder of its own, as a path from the output folder. */
  claim(kind: Kind, names: string[]): string[] {
    const folders = names.map((name) => this.freeFolder(kind, name));
    const known = readState(this.out).folders;
    updateState(this.out, { folders: [...new Set([...known, ...folders])] });
    return folders;
  }

  async save(folder: string, fetchFile: (file: string) => Promise<Response>): Promise<void> {
    await Promise.all(
      filesOf(folder).map(async (file) => saveFile(join(this.out, folder, file), await fetchFile(file))),
    );
  }

  /** Removes the results of earlier runs that this one has not claimed. Returns their folders. */
  removeStale(): string[] {
    const stale = readState(this.out).folders.filter((folder) => !this.claimed.has(folder));
    for (const folder of stale) {
      for (const file of filesOf(folder).flatMap((name) => [name, `${name}.partial`])) {
        rmSync(join(this.out, folder, file), { force: true });
      }
    }
    for (const folder of [...stale, ...new Set(stale.map(kindOf))]) removeIfEmpty(join(this.out, folder));
    updateState(this.out, { folders: [...this.claimed] });
    return stale;
  }

  private freeFolder(kind: Kind, name: string): string {
    const base = `${kind}/${shorten(name.replace(UNSAFE, "_"))}`;
    let folder = base;
    for (let copy = 2; this.taken.has(folder.toLowerCase()); copy++) folder = `${base}~${copy}`;
    this.taken.add(folder.toLowerCase());
    this.claimed.add(folder);
    return folder;
  }
}

function kindOf(folder: string): Kind {
  return folder.slice(0, folder.indexOf("/")) as Kind;
}

function filesOf(folder: string): string[] {
  return FILES[kindOf(folder)];
}

function shorten(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return name;
  const start = new TextDecoder().decode(Buffer.from(name).subarray(0, LONGEST_NAME_BYTES - 12), { stream: true });
  return `${start}~${createHash("sha256").update(name).digest("hex").slice(0, 8)}`;
}

function removeIfEmpty(path: string): void {
  if (existsSync(path) && readdirSync(path).length === 0) rmdirSync(path);
}
