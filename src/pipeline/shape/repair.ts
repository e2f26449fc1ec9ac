/** From a file's triangles to a manifold, the target of its fit, and a first control mesh. */
import { meshTarget } from "../../fit/mesh-target.ts";
import { buildControlMesh } from "../../mesh/control-mesh.ts";
import { vertexNormals } from "../../mesh/measure.ts";
import { type HolePolicy, type Repair, type RepairedMesh, repairMesh } from "../../mesh/repair-mesh.ts";
import type { TriangleMesh } from "../../mesh/types.ts";
import type { Chunk, Computed } from "../engine/chunk.ts";
import { readRecord, writeRecord } from "../storage/container.ts";
import type { Scope } from "../storage/keys.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { controlKey, meshKey, rawKey, targetKey } from "./checkpoints.ts";
import { collapseCost, repairCost, targetCost } from "./costs.ts";
import { BLOCK_VERTICES, blockCount, type InputBlock, writeInputBlock } from "./input-blocks.ts";

export interface RepairSummary {
  repairs: Repair[];
  /** With the caps, which come last. */
  triangles: number;
  firstCap: number;
}

export const repairChunk: Chunk<{ shape: Scope; holes: HolePolicy; triangles: number }, RepairSummary> = {
  kind: "shape.repair",
  scope: ({ shape }) => shape,
  memory: ({ triangles }) => repairCost(triangles).bytes,
  async run(store, { shape, holes, triangles }) {
    const raw = await readRecord<TriangleMesh>(store, rawKey(shape));
    const { summary } = await storeRepair(store, shape, raw, holes);
    return { output: summary, work: repairCost(triangles).work };
  },
};

/** Gives the number of target points. */
export const targetChunk: Chunk<{ shape: Scope; triangles: number; firstCap: number }, number> = {
  kind: "shape.target",
  scope: ({ shape }) => shape,
  memory: ({ triangles }) => targetCost(triangles).bytes,
  async run(store, { shape, firstCap }) {
    return storeTarget(store, shape, await readRecord<TriangleMesh>(store, meshKey(shape)), firstCap);
  },
};

export const collapseChunk: Chunk<{ shape: Scope; meshKey: string; triangles: number; budget: number }, null> = {
  kind: "shape.collapse",
  scope: ({ shape }) => shape,
  memory: ({ triangles, budget }) => collapseCost(triangles, budget).bytes,
  async run(store, { shape, meshKey, budget }) {
    return storeControl(store, shape, await readRecord<TriangleMesh>(store, meshKey), budget);
  },
};

export async function storeRepair(
  store: ObjectStore,
  shape: Scope,
  raw: TriangleMesh,
  holes: HolePolicy,
): Promise<{ mesh: TriangleMesh; summary: RepairSummary }> {
  const repaired = repairMesh(raw, { holes });
  const { mesh, repairs, firstCapTriangle } = repaired;
  await writeRecord(store, meshKey(shape), mesh);
  const normals = vertexNormals(mesh);
  for (let block = 0; block < blockCount(raw.positions.length / 3); block++) {
    await writeInputBlock(store, shape, block, meshBlock(raw, repaired, normals, block * BLOCK_VERTICES));
  }
  return { mesh, summary: { repairs, triangles: mesh.triangles.length / 3, firstCap: firstCapTriangle } };
}

export async function storeTarget(
  store: ObjectStore,
  shape: Scope,
  mesh: TriangleMesh,
  firstCap: number,
): Promise<Computed<number>> {
  const target = meshTarget(mesh, firstCap);
  await writeRecord(store, targetKey(shape), target);
  return { output: target.weights.length, work: targetCost(mesh.triangles.length / 3).work };
}

export async function storeControl(
  store: ObjectStore,
  shape: Scope,
  mesh: TriangleMesh,
  budget: number,
): Promise<Computed<null>> {
  await writeRecord(store, controlKey(shape, budget), buildControlMesh(mesh, budget));
  return { output: null, work: collapseCost(mesh.triangles.length / 3, budget).work };
}

function meshBlock(
  raw: TriangleMesh,
  { vertexMap }: RepairedMesh,
  meshNormals: Float32Array,
  first: number,
): InputBlock {
  const vertices = vertexMap.subarray(first, first + BLOCK_VERTICES);
  const normals = new Float32Array(3 * vertices.length);
  const dropped = new Uint8Array(vertices.length);
  for (let i = 0; i < vertices.length; i++) {
    if (vertices[i] < 0) dropped[i] = 1;
    else for (let axis = 0; axis < 3; axis++) normals[3 * i + axis] = meshNormals[3 * vertices[i] + axis];
  }
  return { positions: raw.positions.subarray(3 * first, 3 * (first + vertices.length)), normals, dropped };
}
