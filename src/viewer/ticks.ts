/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((multiple) => multiple * decade >= least * (1 - 1e-9)) ?? 10);
}

/** Round values from `low` to `high`, at least `leastStep` apart. */
export function ticksBetween(low: number, high: number, leastStep: number): number[] {
  const step = roundStep(leastStep), first = Math.ceil(low / step - 1e-6), last = Math.floor(high / step + 1e-6);
  return Array.from({ length: Math.max(last - first + 1, 0) }, (_, i) => tidy((first + i) * step));
}

/** Drops the noise of binary fractions, and keeps the micrometre in a UTM northing. */
export function tidy(value: number): number {
  return Number(Number(value.toFixed(12)).toPrecision(13)) + 0;
}
