import type { FinishedMap, RepairedMap } from "./matcher.ts";
import { costOf, type MapFaults } from "./score.ts";

export interface Confidence {
  /** From 0 to 1. */
  confidence: number;
  /** Says what is wrong when the confidence is low. */
  warning: string | null;
  parts: MapFaults & { strain: number; margin: number | null; cycleError: number | null };
}

const LOW_CONFIDENCE = 0.5;

export function assessMap(chosen: RepairedMap, { faults, warp }: Pick<FinishedMap, "faults" | "warp">): Confidence {
  const margin = chosen.rivalCost < Infinity ? 1 - chosen.cost / chosen.rivalCost : null;
  const parts = { ...faults, strain: warp.strain, margin, cycleError: chosen.cycleError };
  const confidence = 1 / (1 + costOf(faults) ** 4);
  return {
    confidence,
    warning: confidence < LOW_CONFIDENCE ? "Low confidence: the shapes differ by more than a pose." : null,
    parts,
  };
}
