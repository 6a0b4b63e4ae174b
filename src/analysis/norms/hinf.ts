import { isSeries, type Model } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { type Bounds, hasConverged } from "../bounds.js";
import type { NormOptions } from "../peak-gain.js";
import { gainOf, overflow, requestFor } from "../peak-gain.js";
import { type ProvedBasis, provedBases } from "./bases.js";
import { dynamicsOfPart, gainCurve } from "./gain-curve.js";
import { type Peak, searchPeak } from "./peak-search.js";
import { inTime, parseSettings, type Settings } from "./settings.js";

/** The result of `hinfNorm`. */
export interface HinfNorm extends Bounds {
  /** Where the gain reaches `lower`, in rad/s; null if that is at infinite frequency. */
  frequency: number | null;
}

/** For a long filter, which may be too long to search: no entry's gain is above its peak gain. */
function ceilingOf(model: Model, { tolerance, deadline }: Settings): number {
  if (!model.parts.some(({ form }) => isSeries(form))) return Infinity;
  const { entries } = gainOf(model, { ...requestFor({ tolerance: tolerance / 4 }), deadline });
  return (
    entries.upper.flat().reduce((size, entry) => Math.hypot(size, entry), 0) *
    (1 + 4 * model.parts.length * Number.EPSILON)
  );
}

function isTight({ lower, upper, absoluteTolerance }: Peak, { tolerance }: Settings): boolean {
  return upper < Infinity && hasConverged(lower, upper, { tolerance, absoluteTolerance });
}

/** The H-infinity norm of a validated model. For a realization, pass `modelOf(fromDoubles(system), dt)`. */
export function hinfOf(model: Model, settings: Settings): HinfNorm {
  const sources = model.parts.map(({ form }) => provedBases(dynamicsOfPart(form), model.dt > 0, settings.deadline));
  let bases = sources.map((source) => source.next().value as ProvedBasis);
  const ceiling = ceilingOf(model, settings);
  let peak = searchPeak(gainCurve(model, bases), settings, ceiling);
  while (!isTight(peak, settings) && peak.isNoisy && performance.now() < settings.deadline) {
    const better = sources.map((source) => source.next().value);
    if (better.every((basis) => !basis)) break;
    bases = bases.map((basis, k) => better[k] || basis);
    const next = searchPeak(gainCurve(model, bases), settings, ceiling);
    if (next.upper - next.lower <= peak.upper - peak.lower) peak = next;
  }
  if (peak.upper === Infinity) throw overflow();
  return {
    lower: peak.lower,
    upper: peak.upper,
    converged: isTight(peak, settings),
    rigorous: false,
    frequency: peak.frequency === Infinity ? null : peak.frequency / (model.dt || 1),
  };
}

/**
 * The H-infinity norm: the largest singular value of the frequency response over all frequencies, which is the gain
 * from the energy of the input to that of the output. The system must be stable, which is proved.
 *
 * `lower` is the gain at `frequency`, less its error. `upper` comes from Bernstein's inequality for rational functions
 * (Borwein and Erdélyi), which bounds the gain between samples, and where the curve is flat from the level sets of Boyd
 * and Balakrishnan. Rounding is estimated and not bounded, so `rigorous` is false (docs/reference/norms.md).
 *
 * @example
 * const { upper, frequency } = hinfNorm({ num: [1, 0], den: [1, 0.5, 4], dt: 0 });
 * [upper.toFixed(6), frequency.toFixed(4)]; // => ["2.000000", "2.0000"]
 */
export function hinfNorm(system: System, options?: NormOptions): HinfNorm {
  const model = parseSystem(system);
  const settings = parseSettings(options);
  return inTime(settings, () => hinfOf(model, settings));
}
