import { InputError } from "../errors.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { signatureField } from "./eigenfunctions.ts";
import type { Field } from "./field.ts";
import { requireCount, type Spectrum } from "./spectrum.ts";

export interface SignatureOptions {
  /** How many times or energies to spread over what the spectrum resolves. */
  count?: number;
  /** The times or energies themselves. Give the same ones to compare shapes in absolute terms. */
  scales?: ArrayLike<number>;
}

export interface Signature extends Field {
  /** The time, or the energy (the logarithm of an eigenvalue), of each column. */
  readonly scales: Float64Array;
}

export const SIGNATURE_COLUMNS = 100;
/** The deviation of a wave kernel's band, as a share of the spectrum's logarithmic range. */
const BANDWIDTH = 0.07;
/** The shortest time damps the last eigenfunction by 10^4, and the longest does that to the first. */
const DAMPING = 4 * Math.LN10;

/** Σ exp(-λ t) φ², the heat that stays at a point after time t (Sun, Ovsjanikov and Guibas 2009). */
export function heatKernelField(surface: QuadMesh, spectrum: Spectrum, options: SignatureOptions = {}): Signature {
  const [low, high] = energyRange(spectrum);
  const scales = chooseScales(options, (share: number): number => DAMPING * Math.exp(share * (high - low) - high));
  if (scales.some((time: number): boolean => time < 0)) throw new InputError("invalid-option", "a time is negative");
  return signature(surface, spectrum, scales, (time: number): Float64Array => {
    return spectrum.values.map((value: number): number => Math.exp(-value * time));
  });
}

/** The mean of φ² in a band of energies, which integrates to one (Aubry, Schlickewei and Cremers 2011). */
export function waveKernelField(surface: QuadMesh, spectrum: Spectrum, options: SignatureOptions = {}): Signature {
  const [low, high] = energyRange(spectrum);
  const deviation = Math.max(BANDWIDTH * (high - low), 1e-3);
  const inset = (share: number): number => 2 * BANDWIDTH + share * (1 - 4 * BANDWIDTH);
  const scales = chooseScales(options, (share: number): number => low + inset(share) * (high - low));
  return signature(surface, spectrum, scales, (energy: number): Float64Array => {
    const exponents = spectrum.values.map((value: number): number => ((energy - Math.log(value)) / deviation) ** 2 / 2);
    const least = Math.min(...exponents);
    const band = exponents.map((exponent: number): number => Math.exp(least - exponent));
    const total = band.reduce((sum: number, weight: number): number => sum + weight);
    return band.map((weight: number): number => weight / total);
  });
}

/** The logarithms of the first and last eigenvalues that are not zero. */
function energyRange({ values }: Spectrum): [number, number] {
  const first = values.find((value: number): boolean => value > 0);
  if (first === undefined) {
    throw new InputError("too-few-eigenpairs", "a signature needs more eigenpairs than the surface has components");
  }
  return [Math.log(first), Math.log(values[values.length - 1])];
}

function chooseScales(
  { count = SIGNATURE_COLUMNS, scales }: SignatureOptions,
  at: (share: number) => number,
): Float64Array {
  requireCount("the number of columns", scales?.length ?? count);
  const chosen = scales
    ? Float64Array.from(scales)
    : new Float64Array(count).map((_: number, i: number): number => at(count > 1 ? i / (count - 1) : 0.5));
  if (!chosen.every(Number.isFinite)) throw new InputError("invalid-option", "times and energies must be finite");
  return chosen;
}

function signature(
  surface: QuadMesh,
  spectrum: Spectrum,
  scales: Float64Array,
  filterAt: (scale: number) => Float64Array,
): Signature {
  const filters = new Float64Array(spectrum.values.length * scales.length);
  for (const [column, scale] of scales.entries()) {
    for (const [k, weight] of filterAt(scale).entries()) filters[k * scales.length + column] = weight;
  }
  return Object.assign(signatureField(surface, spectrum, filters), { scales });
}
