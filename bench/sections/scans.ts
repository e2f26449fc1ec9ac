import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { simulateScan } from "../../src/example/simulated-scan.ts";
import { DEFAULT_CONTROL_VERTICES } from "../../src/fit/fit-surface.ts";
import { FIT_DEFAULTS } from "../../src/fit/options.ts";
import { readSurfaceFile } from "../../src/formats/surface-file.ts";
import { writePly } from "../../src/formats/writers/ply.ts";
import { frameOf, surfaceArea } from "../../src/mesh/measure.ts";
import { scatterPoints } from "../../src/mesh/scatter-points.ts";
import { TriangleTree } from "../../src/mesh/triangle-tree.ts";
import type { TriangleMesh } from "../../src/mesh/types.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { type Cell, markdownTable, paragraphs } from "../markdown.ts";
import { runPython } from "../python.ts";
import { readMesh } from "../references.ts";
import { meteredRun, resultPath, timedRun } from "../runs.ts";
import { asNote, type Bench, type BenchShape, type Section, Unavailable } from "../section.ts";
import { mean, sum } from "../statistics.ts";
import { chunkTable } from "./chunks.ts";

const LARGE_CLOUD = 5_000_000;
const BACK_SAMPLES = 50_000;
/** The two programs are closer in time than a shared machine is steady, so they take turns. */
const ROUNDS = 3;

function scanFile({ dataFolder }: Bench, name: string): BenchShape {
  const path = join(dataFolder, "scans", `${name}.ply`);
  if (!existsSync(path)) throw new Unavailable(`the data folder has no scans/${name}.ply`);
  return { name, path };
}

/** The mean distance from the reference's vertices to the mesh, and from the mesh back, in ‰ of the diagonal. */
function distances(reference: TriangleMesh, mesh: TriangleMesh): number[] {
  const { positions, triangles } = reference;
  const [toMesh, toReference] = [new TriangleTree(mesh), new TriangleTree(reference)];
  const there = [...new Set(triangles)].map((i) =>
    toMesh.distance(positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]),
  );
  const back: number[] = [];
  const density = BACK_SAMPLES / surfaceArea(mesh);
  scatterPoints(
    mesh,
    (_, area) => area * density,
    ([x, y, z]) => void back.push(toReference.distance(x, y, z)),
  );
  return [there, back].map((values) => (1000 * mean(values)) / frameOf(positions).size);
}

async function ourRow(bench: Bench, { name, path }: BenchShape, reference: TriangleMesh, q: number): Promise<Cell[]> {
  const parameters = [path, "--q", String(q), "--match", "none", "--jobs", "1"];
  const run = await timedRun(join(bench.scratch, `${name}-q${q}`), parameters, "one");
  const file = resultPath(run, name, "surface.ssf");
  const surface = readSurfaceFile(file, readFileSync(file));
  const vertices = String(surface.positions.length / 3);
  return [name, `smoothshape, q = ${q}`, vertices, ...distances(reference, tessellate(surface, 3)), run.seconds];
}

async function open3dRow(bench: Bench, { name, path }: BenchShape, reference: TriangleMesh): Promise<Cell[]> {
  const out = join(bench.scratch, `${name}-open3d.ply`);
  const parameters = [path, scanFile(bench, "bunny_reference").path, String(DEFAULT_CONTROL_VERTICES), out];
  const seconds = await runPython<Record<string, number>>("poisson.py", ["open3d"], parameters);
  const mesh = await readMesh({ name, path: out });
  const vertices = String(mesh.positions.length / 3);
  return [name, "Open3D", vertices, ...distances(reference, mesh), sum(Object.values(seconds))];
}

/** Of rows that end with their seconds. */
function fastest(rows: Cell[][]): Cell[] {
  return rows.reduce((best, row) => (Number(row.at(-1)) < Number(best.at(-1)) ? row : best));
}

export const scans: Section = {
  name: "scans",
  title: "Scans",
  async run(bench: Bench): Promise<string> {
    const reference = await readMesh(scanFile(bench, "bunny_reference"));
    const [merged, noisy] = [scanFile(bench, "bunny_merged"), scanFile(bench, "bunny_noisy")];
    const [ours, theirs]: Cell[][][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(await ourRow(bench, merged, reference, FIT_DEFAULTS.q));
      theirs.push(await open3dRow(bench, merged, reference).catch((error) => [merged.name, asNote(error)]));
    }
    const rows = [
      fastest(ours),
      fastest(theirs),
      await ourRow(bench, noisy, reference, FIT_DEFAULTS.q),
      await ourRow(bench, noisy, reference, 2),
    ];
    return paragraphs(
      "Distances are to and from bunny_reference, whose holes add to the way back. Both programs have one core. Our time is the whole command, with " +
        "its start-up, the spectrum and the output files. Open3D's is its normals, Poisson at depth 8 and decimation " +
        `alone; its normals take their signs from the reference. On bunny_merged each is the best of ${ROUNDS} runs.`,
      markdownTable(["Cloud", "Method", "Vertices", "Mean, ‰", "Back, ‰", "Seconds"], rows),
    );
  },
};

export const largeScan: Section = {
  name: "large-scan",
  title: "A large scan against the chunk budget",
  async run(bench: Bench): Promise<string> {
    const path = join(bench.scratch, "large-scan.ply");
    // The scan has about as many points as were asked for, and a file may have no more.
    const positions = simulateScan(await readMesh(bench.shapes[0]), LARGE_CLOUD).positions.subarray(0, 3 * LARGE_CLOUD);
    writeFileSync(path, writePly({ positions }));
    const run = await meteredRun(join(bench.scratch, "large-scan"), [path], { jobs: 1 }, { freshProcesses: true });
    const points = (positions.length / 3).toLocaleString("en");
    return paragraphs(
      `${points} noisy points from ${bench.shapes[0].name}, with each chunk in a new process.`,
      chunkTable(run.chunks),
    );
  },
};
