import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writePly } from "../../src/formats/writers/ply.ts";
import { buildControlMesh } from "../../src/mesh/control-mesh.ts";
import { repairMesh } from "../../src/mesh/repair-mesh.ts";
import { tessellate } from "../../src/subdivision/tessellate.ts";
import { markdownTable, paragraphs } from "../markdown.ts";
import { readMesh } from "../references.ts";
import { meteredRun, timedRun } from "../runs.ts";
import type { Bench, Section } from "../section.ts";
import { chunkTable } from "./chunks.ts";

const LEVEL = 4;
const TRIANGLES_PER_QUAD = 2 * 4 ** LEVEL;

/** The first shape, tessellated anew to about that many triangles. */
async function writeMesh({ shapes, scratch }: Bench, wanted: number): Promise<{ path: string; triangles: number }> {
  const { mesh } = repairMesh(await readMesh(shapes[0]));
  const { positions, triangles } = tessellate(buildControlMesh(mesh, Math.ceil(wanted / TRIANGLES_PER_QUAD)), LEVEL);
  const path = join(scratch, `mesh-${wanted}.ply`);
  writeFileSync(path, writePly({ positions, triangles }));
  return { path, triangles: triangles.length / 3 };
}

export const largeMesh: Section = {
  name: "large-mesh",
  title: "A large mesh against the chunk budget",
  async run(bench: Bench): Promise<string> {
    const out = join(bench.scratch, "large-mesh");
    const meshes = [await writeMesh(bench, 100_000), await writeMesh(bench, 1_000_000)];
    const rows: [string, number][] = [];
    for (const { path, triangles } of meshes) {
      rows.push([triangles.toLocaleString("en"), (await timedRun(out, [path], "one")).seconds]);
    }
    const { chunks } = await meteredRun(out, [meshes[1].path], { jobs: 1 }, { freshProcesses: true });
    return paragraphs(
      markdownTable(["Triangles", "`run` on one core, s"], rows),
      "The larger one, with each chunk in a new process:",
      chunkTable(chunks),
    );
  },
};
