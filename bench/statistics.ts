export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Of the values that are known; NaN if none is. */
export function mean(values: (number | undefined)[]): number {
  const known = values.filter((value): value is number => value !== undefined && !Number.isNaN(value));
  return sum(known) / known.length;
}
