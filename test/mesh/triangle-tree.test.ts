import fc from "fast-check";
import { expect, test } from "vitest";
import { TriangleTree } from "../../src/mesh/triangle-tree.ts";
import { cube, quadGrid, triangulated } from "../support/meshes.ts";

const point = fc.array(fc.double({ min: -3, max: 3, noNaN: true }), { minLength: 3, maxLength: 3 });

function holdsEverywhere(mesh, exact) {
  const tree = new TriangleTree(triangulated(mesh));
  fc.assert(
    fc.property(point, (p) => {
      expect(tree.distance(...p)).toBeCloseTo(exact(...p), 6);
    }),
    { seed: 1, numRuns: 300 },
  );
}

const beyond = (x) => Math.max(0, Math.abs(x) - 1);

test("the distance to a cube, from inside and out", () => {
  holdsEverywhere(cube(), (...p) => Math.hypot(...p.map(beyond)) || 1 - Math.max(...p.map(Math.abs)));
});

test("the distance to a finely divided square", () => {
  const square = quadGrid(23, 17, (u, v) => [2 * u - 1, 2 * v - 1, 0]);
  holdsEverywhere(square, (x, y, z) => Math.hypot(beyond(x), beyond(y), z));
});
