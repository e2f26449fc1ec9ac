import { expect, test } from "vitest";
import { assessMap } from "../../src/match/confidence.ts";

const part = { cost: 0.066, rivalCost: 0.075, cycleErrors: [], faults: {}, part: "from" };

test("a near rival casts doubt on a part in pieces, and not on one that holds together", () => {
  expect(assessMap(part).warning).toBeNull();
  expect(assessMap({ ...part, isInPieces: true }).warning).toContain("a loose piece");
  expect(assessMap({ ...part, isInPieces: true, rivalCost: 0.09 }).warning).toBeNull();
});

test("a rival within a tenth of the cost casts doubt on a part, and not on a whole shape", () => {
  const near = { ...part, cost: 0.12, rivalCost: 0.131 };
  expect(assessMap(near).warning).toContain("another place");
  expect(assessMap({ ...near, part: undefined }).warning).toBeNull();
});
