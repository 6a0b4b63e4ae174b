/** Sample times that differ by rounding alone, as 0.3 and 3 * 0.1 do, are the same. */
export function isSameSampleTime(dt: number, reference: number): boolean {
  return Math.abs(dt - reference) <= 1e-12 * reference;
}
