import { basename, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** This module runs from src/cli and, bundled, from dist/cli. */
const BIN = fileURLToPath(new URL("../../bin/smoothshape.js", import.meta.url));

/** A command line that the user can paste: by the path of the script in a checkout, and by name once installed. */
export function commandLine(parameters: string[]): string {
  const isInstalled = BIN.split(sep).includes("node_modules");
  const name = basename(BIN, ".js");
  const installed = process.env.npm_command === "exec" ? ["npx", name] : [name];
  const program = isInstalled ? installed : ["node", shortPath(BIN)];
  return [...program, ...parameters].map(quote).join(" ");
}

function shortPath(path: string): string {
  const fromHere = relative(".", path);
  return fromHere.startsWith("..") ? path : fromHere;
}

function quote(word: string): string {
  if (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
