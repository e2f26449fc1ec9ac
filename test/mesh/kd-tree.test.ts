import fc from "fast-check";
import { expect, test } from "vitest";
import { KdTree } from "../../src/mesh/kd-tree.ts";

test("the k nearest points are those of a full search, also among repeated points", () => {
  const point = fc.array(fc.integer({ min: -6, max: 6 }), { minLength: 3, maxLength: 3 });
  const cloud = fc.array(point, { maxLength: 300, size: "max" });
  const holds = fc.property(cloud, point, fc.integer({ min: 1, max: 20 }), fc.nat(12), (points, query, k, within) => {
    const squared = (p) => p.reduce((sum, c, axis) => sum + (c - query[axis]) ** 2, 0);
    const near = points.map(squared).filter((d) => d < within ** 2);
    const tree = new KdTree(points.flat());
    const count = tree.nearestK(...query, k, within);
    const expected = near.sort((a, b) => a - b).slice(0, k);
    expect([...tree.found.subarray(0, count)].map((i) => squared(points[i]))).toEqual(expected);
    expect([...tree.squaredDistances.subarray(0, count)]).toEqual(expected);
  });
  fc.assert(holds, { seed: 1 });
});
