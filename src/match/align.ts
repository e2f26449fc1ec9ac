/** Aligns two shapes in space as well as in the spectrum, after Smooth Shells (Eisenberger et al. 2020). */
import { Deformation } from "./deformation.ts";
import { walkToNearest } from "./graph.ts";
import { pickRows } from "./match-shape.ts";
import type { SampleMap, ShapePair } from "./sample-map.ts";
import { FINE } from "./sampling.ts";
import type { ZoomOut } from "./zoom-out.ts";

const T = (globalThis as any).T ?? {};

/** The source bent onto the target. */
export interface Warp {
  /** 3 `FINE`: where each sample goes, in the target's frame. */
  positions: Float32Array;
  /** 9 `FINE`, row-major. */
  rotations: Float32Array;
  /** The target's site nearest to each. */
  sites: Int32Array;
  strain: number;
}

export function deformAlong(pair: ShapePair, map: SampleMap): Deformation {
  const deformation = new Deformation(pair.from, pickRows(pair.to.positions, map.forward, 3));
  pullAlong(deformation, pair, map, T.p0 ?? 0.3, 0);
  deformation.fitRotations(T.nw0 ?? 1);
  deformation.relax(T.r0 ?? 3, T.nw0 ?? 1);
  return deformation;
}

function pullAlong(deformation: Deformation, { to }: ShapePair, map: SampleMap, point: number, plane: number): void {
  for (let i = 0; i < deformation.count; i++) {
    deformation.pull(i, to, map.forward[i], point, plane);
    deformation.pull(map.backward[i], to, i, point, plane);
  }
}

export function align(
  zoomOut: ZoomOut,
  start: SampleMap,
  sizes: number[],
): { map: SampleMap; deformation: Deformation } {
  const { pair, search } = zoomOut;
  const deformation = deformAlong(pair, start);
  let map = start;
  for (const size of sizes) {
    zoomOut.fit(map, size);
    zoomOut.embed(size, deformation.count);
    const normals = deformation.normals();
    for (let axis = 0; axis < 3; axis++) {
      search.add(deformation.positions, pair.to.positions, (T.xyz ?? 200) * size, axis, 3);
      search.add(normals, pair.to.normals, (T.nrm ?? 0.2) * size, axis, 3);
    }
    map = search.find();
    pullAlong(deformation, pair, map, T.p1 ?? 0.15, T.q1 ?? 0.5);
    deformation.relax(T.r1 ?? 2);
  }
  return { map, deformation };
}

export function slide(pair: ShapePair, map: SampleMap, deformation: Deformation): Warp {
  const { to } = pair;
  const { positions, rotations } = deformation;
  const sites = map.forward.map((sample) => to.sampleSites[sample]);
  const project = (): void => {
    for (let i = 0; i < FINE; i++) sites[i] = walkToNearest(to.sites.graph, to.sites.positions, sites[i], positions, i);
  };
  let strain = 0;
  for (let round = 0; round < (T.slide ?? 15); round++) {
    project();
    strain = deformation.soften(T.tol ?? 0.05);
    for (let i = 0; i < FINE; i++) deformation.pull(i, to.sites, sites[i], T.p2 ?? 0.01, T.q2 ?? 2);
    deformation.relax(1, T.nw2 ?? 0.3);
  }
  project();
  return { positions, rotations, sites, strain };
}
