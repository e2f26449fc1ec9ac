/**
 * The functional map that the paper uses (Ovsjanikov et al. 2012): it preserves wave kernel signatures and commutes
 * with the Laplacians. Signatures cannot tell left from right, but the cross products of their gradients can, as in
 * the orientation term of Ren et al. 2018.
 */
import { Matrix, solve } from "ml-matrix";
import { type MatchShape, MOST_FUNCTIONS } from "../describe/match-shape.ts";
import { COARSE, FINE } from "../describe/sampling.ts";
import { tangentGradients } from "../describe/tangents.ts";
import type { ZoomOut } from "../refine/zoom-out.ts";
import type { SampleMap } from "../sample-map.ts";

const SIZE = 10;
const COMMUTATIVITY = 0.3;
/** Keeps the system solvable where the signatures say nothing, as on a sphere. */
const RIDGE = 1e-4;

export function descriptorStart(zoomOut: ZoomOut): SampleMap {
  const { from, to } = zoomOut.pair;
  const size = Math.min(SIZE, zoomOut.functionCount);
  const source = descriptorCoefficients(from, size);
  const target = descriptorCoefficients(to, size);
  const gram = target.transpose().mmul(target);
  const moments = target.transpose().mmul(source);
  const scale = from.eigenvalues[size - 1] + to.eigenvalues[size - 1] || 1;
  for (let row = 0; row < size; row++) {
    const penalties = Array.from(to.eigenvalues.subarray(0, size), (value) => {
      return RIDGE + COMMUTATIVITY * ((4 * (from.eigenvalues[row] - value)) / scale) ** 2;
    });
    const solution = solve(Matrix.diag(penalties).add(gram), moments.getColumnVector(row));
    zoomOut.matrix.set(solution.to1DArray(), row * MOST_FUNCTIONS);
  }
  zoomOut.embed(size, COARSE);
  return zoomOut.search.find();
}

/** A row of coefficients for each signature, and for the sine of the angle between each two of their gradients. */
function descriptorCoefficients(shape: MatchShape, size: number): Matrix {
  const count = shape.signatures.length / FINE;
  const gradients = tangentGradients(shape, shape.levels[FINE].graph, shape.signatures, count);
  const rows: number[][] = [];
  for (let a = 0; a < count; a++) {
    rows.push(project(shape, size, (sample) => shape.signatures[sample * count + a]));
    for (let b = a - 2; b >= 0; b -= 2) rows.push(project(shape, size, (sample) => sine(gradients, a, b, sample)));
  }
  return new Matrix(rows);
}

function sine(gradients: Float32Array, a: number, b: number, sample: number): number {
  const first = 2 * FINE * a + sample;
  const second = 2 * FINE * b + sample;
  const cross = gradients[first] * gradients[second + FINE] - gradients[first + FINE] * gradients[second];
  const dot = gradients[first] * gradients[second] + gradients[first + FINE] * gradients[second + FINE];
  return cross / (Math.sqrt(cross * cross + dot * dot) || 1);
}

function project({ levels, eigenfunctions }: MatchShape, size: number, valueAt: (sample: number) => number): number[] {
  const { weights } = levels[FINE];
  const coefficients = new Float64Array(size);
  for (let sample = 0; sample < FINE; sample++) {
    const value = weights[sample] * valueAt(sample);
    for (let f = 0; f < size; f++) coefficients[f] += value * eigenfunctions[sample * MOST_FUNCTIONS + f];
  }
  return [...coefficients];
}
