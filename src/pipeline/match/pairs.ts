/** Which shapes of a dataset are matched. The choice depends on names and spectra, never on the order of the list. */
import * as z from "zod";
import { InputError } from "../../errors.ts";
import type { Landmark } from "../../match/landmarks.ts";
import { spectralDistance } from "../../spectral/descriptor.ts";

/** More would not fit one Workflow instance's steps and subrequests. */
export const MOST_PAIRS = 12_000;

export const requestedPairSchema = z.strictObject({
  from: z.string().min(1),
  to: z.string().min(1),
  landmarks: z
    .array(z.tuple([z.int().min(0), z.int().min(0)]))
    .max(200)
    .optional()
    .describe("Vertices that are known to correspond: [vertex of from, vertex of to], 0-based"),
});

export type RequestedPair = z.infer<typeof requestedPairSchema>;

export interface PairChoice {
  /** Indices into the list of shapes. */
  from: number;
  to: number;
  landmarks?: Landmark[];
}

export interface NamedSpectrum {
  name: string;
  /** From `spectralDescriptor`. */
  descriptor: ArrayLike<number>;
}

/**
 * Each unordered pair once, sorted by name. It runs from the lower name to the higher, unless it was requested.
 *
 * @param match all, class, nearest:K or none
 * @param requested matched whatever `match` says
 */
export function selectPairs(shapes: NamedSpectrum[], match: string, requested: RequestedPair[] = []): PairChoice[] {
  const byName = (a: number, b: number): number => compareText(shapes[a].name, shapes[b].name);
  const pairs = new Map<number, PairChoice>();
  const add = (pair: PairChoice): void => {
    pairs.set(Math.min(pair.from, pair.to) * shapes.length + Math.max(pair.from, pair.to), pair);
    if (pairs.size <= MOST_PAIRS) return;
    throw new InputError(
      "too-many-pairs",
      `"${match}" gives over ${MOST_PAIRS} pairs. Use nearest:K with a smaller K.`,
    );
  };
  for (const [a, b] of partners(shapes, match)) add(byName(a, b) < 0 ? { from: a, to: b } : { from: b, to: a });
  for (const pair of requested) add(resolve(shapes, pair));
  return [...pairs.values()].sort((a, b) => byName(a.from, b.from) || byName(a.to, b.to));
}

/** By code unit, which no locale alters. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function* partners(shapes: NamedSpectrum[], match: string): Generator<[number, number]> {
  if (match === "none") return;
  const classes = shapes.map(({ name }) => (match === "class" ? name.replace(/(?<!\d)\d+$/, "") : ""));
  for (let a = 0; a < shapes.length; a++) {
    if (match.startsWith("nearest:")) {
      for (const b of nearest(shapes, a, Number(match.slice("nearest:".length)))) yield [a, b];
    } else {
      for (let b = 0; b < a; b++) if (classes[a] === classes[b]) yield [a, b];
    }
  }
}

function nearest(shapes: NamedSpectrum[], index: number, count: number): number[] {
  const distances = shapes.map(({ descriptor }) => spectralDistance(shapes[index].descriptor, descriptor));
  return [...shapes.keys()]
    .filter((other) => other !== index)
    .sort((a, b) => distances[a] - distances[b] || compareText(shapes[a].name, shapes[b].name))
    .slice(0, count);
}

function resolve(shapes: NamedSpectrum[], { from, to, landmarks }: RequestedPair): PairChoice {
  const indexOf = (name: string): number => {
    const index = shapes.findIndex((shape) => shape.name === name);
    if (index < 0) throw new InputError("unknown-shape", `there is no finished shape named ${JSON.stringify(name)}.`);
    return index;
  };
  if (from === to) throw new InputError("invalid-pair", `${JSON.stringify(from)} cannot be matched with itself.`);
  return { from: indexOf(from), to: indexOf(to), ...(landmarks?.length ? { landmarks } : {}) };
}
