/** Which registrations to build on, which to try again, and which shapes to leave out. */
import { InputError } from "../../errors.ts";
import { counted } from "../../formats/limits.ts";
import type { Fitted, Registered } from "../register/stages.ts";

export const FEWEST_SHAPES = 3;

/** Below this coverage a shape is a part of the template, or the template a part of it. */
const LEAST_COVERAGE = 0.88;
/** A registration is in doubt if its distortion is so many times the median, and above a floor. */
const DOUBTFUL_RATIO = 1.2;
const LEAST_DOUBTFUL = 0.15;
export const LOW_CONFIDENCE = 0.5;
/** Below this a shape is of another kind. From a cat, people have 0.1 to 0.3; from a typical molar, others over 0.45. */
const LEAST_LIKENESS = 0.35;
/** A shape is left out beyond so many times the median. Among 57 molars of many genera the worst has 1.5 times. */
const LIMIT_RATIO = 1.7;
const LEAST_LIMIT = 0.4;
const MOST_LIMIT = 0.75;
/** Between skulls, whose thin sheets and handles differ, up to a tenth is folded. */
const MOST_FOLDED = 0.2;
/** A later match must lower the distortion by this factor. */
const GAIN = 0.97;
/**
 * To change the hand it must do so by this factor, and by this margin more. A symmetric cat in a mirrored pose gained
 * 0.86 by chance, and most molars gain 0.5 to 0.7.
 */
const REFLECTION_GAIN = 0.75;
const REFLECTION_MARGIN = 0.02;
const MOST_NAMES_SHOWN = 8;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function isPartial({ coverage }: Registered): boolean {
  return Math.min(coverage.from, coverage.to) < LEAST_COVERAGE;
}

/** Whether it is whole, and of the template's kind. A mean of two kinds would lie near enough to both to hide that. */
function isPlausible(one: Registered): boolean {
  return !isPartial(one) && one.likeness >= LEAST_LIKENESS;
}

export function typicalDistortion(all: Registered[]): number {
  return median(all.filter(isPlausible).map(({ distortion }) => distortion)) ?? 0;
}

/** Whether the mean may be made from it, and other shapes matched through it. */
export function isSound(one: Registered, typical: number): boolean {
  return isPlausible(one) && one.distortion <= Math.max(LEAST_DOUBTFUL, DOUBTFUL_RATIO * typical);
}

export function isDoubtful(one: Registered, typical: number): boolean {
  return !isSound(one, typical) || one.confidence < LOW_CONFIDENCE;
}

/**
 * Whether another hand must win by much. Not if the first match failed. Nor if the shapes are known to have a hand, and
 * that match was a close call or most others chose the other one.
 */
function isHandSettled(first: Registered, others: Registered[]): boolean {
  if (!isPlausible(first)) return false;
  if (!first.triedBothHands) return true;
  const votes = [first, ...others].filter(({ triedBothHands }) => triedBothHands);
  const against = votes.filter(({ reflected }) => reflected !== first.reflected);
  return first.confidence >= LOW_CONFIDENCE && 2 * against.length <= votes.length;
}

/** The first, unless another is clearly less distorted. Other matches that end as well lend it their confidence. */
export function bestOf<Candidate extends Registered>([first, ...others]: Candidate[]): Candidate {
  const isSettled = isHandSettled(first, others);
  const cost = (one: Candidate): number => {
    if (one.reflected !== first.reflected && isSettled) return (one.distortion + REFLECTION_MARGIN) / REFLECTION_GAIN;
    return one === first ? one.distortion : one.distortion / GAIN;
  };
  const best = others.reduce((leader, other) => (cost(other) < cost(leader) ? other : leader), first);
  const agreeing = [first, ...others].filter(
    ({ reflected, distortion }) => reflected === best.reflected && GAIN * distortion <= best.distortion,
  );
  const [confidence, likeness] = (["confidence", "likeness"] as const).map((key) =>
    Math.max(...agreeing.map((one) => one[key])),
  );
  return { ...best, confidence, likeness };
}

/** Why a shape does not count in the statistics, or null if it does. */
export function reasonToLeaveOut(shape: Registered & Fitted, typical: number): string | null {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const { coverage, distortion, foldedShare, covered } = shape;
  if (coverage.from < LEAST_COVERAGE) return `It is partial: it has only ${percent(coverage.from)} of the template.`;
  if (distortion > Math.min(MOST_LIMIT, Math.max(LEAST_LIMIT, LIMIT_RATIO * typical)) && !isPartial(shape)) {
    const figures = `its distortion is ${distortion.toFixed(2)}, where ${typical.toFixed(2)} is typical`;
    return `It is badly matched, or of another kind: ${figures}.`;
  }
  if (shape.likeness < LEAST_LIKENESS && !isPartial(shape)) {
    return `It is badly matched, or of another kind: its best match has a confidence of ${shape.confidence.toFixed(2)}.`;
  }
  const shared = Math.min(coverage.to, covered);
  if (shared < LEAST_COVERAGE) return `It has parts that the template lacks: only ${percent(shared)} of it is covered.`;
  if (foldedShare > MOST_FOLDED) return `It is badly matched: ${percent(foldedShare)} of the fitted surface is folded.`;
  return null;
}

export function listNames(names: string[]): string {
  const more = names.length - MOST_NAMES_SHOWN;
  return names.slice(0, MOST_NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** The statistics of what is left would describe no collection that the user has in mind. */
export function checkEnoughAlike(shapes: { name: string; reason: string | null }[], template: string): void {
  const leftOut = shapes.filter(({ reason }) => reason !== null);
  const kept = shapes.length - leftOut.length;
  if (kept >= FEWEST_SHAPES && kept > leftOut.length) return;
  throw new InputError(
    "unlike-shapes",
    `The shapes are not of one kind, or too many are partial: only ${kept} of ${counted(shapes.length, "shape")} ` +
      `fit the template ${template}, and an atlas needs over half of them and at least ${FEWEST_SHAPES}. ` +
      `These do not: ${listNames(leftOut.map(({ name }) => name))}. For ${leftOut[0].name}: ${leftOut[0].reason} ` +
      "Make an atlas for each kind, or choose another template.",
  );
}
