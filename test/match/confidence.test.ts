import { expect, test } from "vitest";
import { assessMap } from "../../src/match/confidence.ts";

const part = { cost: 0.066, rivalCost: 0.075, cycleErrors: [], faults: {}, part: "from" };

test("a near rival casts doubt on a part in pieces, and not on one that holds together", () => {
  expect(assessMap(part).warning).toBeNull();
  expect(assessMap({ ...part, isInPieces: true }).warning).toContain("a loose piece");
  expect(assessMap({ ...part, isInPieces: true, rivalCost: 0.09 }).warning).toBeNull();
});
