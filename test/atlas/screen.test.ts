import { expect, it } from "vitest";
import { Registrar } from "../../src/atlas/collection/registrar.ts";
import { bestOf, isSound, reasonToLeaveOut, typicalDistortion } from "../../src/atlas/collection/screen.ts";

const member = (distortion, likeness, more = {}) => ({
  ...{ distortion, likeness, confidence: likeness, coverage: { from: 1, to: 1 }, reflected: false, through: null },
  ...{ foldedShare: 0, covered: 1, ...more },
});

it("builds on no shape of a second kind, even where those are half of the collection", () => {
  const members = [
    member(0, 1),
    member(0.35, 1),
    member(0.4, 0.98),
    member(0.9, 0.1),
    member(0.85, 0.1),
    member(0.55, 0.2),
  ];
  const typical = typicalDistortion(members);
  expect(typical).toBe(0.35);
  expect(members.map((one) => isSound(one, typical))).toEqual([true, true, true, false, false, false]);
  expect(members.map((one) => reasonToLeaveOut(one, typical) === null)).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
});

it("takes a match through a neighbour where that is less distorted, and trusts it no more than the neighbour", async () => {
  const members = [member(0.2, 0.6), member(0.7, 0.2)];
  const registrar = new Registrar(async () => [member(0.3, 0.99)], [{}, {}], 100, "auto");
  const improved = await registrar.improve({ name: "rematch" }, "mean", members, [{ shape: 1, through: 0 }]);
  expect(improved[1]).toMatchObject({ distortion: 0.3, through: 0, confidence: 0.6, likeness: 0.6 });
});

it("changes a shape's hand only for a clear gain", () => {
  const mirrored = (distortion) => member(distortion, 1, { reflected: true });
  expect(bestOf([member(0.35, 1), mirrored(0.3)]).reflected).toBe(false);
  expect(bestOf([member(0.62, 0.2), mirrored(0.5)]).reflected).toBe(true);
  expect(bestOf([member(0.6, 1), mirrored(0.4)]).reflected).toBe(true);
});

it("gives up a hand that was a close call, or that most other matches speak against", () => {
  const tooth = (distortion, confidence, reflected) =>
    member(distortion, confidence, { reflected, likeness: 0.95, triedBothHands: true });
  expect(bestOf([tooth(0.5, 0.41, false), tooth(0.44, 0.9, true)]).reflected).toBe(true);
  expect(bestOf([tooth(0.5, 0.7, false), tooth(0.44, 0.9, true)]).reflected).toBe(false);
  expect(bestOf([tooth(0.5, 0.7, false), tooth(0.44, 0.9, true), tooth(0.45, 0.8, true)]).reflected).toBe(true);
  const symmetric = member(0.35, 0.41, { likeness: 0.95, triedBothHands: false });
  expect(bestOf([symmetric, { ...symmetric, distortion: 0.3, reflected: true }]).reflected).toBe(false);
});
