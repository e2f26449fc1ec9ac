/** The stages of `reconstructScan`, each reading the checkpoints of those before it. */
import { type ImplicitFunction, solvePoisson } from "../../scan/poisson.ts";
import { type CloudSample, CloudSampler } from "../../scan/sample.ts";
import { contourScan, type ScanSurface, simplifyTopology, type TrimmedContour } from "../../scan/surface.ts";
import { estimateSurfels, type OrientedScan } from "../../scan/surfels.ts";
import { finishScan, type ScanReport } from "../../scan/target.ts";
import { type ThinnedCloud, thinCloud } from "../../scan/thin.ts";
import type { GapRule } from "../../scan/trim.ts";
import { type Chunk, MEGABYTE } from "../engine/chunk.ts";
import { BLOCK_VERTICES, readInputBlock } from "../shape/input-blocks.ts";
import { readRecord, writeRecord } from "../storage/container.ts";
import { type Scope, workKey } from "../storage/keys.ts";

interface StageInput {
  shape: Scope;
}

interface SampleInput extends StageInput {
  /** In the whole cloud. */
  points: number;
  /** Adds the blocks from `from` up to `to` to the sample of those before. */
  from: number;
  to: number;
}

export interface ScanOutput {
  meshKey: string;
  targetKey: string;
  triangles: number;
  targetPoints: number;
  report: ScanReport;
}

function scanKey(shape: Scope, name: string): string {
  return workKey(shape, `scan/${name}`);
}

/** Every stage's working set is bounded, whatever the cloud's size, so its peak is a constant. */
function stage<Input extends StageInput, Output>(
  name: string,
  megabytes: number,
  run: Chunk<Input, Output>["run"],
): Chunk<Input, Output> {
  return { kind: `scan-${name}`, scope: ({ shape }) => shape, memory: () => megabytes * MEGABYTE, run };
}

export const sampleChunk = stage<SampleInput, null>("sample", 90, async (store, { shape, points, from, to }) => {
  const sampler = new CloudSampler(points);
  if (from > 0) sampler.add(await readRecord<CloudSample>(store, scanKey(shape, `sample-${from}`)));
  for (let block = from; block < to; block++) sampler.add(await readInputBlock(store, shape, block));
  await writeRecord(store, scanKey(shape, `sample-${to}`), sampler.sample());
  return { output: null, work: Math.min(points, (to - from) * BLOCK_VERTICES) / 3000 };
});

export const thinChunk = stage<StageInput & { blocks: number }, null>("thin", 50, async (store, { shape, blocks }) => {
  const sample = await readRecord<CloudSample>(store, scanKey(shape, `sample-${blocks}`));
  await writeRecord(store, scanKey(shape, "cloud"), thinCloud(sample));
  return { output: null, work: sample.positions.length / 8000 };
});

export const normalsChunk = stage<StageInput, null>("normals", 90, async (store, { shape }) => {
  const cloud = await readRecord<ThinnedCloud>(store, scanKey(shape, "cloud"));
  await writeRecord(store, scanKey(shape, "surfels"), estimateSurfels(cloud));
  return { output: null, work: cloud.positions.length / 350 };
});

export const poissonChunk = stage<StageInput, null>("poisson", 70, async (store, { shape }) => {
  const { surfels } = await readRecord<OrientedScan>(store, scanKey(shape, "surfels"));
  const implicit = solvePoisson(surfels);
  await writeRecord(store, scanKey(shape, "implicit"), implicit);
  return { output: null, work: implicit.levels.reduce((nodes, { values }) => nodes + values.length, 0) / 2000 };
});

export const contourChunk = stage<StageInput & { holes: GapRule }, null>(
  "contour",
  90,
  async (store, { shape, holes }) => {
    const { surfels } = await readRecord<OrientedScan>(store, scanKey(shape, "surfels"));
    const trimmed = contourScan(await readRecord<ImplicitFunction>(store, scanKey(shape, "implicit")), surfels, holes);
    await writeRecord(store, scanKey(shape, "contour"), trimmed);
    return { output: null, work: trimmed.inGap.length / 200 };
  },
);

export const handlesChunk = stage<StageInput, null>("handles", 90, async (store, { shape }) => {
  const surface = simplifyTopology(await readRecord<TrimmedContour>(store, scanKey(shape, "contour")));
  await writeRecord(store, scanKey(shape, "surface"), surface);
  return { output: null, work: surface.inGap.length / 1000 + 10 * surface.handlesRemoved };
});

export const targetChunk = stage<StageInput & { controlVertices: number }, ScanOutput>(
  "target",
  70,
  async (store, { shape, controlVertices }) => {
    const { mesh, target, report } = finishScan(
      await readRecord<ThinnedCloud>(store, scanKey(shape, "cloud")),
      await readRecord<OrientedScan>(store, scanKey(shape, "surfels")),
      await readRecord<ScanSurface>(store, scanKey(shape, "surface")),
      controlVertices,
    );
    const [meshKey, targetKey] = [scanKey(shape, "mesh"), scanKey(shape, "target")];
    await writeRecord(store, meshKey, mesh);
    await writeRecord(store, targetKey, target);
    return {
      output: { meshKey, targetKey, triangles: mesh.triangles.length / 3, targetPoints: target.weights.length, report },
      work: mesh.triangles.length / 1000 + report.fittedPoints / 400,
    };
  },
);
