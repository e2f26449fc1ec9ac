/** Colour maps whose lightness changes evenly, and the ranges of values that they span. */
const STOPS = {
  /** Viridis (van der Walt and Smith 2015). */
  sequential: "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
  /** Their magma from its light end, so that no error looks like a bare surface. */
  heat: "fcfdbf fec287 fb8761 e55064 b5367a 812581 4f127b 1c1044",
  /** Cool to warm (Moreland 2009). */
  diverging: "3b4cc0 6282ea 8db0fe b8d0f9 dddddd f5c4ad f49a7b de604d b40426",
} as const;

export type ColourMap = keyof typeof STOPS;

export interface ColourScale {
  map: ColourMap;
  low: number;
  high: number;
  /** Some values lie beyond the range, and take the colour of its end. */
  isClipped?: boolean;
  /** The distance between level lines, if there are any. */
  levels?: number;
}

export const TABLE_SIZE = 256;
const MOST_SAMPLES = 20_000;

export function colourStops(map: ColourMap): string[] {
  return STOPS[map].split(" ").map((stop) => `#${stop}`);
}

/** TABLE_SIZE colours, as sRGB bytes with alpha. */
export function colourTable(map: ColourMap): Uint8Array {
  const stops = colourStops(map).map((stop) => Number.parseInt(stop.slice(1), 16));
  return Uint8Array.from({ length: 4 * TABLE_SIZE }, (_, i) => {
    if (i % 4 === 3) return 255;
    const place = ((i >> 2) / (TABLE_SIZE - 1)) * (stops.length - 1);
    const [below, above] = [Math.floor(place), Math.ceil(place)].map((k) => (stops[k] >> (16 - 8 * (i % 4))) & 255);
    return Math.round(below + (place % 1) * (above - below));
  });
}

/**
 * A scale from zero, or round zero if it diverges, that covers the given share of the finite values. Less than all
 * keeps a few extreme ones from washing out the rest.
 */
export function scaleFor(values: ArrayLike<number>, map: ColourMap, share: number): ColourScale {
  const step = share < 1 ? Math.ceil(values.length / MOST_SAMPLES) : 1;
  const sample = Float32Array.from({ length: Math.ceil(values.length / step) }, (_, i) => Math.abs(values[i * step]));
  const sizes = sample.filter(Number.isFinite).sort();
  const largest = sizes.at(-1) ?? 0;
  const high = sizes[Math.floor(share * (sizes.length - 1))] || largest || 1;
  return { map, low: map === "diverging" ? -high : 0, high, isClipped: largest > high };
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `step`. */
export function roundStep(step: number): number {
  const power = 10 ** Math.floor(Math.log10(step));
  return power * ([1, 2, 5].find((factor) => factor * power >= step) ?? 10);
}
