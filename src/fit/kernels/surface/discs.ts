/** Each sample stands for a disc in its tangent plane, which is the wider the larger its face. */
import { integerAt, vectorAt } from "../../../linalg/kernels/shared/arrays";
import { dot } from "../../../linalg/kernels/shared/vectors";
import { bound, setBound, visitLeaves } from "../../../mesh/kernels/search/box-tree";
import { sampleArea, sampleCount, sampleNormal, sampleTree } from "./places";

/** Over the root of the area element. Discs of this radius cover a face that is twice as long as it is wide. */
const RADIUS: f32 = 0.33;
/** What an offset within the disc counts for, since the surface curves away from it. */
const CURVING: f32 = 0.03;

let largestRadius: f32 = 0;
/** The search under way. */
let query = f32x4.splat(0);
let facing = f32x4.splat(0);
let wrongSide: f32 = 1;
let least: f32 = 0;
let nearest = -1;

/** Call when the samples have moved. */
export function measureDiscs(): void {
  let area: f32 = 0;
  for (let sample = 0; sample < sampleCount; sample++) area = max(area, sampleArea(sample));
  largestRadius = RADIUS * sqrt<f32>(area);
}

function visitDiscs(first: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    const offset = f32x4.sub(query, v128.and(vectorAt(first, lane), i32x4(-1, -1, -1, 0)));
    const squared = dot(offset, offset);
    if (!(squared < bound)) continue;
    const sample = integerAt(first, 4 * lane + 3);
    const height = abs(dot(offset, sampleNormal(sample)));
    if (!(height < least)) continue;
    const beside = sqrt<f32>(max<f32>(squared - height * height, 0));
    const beyond = max<f32>(beside - RADIUS * sqrt<f32>(sampleArea(sample)), 0);
    const cost = (height + beyond + CURVING * beside) * (dot(sampleNormal(sample), facing) < 0 ? wrongSide : 1);
    if (!(cost < least)) continue;
    least = cost;
    nearest = sample;
  }
}

/**
 * The sample whose disc is nearest to a point, or -1 if none is `within` reach.
 * @param wrongSideFactor a disc that faces against `outward` counts as so many times further
 */
export function findNearestDisc(point: v128, outward: v128, wrongSideFactor: f32, within: f32): i32 {
  query = point;
  facing = outward;
  wrongSide = wrongSideFactor;
  least = within;
  nearest = -1;
  setBound((within + largestRadius) * (within + largestRadius));
  visitLeaves(sampleTree, point, visitDiscs);
  return nearest;
}
