import fc from "fast-check";
import { determinant, Matrix, SingularValueDecomposition } from "ml-matrix";
import { expect, it } from "vitest";
import { nearestRotation } from "../../src/linalg/rotation.ts";

it("gives the rotation of Kabsch's method, at any scale and for flat or mirrored covariances", () => {
  const entries = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 9, maxLength: 9 });
  fc.assert(
    fc.property(entries, fc.constantFrom(1e-30, 1, 1e30), (values, scale) => {
      const rotation = new Float64Array(9);
      nearestRotation(
        Float64Array.from(values, (value) => value * scale),
        0,
        rotation,
      );
      const [R, C] = [Matrix.from1DArray(3, 3, rotation), Matrix.from1DArray(3, 3, values)];
      expect(R.transpose().mmul(R).sub(Matrix.eye(3)).norm()).toBeLessThan(1e-12);
      expect(determinant(R)).toBeCloseTo(1, 12);
      const [first, second, third] = new SingularValueDecomposition(C).diagonal;
      expect(R.transpose().mmul(C).trace()).toBeCloseTo(first + second + Math.sign(determinant(C)) * third, 9);
    }),
    { seed: 1, numRuns: 500 },
  );
});
