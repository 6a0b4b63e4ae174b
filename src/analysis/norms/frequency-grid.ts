// Samples of a gain curve, and what Bernstein's inequality for rational functions says about the gain between them.
import type { Curve } from "./gain-curve.js";

export interface Sample {
  readonly frequency: number;
  readonly phase: number;
  value: number;
  error: number;
  /** The accuracy that was last asked of it; NaN before it is evaluated. */
  asked: number;
}

/** Two neighbouring samples. */
export type Gap = readonly [Sample, Sample];

/** The phase is taken to rise this much faster than the computed poles say. */
const SAFETY = 1.5;
/** The inequality says nothing about a gap whose width is pi / 2. */
export const WIDEST = 1.4;

export function sampleAt(curve: Curve, frequency: number): Sample {
  return { frequency, phase: curve.phase(frequency), value: 0, error: Infinity, asked: NaN };
}

export function widthOf([left, right]: Gap): number {
  return (SAFETY * Math.abs(right.phase - left.phase)) / 2;
}

/**
 * The most that the norm can be if its peak lies in this gap. At a distance x from the peak, in the measure of
 * `widthOf`, the gain is at least the norm times cos x, and that must hold at both ends.
 */
export function boundOver(gap: Gap): number {
  const width = widthOf(gap);
  const [first, second] = [gap[0].value + gap[0].error, gap[1].value + gap[1].error];
  const high = Math.max(first, second);
  if (!(width <= WIDEST && high < Infinity)) return Infinity;
  const share = Math.min(first, second) / high;
  if (!(share > Math.cos(width))) return high;
  return (high * Math.hypot(1 - share, 2 * Math.sqrt(share) * Math.sin(width / 2))) / Math.sin(width);
}

function between(low: number, high: number): number {
  if (high === Infinity) return low === 0 ? 1 : 8 * low;
  if (low === 0) return high / 4;
  return high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : low + (high - low) / 2;
}

/** New samples, in order, that cut a gap into pieces of at most this width, as far as doubles can. */
export function subdivide(curve: Curve, [left, right]: Gap, width: number): Sample[] {
  const kept = [left];
  const pending = [right];
  for (let last = left; pending.length > 0; ) {
    const next = pending[pending.length - 1];
    const frequency = between(last.frequency, next.frequency);
    if (widthOf([last, next]) > width && frequency > last.frequency && frequency < next.frequency) {
      pending.push(sampleAt(curve, frequency));
      continue;
    }
    // Bisection towards a sharp resonance leaves many samples on the way that are not needed.
    if (last !== left && widthOf([kept[kept.length - 1], next]) > width) kept.push(last);
    last = next;
    pending.pop();
  }
  return kept.slice(1);
}

/** Evaluates those samples that are new, or that may gain from this accuracy. Tells whether there were any. */
export function evaluate(curve: Curve, samples: readonly Sample[], accuracy: number): boolean {
  const due = samples.filter(({ error, asked }) => Number.isNaN(asked) || (error > accuracy && asked > 2 * accuracy));
  if (due.length === 0) return false;
  const { values, errors } = curve.evaluate(Float64Array.from(due.map(({ frequency }) => frequency)), accuracy);
  due.forEach((sample, k) => {
    sample.asked = accuracy;
    // Refinement that diverges is worse than none.
    if (errors[k] <= sample.error) [sample.value, sample.error] = [values[k], errors[k]];
  });
  return true;
}

export function gapsOf(samples: readonly Sample[]): Gap[] {
  return samples.slice(1).map((right, k) => [samples[k], right]);
}
