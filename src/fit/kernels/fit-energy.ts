/** The fit's energy (the paper's equation 1, with tethers and folds), and the terms of its majoriser. */
import { floatAt, integerAt, setFloat, vectorAt } from "../../linalg/kernels/shared/arrays";
import { dot, scaled } from "../../linalg/kernels/shared/vectors";
import { FACE_SAMPLES, TANGENT_STRIDE } from "./layout";
import { evaluate, locate, tangentU, tangentV } from "./surface/patches";
import { contacts, faces, normals, sampleCount, sampleNormal, sampleUv, squares, uv } from "./surface/places";
import { steepenPenalties, sumPenalties, usePenalty } from "./terms/penalty";
import { addFolds, cellOf, integrateFace, loadDistance, loadTangent } from "./terms/quadrature";
import { addAtPosition, addAtTangent } from "./terms/right-side";
import { foldEnergy, tetherResiduals, tieSamples, useFolds, useTethers } from "./terms/tethers";

/** The robust terms are numbered: one for each point, one for each sample, then two for each point that has tangent terms. */
let pointCount = 0;
let tangentCount = 0;
let weights: usize = 0;
let majorisers: usize = 0;
/** The product of the point's normal with a tangent, for each tangent term. */
let tilts: usize = 0;
let foldWeight: f32 = 0;
let strayDistance: f32 = 1;
let strayBoost: f32 = 0;
let secondOrder = false;
let tangentsInMatrix = false;

/** The footpoints' `squares`, `weightList` and `majoriserList` have an entry for each term, padded to fours. */
export function bindFitTerms(
  points: i32,
  tangents: i32,
  weightList: usize,
  majoriserList: usize,
  tiltList: usize,
): void {
  pointCount = points;
  tangentCount = tangents;
  weights = weightList;
  majorisers = majoriserList;
  tilts = tiltList;
}

/** Call once the target's points are in place. */
export function bindTethers(
  tree: usize,
  radii: usize,
  oriented: bool,
  slack: f32,
  anchors: usize,
  residuals: usize,
  areas: usize,
): void {
  useFolds(areas);
  useTethers(pointCount, tree, radii, oriented, slack, anchors, residuals);
}

export function setFitModel(exponent: f32, floor: f32, curved: bool, withTangents: bool, sampleFoldWeight: f32): void {
  usePenalty(exponent, floor);
  secondOrder = curved;
  tangentsInMatrix = withTangents;
  foldWeight = sampleFoldWeight;
}

/** A tether that is much longer than `distance` counts 1 + `boost` times. */
export function setStrayPenalty(distance: f32, boost: f32): void {
  strayDistance = distance;
  strayBoost = boost;
}

/** The paper's equation 2. */
function measureTilts(): void {
  const first = pointCount + sampleCount;
  for (let term = 0, point = 0; term < tangentCount; term += 2, point += TANGENT_STRIDE) {
    inline.always(evaluate(integerAt(faces, point), floatAt(uv, 2 * point), floatAt(uv, 2 * point + 1)));
    for (let isAlongV = 0; isAlongV < 2; isAlongV++) {
      const tilt = dot(vectorAt(normals, point), isAlongV ? tangentV : tangentU);
      setFloat(tilts, term + isAlongV, tilt);
      setFloat(squares, first + term + isAlongV, tilt * tilt);
    }
  }
}

/** All but the regulariser, for footpoints and samples that are up to date. It renews anchors, and the majoriser's weights. */
export function fitEnergy(): f64 {
  tieSamples(squares + 4 * pointCount);
  measureTilts();
  const terms = (pointCount + sampleCount + tangentCount + 3) & ~3;
  const robust = sumPenalties(terms, squares, weights, majorisers);
  const stray = steepenPenalties(pointCount, pointCount + sampleCount, squares, majorisers, strayDistance, strayBoost);
  return robust + stray + <f64>foldWeight * foldEnergy();
}

function addPointTerms(): void {
  for (let point = 0; point < pointCount; point++) {
    const face = integerAt(faces, point);
    const u = floatAt(uv, 2 * point);
    const v = floatAt(uv, 2 * point + 1);
    const residual = vectorAt(contacts, 2 * point);
    const weight = floatAt(majorisers, point);
    inline.always(locate(face, u, v));
    inline.always(addAtPosition(scaled(residual, weight)));
    inline.always(
      loadDistance(face, cellOf(u, v), residual, floatAt(squares, point), vectorAt(contacts, 2 * point + 1), weight),
    );
    if (tangentCount > 0 && point % TANGENT_STRIDE === 0) addTangentTerms(point, face);
  }
}

function addTangentTerms(point: i32, face: i32): void {
  const normal = vectorAt(normals, point);
  for (let isAlongV = 0; isAlongV < 2; isAlongV++) {
    const term = 2 * (point / TANGENT_STRIDE) + isAlongV;
    const weight = floatAt(majorisers, pointCount + sampleCount + term);
    addAtTangent(isAlongV, scaled(normal, -weight * floatAt(tilts, term)));
    if (tangentsInMatrix) loadTangent(face, isAlongV, normal, weight);
  }
}

function addTetherTerms(): void {
  for (let sample = 0; sample < sampleCount; sample++) {
    const squared = floatAt(squares, pointCount + sample);
    if (squared === 0) continue;
    const face = sample / FACE_SAMPLES;
    const residual = vectorAt(tetherResiduals, sample);
    const weight = floatAt(majorisers, pointCount + sample);
    locate(face, floatAt(sampleUv, 2 * sample), floatAt(sampleUv, 2 * sample + 1));
    addAtPosition(scaled(residual, weight));
    loadDistance(face, sample % FACE_SAMPLES, residual, squared, sampleNormal(sample), weight);
  }
}

/** Adds the majoriser at the last `fitEnergy` to the normal equations (the paper's equation 11). */
export function assembleFitTerms(damping: f32): void {
  addPointTerms();
  addTetherTerms();
  for (let face = 0; face < sampleCount / FACE_SAMPLES; face++) {
    integrateFace(face, damping, secondOrder, tangentsInMatrix);
    addFolds(face, foldWeight);
  }
}
