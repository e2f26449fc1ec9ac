import type { Leg, SearchedPair } from "./pair-stages.ts";
import { compareText, type PairChoice } from "./pairs.ts";

const MOST_DETOURS = 3;
/** A leg that costs so many times more than the pair's own map is likelier to be wrong than that is. */
const WORST_LEG = 1.3;

interface ScoredLeg extends Leg {
  cost: number;
}

/**
 * For each pair, the best ways through a third shape: those whose worse leg costs least. Only costs and ids are
 * needed, so no map is loaded, and a new shape changes only the pairs for which it is among the best.
 */
export function chooseDetours(pairs: PairChoice[], searched: SearchedPair[]): [Leg, Leg][][] {
  const legs = new Map<number, Map<number, ScoredLeg>>();
  const link = (from: number, to: number, leg: ScoredLeg): void => {
    legs.set(from, (legs.get(from) ?? new Map()).set(to, leg));
  };
  pairs.forEach(({ from, to }, i) => {
    link(from, to, { ...searched[i], reversed: false });
    link(to, from, { ...searched[i], reversed: true });
  });
  return pairs.map(({ from, to }, i) => {
    const ways = [...(legs.get(from) ?? [])].flatMap(([third, first]) => {
      const second = legs.get(third)?.get(to);
      if (second === undefined) return [];
      const cost = Math.max(first.cost, second.cost);
      return cost <= WORST_LEG * searched[i].cost ? [{ first, second, cost }] : [];
    });
    ways.sort((a, b) => a.cost - b.cost || compareText(a.first.id + a.second.id, b.first.id + b.second.id));
    return ways.slice(0, MOST_DETOURS).map(({ first, second }) => [withoutCost(first), withoutCost(second)]);
  });
}

function withoutCost({ id, reversed }: ScoredLeg): Leg {
  return { id, reversed };
}
