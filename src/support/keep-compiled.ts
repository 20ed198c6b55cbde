const samples: object[] = [];

/**
 * Keeps objects for good. When a full collection finds no instance of a class, V8 discards the code that it optimised for
 * that class, and the next scan takes several times as long.
 */
export function keepCompiled(...instances: object[]): void {
  samples.push(...instances);
}
