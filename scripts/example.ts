/** `npm start`: runs the main job on the generated example, and scores its matches against the known truth. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { MatchEntry, Summary } from "../src/cli/run/summary.ts";
import { commandLine } from "../src/cli/shell.ts";
import { formatTable } from "../src/cli/text.ts";
import { matchError } from "../src/example/match-error.ts";
import { posedCreatures } from "../src/example/poses.ts";
import { simulateScan } from "../src/example/simulated-scan.ts";
import { writeObj } from "../src/formats/writers/obj.ts";
import { writePly } from "../src/formats/writers/ply.ts";

const INPUTS = "out/example/inputs";
const RESULTS = "out/example/results";
const SCAN_POINTS = 60_000;

/** Leaves an equal file alone, so that a second run sees that nothing has changed. */
function writeInput(name: string, bytes: Uint8Array): void {
  const path = join(INPUTS, name);
  if (!existsSync(path) || !readFileSync(path).equals(bytes)) writeFileSync(path, bytes);
}

const poses = posedCreatures();
const scan = simulateScan(poses.waving, SCAN_POINTS);
mkdirSync(INPUTS, { recursive: true });
for (const [name, mesh] of Object.entries(poses)) writeInput(`${name}.obj`, writeObj(mesh));
writeInput("scan.ply", writePly({ positions: scan.positions }));

const parameters = ["run", INPUTS, "--out", RESULTS, ...process.argv.slice(2)];
console.log(`Generated a figure in three poses, and a noisy scan of it.\n\n$ ${commandLine(parameters)}`);
const { status } = spawnSync(process.execPath, ["bin/smoothshape.js", ...parameters], { stdio: "inherit" });
if (status !== 0) process.exit(status ?? 1);

function errorOf({ from, to, folder }: MatchEntry): number {
  const onFigure = (name: string, index: number): number => (name === "scan" ? (scan.vertices[index] ?? -1) : index);
  const lines = readFileSync(join(RESULTS, folder, "map.txt"), "utf8")
    .trimEnd()
    .split("\n");
  const pairs = lines.map((line, index): [number, number] => [onFigure(from, index), onFigure(to, Number(line))]);
  // A stray point of the scan has no true place.
  return matchError(
    poses.standing,
    pairs.filter((pair) => !pair.includes(-1)),
  );
}

const { matches }: Summary = JSON.parse(readFileSync(join(RESULTS, "summary.json"), "utf8"));
if (matches.length > 0) {
  const rows = matches.map((match): [string, string] => [
    `  ${match.from} -> ${match.to}`,
    `error ${errorOf(match).toFixed(4)}, confidence ${match.confidence.toFixed(2)}`,
  ]);
  console.log("\nMean geodesic error against the true correspondence, over the root of the area (0.1 is a failure):");
  console.log(formatTable(rows));
}
console.log(`\nResults are in ${RESULTS}. To look at them:\n  ${commandLine(["view", RESULTS])}`);
