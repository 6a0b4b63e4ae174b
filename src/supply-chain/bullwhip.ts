// How far a policy lets orders and inventory swing.
import { type Bounds, hasConverged } from "../analysis/bounds.js";
import { hinfNorm } from "../analysis/norms/hinf.js";
import { peakGain } from "../analysis/peak-gain.js";
import { starNorm } from "../analysis/robust/star-norm.js";
import { closeLoop } from "../model/close-loop.js";
import { type Check, flag, parseComplete, parseOptions } from "../options.js";
import { boxRadius, type Chain, type ParsedChain, parseChain, plantOf, quantity } from "./chain.js";
import { sizesOf } from "./floor.js";
import { foreseen, loopOf, type Numerators, type ParsedPolicy, type Policy, parsePolicy } from "./policy.js";

/** The order and the inventory of a chain at rest, in units. */
export type SteadyLevels = Record<"order" | "inventory", number>;

/** The options of `bullwhip`. */
export interface BullwhipOptions {
  /**
   * By default the forecast may be off its mean by `demandDeviation + forecastError` and the demand off its forecast by
   * `forecastError`, as in the paper. With `coupled`, the demand also stays within `demandDeviation` of its mean.
   */
  coupled?: boolean;
  /** The levels about which the two swing. With them, `warnings` says what can turn negative. */
  steady?: SteadyLevels;
}

/** The worst deviations from the steady levels. */
export interface Swings {
  /** The most that an order can differ from the steady one, in units. */
  order: Bounds;
  /** The same for the inventory. */
  inventory: Bounds;
}

/** The result of `bullwhip`. */
export interface Bullwhip extends Swings {
  /** The paper's upper bound on `order`. Null for a policy with a memory. */
  ellipsoidBound: number | null;
  /** With `steady`: sentences on what can turn negative. */
  warnings: string[];
}

const TOLERANCE = 1e-9;

export const steadyCheck: Check<SteadyLevels> = (value, name) =>
  parseComplete(value, name, { order: quantity, inventory: quantity });

export function swingsOf(chain: ParsedChain, policy: ParsedPolicy, coupled: boolean): Swings {
  const { demandDeviation, forecastError } = chain;
  const [announced, other] = sizesOf({ chain, coupled });
  const { order, inventory, denominator, rounding } = loopOf(chain, policy);
  const swing = (numerators: Numerators): Bounds => {
    const terms = [
      { size: announced, b: foreseen(numerators, chain) },
      { size: other, b: coupled ? numerators.forecast : numerators.demand },
    ].map(({ size, b }) => ({ size, ...peakGain({ b, a: denominator }, { tolerance: TOLERANCE / 10 }) }));
    const total = (end: "lower" | "upper"): number => terms.reduce((sum, term) => sum + term.size * term[end], 0);
    const [lower, upper] = [Math.max(0, total("lower") * (1 - rounding)), total("upper") * (1 + rounding)];
    const absoluteTolerance = 1e-12 * (demandDeviation + forecastError);
    const converged = hasConverged(lower, upper, { tolerance: TOLERANCE, absoluteTolerance });
    return { lower, upper, converged, rigorous: false };
  };
  return { order: swing(order), inventory: swing(inventory) };
}

export function warningsFor(swings: Swings, steady?: SteadyLevels): string[] {
  return (["order", "inventory"] as const)
    .filter((name) => steady && swings[name].lower > steady[name])
    .map(
      (name) =>
        `The ${name} can swing by ${Number(swings[name].lower.toPrecision(6))} units, which is more than its steady ${steady?.[name]}. It would then be negative, where this linear model does not hold.`,
    );
}

/** The smallest invariant ellipsoid's bound is the star norm of the loop (the paper's lemma 2 and theorems 1 and 2). */
function ellipsoidBound(
  chain: ParsedChain,
  { state, forecast, pastDemand, pastForecasts }: ParsedPolicy,
): number | null {
  if ([...pastDemand, ...pastForecasts].some((weight) => weight !== 0)) return null;
  const loop = closeLoop(plantOf(chain), { A: [], B: [], C: [], D: [[...state, forecast]], dt: 1 });
  return boxRadius(chain) * starNorm({ ...loop, C: [loop.C[0]], D: [loop.D[0]] }).upper;
}

/**
 * The worst swing of the orders, which is Li and Dorfler's transient bullwhip measure, and of the inventory, from rest
 * and over all admissible demands and forecasts. They are weighted 1-norms of impulse responses, and so exact.
 *
 * @example
 * const chain = { backlogRate: 0.1, perishRate: 0, demandDeviation: 1000, forecastError: 200 };
 * const { order, ellipsoidBound } = bullwhip(chain, { state: [-0.3, -0.3, 0.3], forecast: 0 });
 * [order.upper.toFixed(0), ellipsoidBound.toFixed(0)]; // => ["1400", "1720"]
 */
export function bullwhip(chain: Chain, policy: Policy, options?: BullwhipOptions): Bullwhip {
  const parsed = parseChain(chain);
  const rule = parsePolicy(policy, parsed);
  const { coupled = false, steady } = parseOptions(options, { coupled: flag, steady: steadyCheck });
  const swings = swingsOf(parsed, rule, coupled);
  return { ...swings, ellipsoidBound: ellipsoidBound(parsed, rule), warnings: warningsFor(swings, steady) };
}

/**
 * The largest ratio of the energy in the orders to that in the demand (Li and Dorfler, equation 12), a squared
 * H-infinity norm. Above 1 there is a bullwhip effect. It depends on what the forecast does: `foreseen` is for one that
 * is exact, and `unforeseen` for one that stays at the mean.
 *
 * @example
 * const chain = { backlogRate: 0, perishRate: 0, demandDeviation: 1000, forecastError: 200 };
 * energyRatio(chain, { state: [-1.5, -1.5, 0], forecast: 0 }).unforeseen.upper.toFixed(4); // => "9.0000"
 */
export function energyRatio(chain: Chain, policy: Policy): Record<"foreseen" | "unforeseen", Bounds> {
  const parsed = parseChain(chain);
  const { order, denominator, rounding } = loopOf(parsed, parsePolicy(policy, parsed));
  const ratio = (b: number[]): Bounds => {
    const { lower, upper, converged } = hinfNorm({ b, a: denominator }, { tolerance: TOLERANCE / 4 });
    return {
      lower: (lower * Math.max(0, 1 - rounding)) ** 2,
      upper: (upper * (1 + rounding)) ** 2,
      converged,
      rigorous: false,
    };
  };
  return { foreseen: ratio(foreseen(order, parsed)), unforeseen: ratio(order.demand) };
}
