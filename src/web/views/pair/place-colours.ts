import { boundingBox } from "../../../mesh/measure.ts";

/** Oklab's a and b reach this far from grey, about the most that sRGB can show. */
const CHROMA = 0.17;
const LIGHTNESS = [0.56, 0.9];

/**
 * Colours places by where they lie in the box of `reference`: hue along its two longer sides and lightness along the
 * shortest, in Oklab (Ottosson 2020), so that like steps in space are like steps to the eye.
 * @returns sRGB from 0 to 1, three for each place; grey for NaN
 */
export function placeColours(places: Float32Array, reference: Float32Array): Float32Array {
  const { min, max } = boundingBox(reference);
  const axes = [0, 1, 2].sort((a, b) => max[b] - min[b] - (max[a] - min[a]));
  const colours = new Float32Array(places.length);
  for (let i = 0; i < places.length; i += 3) {
    const [long, middle, short] = axes.map((axis) => {
      const share = (places[i + axis] - min[axis]) / (max[axis] - min[axis]);
      return Number.isFinite(share) ? share : 0.5;
    });
    const lightness = LIGHTNESS[0] + (LIGHTNESS[1] - LIGHTNESS[0]) * short;
    colours.set(fromOklab(lightness, opponent(middle), opponent(long)), i);
  }
  return colours;
}

/** Steeper in the middle, where most of a shape lies. */
function opponent(share: number): number {
  return CHROMA * Math.sin(Math.PI * (share - 0.5));
}

function fromOklab(lightness: number, a: number, b: number): number[] {
  const l = (lightness + 0.39634 * a + 0.2158 * b) ** 3;
  const m = (lightness - 0.10556 * a - 0.06385 * b) ** 3;
  const s = (lightness - 0.08948 * a - 1.29149 * b) ** 3;
  const linear = [
    4.07674 * l - 3.30771 * m + 0.23097 * s,
    -1.26844 * l + 2.60976 * m - 0.34132 * s,
    -0.0042 * l - 0.70342 * m + 1.70761 * s,
  ];
  return linear.map((value) => Math.min(1, Math.max(0, value)) ** (1 / 2.2));
}
