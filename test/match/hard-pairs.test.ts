/** Parts, fused limbs and reflections, on shapes whose true correspondence is known. */
import { beforeAll, describe, expect, test } from "vitest";
import { movePoints } from "../../src/match/dense/dense-map.ts";
import { reverseFromImages, SampleVertices } from "../../src/match/dense/reverse-map.ts";
import { Matcher } from "../../src/match/matcher.ts";
import { describeAnalysed, finishMatch, pairOf } from "../../src/match/vertex-pair.ts";
import { distanceBetween, surfaceArea } from "../../src/mesh/measure.ts";
import { deformed, quadGrid } from "../support/meshes.ts";
import { doll, keepPart } from "./doll.ts";
import { analysed, fitted, moved } from "./shapes.ts";

const matcher = new Matcher();
const described = ({ mesh, rest }, scale = 1) => ({ ...describeAnalysed(fitted(moved(mesh, scale))), rest });
const atRest = doll();
const isKept = (x, y) => y + 0.4 * x > 1.05;
const whole = described(atRest);

function match(from, to, reflect) {
  const pair = pairOf(from, to);
  return finishMatch(matcher, [from, to], pair, matcher.repair(pair, matcher.search(pair, reflect), []));
}

/** As a query does it: from the map between vertices and the report alone. */
function reversed(from, to, { map, ...report }) {
  const nearest = new SampleVertices(from.samples);
  nearest.add(from.vertices);
  const sites = Array.from(nearest.vertices, (vertex) => to.vertices.nearest[map[vertex]] ?? -1);
  const { pair, start } = reverseFromImages(pairOf(from, to), sites, report);
  return finishMatch(matcher, [to, from], pair, { ...report, ...start }).map;
}

/** The mean straight distance at rest, over the vertices that have an image. */
function miss(from, to, map, size = Math.sqrt(surfaceArea(atRest.mesh))) {
  const landed = [...map.keys()].filter((i) => map[i] >= 0);
  return landed.reduce((sum, i) => sum + distanceBetween(from.rest, i, to.rest, map[i]), 0) / landed.length / size;
}

describe("a part in another pose and other units", () => {
  const cut = keepPart(doll({ leftArm: -35, rightForearm: -50 }), isKept);
  const part = described(cut, 1000);
  const found = {};
  beforeAll(() => void Object.assign(found, match(whole, part)));

  test("is found from the whole, which maps to -1 where the part has nothing", () => {
    expect(found).toMatchObject({ part: "to", reflected: false, warning: null });
    expect(found.coverage.to).toBe(1);
    expect(found.coverage.from).toBeCloseTo(surfaceArea(cut.mesh) / surfaceArea(atRest.mesh), 1);
    expect(miss(whole, part, found.map)).toBeLessThan(0.012);
    const { rest } = whole;
    const vertices = [...found.map.keys()];
    expect(vertices.filter((i) => isKept(rest[3 * i], rest[3 * i + 1] - 0.1) && found.map[i] < 0)).toEqual([]);
    expect(vertices.filter((i) => !isKept(rest[3 * i], rest[3 * i + 1] + 0.12) && found.map[i] >= 0)).toEqual([]);
  });

  test("lands on the whole with every vertex when the map is run backwards", () => {
    const map = reversed(whole, part, found);
    expect(map).not.toContain(-1);
    expect(miss(part, whole, map)).toBeLessThan(0.012);
  });
});

test("a part that was saved inside out is found all the same", () => {
  const { mesh, rest } = keepPart(atRest, (x, y) => !isKept(x, y));
  const part = described({ mesh: { ...mesh, triangles: mesh.triangles.toReversed() }, rest });
  const { map, warning } = match(part, whole);
  expect(miss(part, whole, map)).toBeLessThan(0.012);
  expect(warning).toBeNull();
});

test("hands that have fused with the hips stay hands", () => {
  const fused = described(doll({ leftArm: 52, leftForearm: 95, rightArm: 60, rightForearm: 70 }));
  const found = match(fused, whole);
  expect(found).toMatchObject({ fused: "from", part: null, coverage: { from: 1, to: 1 }, reflected: false });
  expect(found.map).not.toContain(-1);
  expect(miss(fused, whole, found.map)).toBeLessThan(0.02);
});

test("an arm that has sunk into the trunk along its length is still found", () => {
  const fused = described(doll({ leftArm: 84, leftForearm: 25, rightArm: 70, rightForearm: 75 }));
  const found = match(fused, whole);
  expect(found.fused).toBe("from");
  expect(miss(fused, whole, found.map)).toBeLessThan(0.034);
});

test("a symmetric body is not reflected, though its mirror image has the very same pose", () => {
  const [left, right] = [
    { leftArm: -50, leftForearm: -50 },
    { rightArm: -50, rightForearm: -50 },
  ].map((pose) => described(doll(pose)));
  expect(matcher.searchWhole(pairOf(left, right)).further).toBeUndefined();
  const { map, reflected } = match(left, right);
  expect(reflected).toBe(false);
  expect(miss(left, right, map)).toBeLessThan(0.02);
});

describe("a left and a right crown", () => {
  const CUSPS = [
    [0.25, 0.25, 0.3],
    [0.7, 0.3, 0.18],
    [0.35, 0.72, 0.12],
    [0.85, 0.8, 0.25],
    [0.55, 0.5, -0.12],
  ];
  const crown = (height) =>
    quadGrid(20, 20, (u, v) => {
      const cusps = CUSPS.reduce((sum, [a, b, top]) => sum + top * Math.exp(-60 * ((u - a) ** 2 + (v - b) ** 2)), 0);
      return [1.3 * u + 0.25 * v, v * (1 + 0.2 * u), height * cusps];
    });
  const mirrored = (mesh) => ({
    ...deformed(mesh, (x, y, z) => [-x, y, z]),
    quads: mesh.quads.map((_, i) => mesh.quads[i ^ 3]),
  });
  const shapes = {};
  beforeAll(() => {
    const [left, right] = [analysed(crown(1)), analysed(mirrored(crown(1.15)))];
    shapes.left = { ...describeAnalysed(left), rest: left.positions };
    shapes.right = { ...describeAnalysed(right), rest: deformed(right, (x, y, z) => [-x, y, z / 1.15]).positions };
  });

  test("map to each other through a reflection, either way", () => {
    const { left, right } = shapes;
    const found = match(left, right);
    expect(found).toMatchObject({ reflected: true, warning: null, part: null });
    expect(miss(left, right, found.map, 1.3)).toBeLessThan(0.015);
    expect(miss(right, left, reversed(left, right, found), 1.3)).toBeLessThan(0.015);

    const pair = pairOf(left, right);
    const points = movePoints(pair, matcher.finish(pair, matcher.searchHand(pair, true)).warp, left.vertices);
    const unmirrored = deformed({ positions: points }, (x, y, z) => [-x, y, z / 1.15]).positions;
    expect(miss(left, { rest: unmirrored }, Int32Array.from(found.map.keys()), 1.3)).toBeLessThan(0.02);
  });

  test("are not reflected if the caller says never", () => {
    expect(matcher.search(pairOf(shapes.left, shapes.right), "never").reflected).toBe(false);
  });

  test("a wrong hand is mended through a third shape", () => {
    const pair = pairOf(shapes.left, shapes.right);
    const same = Int32Array.from(Array(1000).keys());
    const way = [{ map: { forward: same, backward: same } }, matcher.searchHand(pair, true)];
    expect(matcher.repair(pair, matcher.searchHand(pair, false), [way])).toMatchObject({
      repaired: true,
      reflected: true,
    });
  });
});
