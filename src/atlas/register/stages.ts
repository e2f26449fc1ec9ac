/** The stages that bring the template onto each shape. */
import type { DistanceSummary } from "../../fit/distances.ts";
import { MOST_FUNCTIONS, prepareMatching } from "../../match/describe/match-shape.ts";
import { Matcher } from "../../match/matcher.ts";
import type { Coverage } from "../../match/sample-map.ts";
import type { QuadMesh } from "../../mesh/types.ts";
import { spectrumCost } from "../../spectral/cost.ts";
import { computeSpectrum } from "../../spectral/spectrum.ts";
import type { ShapeHandle, Stage, Workspace } from "../stage.ts";
import { carry, type Guide, type Placement, type Search } from "./carry.ts";
import { distanceFromInput, fitTemplate } from "./fit-template.ts";
import { placeNet } from "./net.ts";
import { Reference, type ReferenceShape } from "./reference.ts";
import { register } from "./register.ts";
import { limitPoints, RegistrationTarget } from "./target.ts";

/** The reach of turns that follows a bending limb, and that which holds a bone in one piece. */
export const SUPPLE_REACH = 0.03;
export const STIFF_REACH = 0.3;
/** Parts of this size turn by about 0.5 radians between poses of a body, and by 0.1 to 0.2 between molars. */
const PART_REACH = 0.08;
/** The low eigenvalues carry the proportions. */
const DESCRIPTOR_LENGTH = 32;

/** How well the template lies on one shape. */
export interface Registered {
  /** Names the record of its `Placement`. */
  placement: string;
  reflected: boolean;
  confidence: number;
  /** The part of the confidence that falls when shapes are unlike, and not when they are merely symmetric. */
  likeness: number;
  /** Whether the matcher searched the mirror image too. */
  triedBothHands: boolean;
  /** `from` is the template. */
  coverage: Coverage;
  distortion: number;
  /** See `Reference.articulation`. */
  articulation: number;
}

export interface Fitted {
  foldedShare: number;
  covered: number;
  distance: DistanceSummary;
}

/** The record of a shape in the atlas. */
export interface FittedShape {
  /** 3n control points, in its own units and position. */
  positions: Float64Array;
  reflected: boolean;
}

/** The record of a registration. */
interface PlacementRecord extends Placement {
  /** 3n, in the target's frame, which is all that the mean needs. */
  framed: Float64Array;
}

interface ShapeTask {
  shape: ShapeHandle;
  /** Names a `ReferenceShape`. */
  reference: string;
  controlVertices: number;
  /** Names the record to write. */
  out: string;
}

const registerWork = ({ controlVertices }: Pick<ShapeTask, "controlVertices">): number => 50 + controlVertices / 15;

export const describeStage: Stage<ShapeHandle, number[]> = {
  name: "describe",
  work: ({ vertices }) => 200 + vertices / 3000,
  async run(workspace, shape) {
    const descriptor = await workspace.describe(shape);
    return Array.from(descriptor.subarray(0, DESCRIPTOR_LENGTH), (value) => Number(value.toPrecision(5)));
  },
};

/** The template is the first reference. It is laid on itself as it is, since a match could take any of its symmetries. */
export const templateStage: Stage<Omit<ShapeTask, "controlVertices">, { controlVertices: number; quads: number }> = {
  name: "template",
  work: () => 50,
  async run(workspace, { shape, reference, out }) {
    const surface = await workspace.surface(shape);
    const { quads } = surface;
    const points = limitPoints(surface);
    await workspace.write(reference, { positions: points, quads, reach: SUPPLE_REACH } satisfies ReferenceShape);
    const framed = new RegistrationTarget(surface, false).enter(points);
    await workspace.write(out, { points, reflected: false, framed } satisfies PlacementRecord);
    return { controlVertices: points.length / 3, quads: quads.length / 4 };
  },
};

/** A shape with the record of its `Placement`, or without a shape, the record of a whole `Guide`. */
export interface GuideHandle {
  shape: ShapeHandle | null;
  record: string;
}

export interface MatchTask extends ShapeTask {
  guide: GuideHandle;
  search: Search;
}

/** A wasm memory is only freed by the collector, so the tasks of one workspace share a matcher. */
const matchers = new WeakMap<Workspace, Matcher>();

export const matchStage: Stage<MatchTask, Registered> = {
  name: "match",
  work: (task) => (task.search === "auto" || task.search === "never" ? 1000 : 550) + registerWork(task),
  async run(workspace, task) {
    const { shape, record } = task.guide;
    const guide: Guide = {
      ...(await workspace.read<Guide>(record)),
      ...(shape && { surface: await workspace.surface(shape), samples: await workspace.samples(shape) }),
    };
    const reference = new Reference(await workspace.read<ReferenceShape>(task.reference));
    const matcher = matchers.get(workspace) ?? new Matcher();
    matchers.set(workspace, matcher);
    const carried = carry(matcher, guide, await workspace.samples(task.shape), task.search, reference.net.links);
    const { points: _, ...match } = carried;
    return { ...match, ...(await registerFrom(workspace, task, reference, carried)) };
  },
};

export interface RefineTask extends ShapeTask {
  from: Registered;
}

export const refineStage: Stage<RefineTask, Registered> = {
  name: "register",
  work: registerWork,
  async run(workspace, task) {
    const reference = new Reference(await workspace.read<ReferenceShape>(task.reference));
    const start = await workspace.read<Placement>(task.from.placement);
    return { ...task.from, ...(await registerFrom(workspace, task, reference, start)) };
  },
};

async function registerFrom(
  workspace: Workspace,
  { shape, out }: ShapeTask,
  reference: Reference,
  { points, reflected }: Placement,
): Promise<Pick<Registered, "placement" | "reflected" | "distortion" | "articulation">> {
  const target = new RegistrationTarget(await workspace.surface(shape), reflected);
  const registered = register(reference, target, target.enter(points));
  const framed = registered.positions;
  await workspace.write(out, { points: target.leave(framed), reflected, framed } satisfies PlacementRecord);
  return {
    placement: out,
    reflected,
    distortion: reference.unbend(registered, SUPPLE_REACH).strain,
    articulation: reference.articulation(registered, PART_REACH),
  };
}

export interface MeanTask {
  reference: string;
  controlVertices: number;
  placements: string[];
  reach: number;
  out: string;
}

export const meanStage: Stage<MeanTask, null> = {
  name: "mean",
  work: ({ placements, controlVertices }) => 30 + placements.length * (3 + controlVertices / 500),
  async run(workspace, { reference: name, placements, reach, out }) {
    const shape = await workspace.read<ReferenceShape>(name);
    const reference = new Reference(shape);
    const sum = new Float64Array(shape.positions.length);
    for (const placement of placements) {
      const { framed } = await workspace.read<PlacementRecord>(placement);
      const { divergence } = reference.unbend(placeNet(reference.net, framed), reach);
      for (let k = 0; k < sum.length; k++) sum[k] += divergence[k] / placements.length;
    }
    await workspace.write(out, { positions: reference.mean(sum), quads: shape.quads, reach } satisfies ReferenceShape);
    return null;
  },
};

/** Makes a reference into a shape that can be matched from. */
export const guideStage: Stage<Omit<ShapeTask, "shape">, null> = {
  name: "guide",
  work: ({ controlVertices }) =>
    200 + spectrumCost(controlVertices, { eigenpairs: MOST_FUNCTIONS, basisLevel: 0 }).milliseconds,
  async run(workspace, { reference, out }) {
    const { positions, quads } = await workspace.read<ReferenceShape>(reference);
    // A limit surface lies inside its control mesh. Moving the control points out by as much nearly undoes that.
    const shrunk = limitPoints({ positions, quads });
    const surface: QuadMesh = { positions: positions.map((value, k) => 2 * value - shrunk[k]), quads };
    const samples = prepareMatching(surface, computeSpectrum(surface, { eigenpairs: MOST_FUNCTIONS }));
    await workspace.write(out, { surface, samples, points: limitPoints(surface), reflected: false } satisfies Guide);
    return null;
  },
};

/** A large input is measured on so many evenly spaced runs of its vertices. */
const MEASURED_RUNS = 16;
const RUN_LENGTH = 2048;

export const fitStage: Stage<RefineTask, Fitted> = {
  name: "fit",
  work: ({ controlVertices }) => 250 + controlVertices / 10,
  async run(workspace, { shape, reference, from, out }) {
    const { quads } = await workspace.read<ReferenceShape>(reference);
    const { framed, reflected } = await workspace.read<PlacementRecord>(from.placement);
    const target = new RegistrationTarget(await workspace.surface(shape), reflected);
    const { positions, ...measures } = fitTemplate({ positions: framed, quads }, target);
    await workspace.write(out, { positions, reflected } satisfies FittedShape);
    return { ...measures, distance: distanceFromInput({ positions, quads }, await measuredVertices(workspace, shape)) };
  },
};

/** Without those that have no place on the shape's own surface, such as a scan's outliers. */
async function measuredVertices(workspace: Workspace, shape: ShapeHandle): Promise<Float64Array> {
  const runs = shape.vertices <= MEASURED_RUNS * RUN_LENGTH ? 1 : MEASURED_RUNS;
  const kept: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = Math.floor((run * shape.vertices) / runs);
    const { positions, points } = await workspace.vertices(shape, start, (MEASURED_RUNS * RUN_LENGTH) / runs);
    for (let k = 0; k < positions.length; k++) if (points.faces[Math.floor(k / 3)] >= 0) kept.push(positions[k]);
  }
  return Float64Array.from(kept);
}
