// The policy with the smallest swing of the orders, under a limit on the inventory's.
import { type Bounds, hasConverged } from "../analysis/bounds.js";
import { PeakgainError } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { polynomialSum, trimmed } from "../linalg/polynomial.js";
import { flag, fraction, integer, parseOptions } from "../options.js";
import { JOB_CHECKS, Job, type JobOptions, STOP_CHECKS } from "../solvers/job.js";
import { type BullwhipOptions, type Swings, steadyCheck, swingsOf, warningsFor } from "./bullwhip.js";
import { type Chain, type ParsedChain, parseChain, quantity } from "./chain.js";
import { delayed, neverChanging, type Policy, parsePolicy } from "./policy.js";
import { bestResponses, leastSwing, type Responses } from "./program.js";

/** The options of `optimalOrdering`. */
export interface OrderingOptions extends BullwhipOptions, JobOptions {
  /** The most that the inventory may differ from its steady level, in units. */
  inventoryLimit?: number;
  /** The relative width wanted; 1e-6 by default. */
  tolerance?: number;
}

/** `upper` is the swing of the orders under `policy`, and no linear policy within the limit does better than `lower`. */
export interface Ordering extends Bounds {
  /** The best policy found. */
  policy: Policy;
  /** The swing of the inventory under `policy`. */
  inventory: Bounds;
  /** Whether the limit is so loose that the best policy is never to change the order. */
  degenerate: boolean;
  /** Sentences on a degenerate policy, and on what can turn negative. */
  warnings: string[];
}

/** The options of `orderingTradeoff`. */
export interface OrderingTradeoffOptions extends Omit<OrderingOptions, "inventoryLimit" | "onProgress"> {
  /** How many limits, 8 by default. */
  points?: number;
}

type Settings = Required<Pick<OrderingOptions, "coupled" | "tolerance">> & Pick<OrderingOptions, "steady">;

const MAX_HORIZON = 4096;
/** The share by which the inventory may pass a limit that leaves no room for rounding. */
const SLACK = 1e-9;

const CHECKS = {
  coupled: flag,
  steady: steadyCheck,
  tolerance: fraction,
  ...STOP_CHECKS,
};

export const DEGENERATE =
  "Nothing holds the inventory back, so the best policy is never to change the order: the inventory takes up every swing, and perishing brings it back. Give a tighter inventory limit for a trade-off.";

/** A surprise hits the inventory for two periods before any order can arrive. */
function leastInventory({ perishRate, demandDeviation, forecastError }: ParsedChain, coupled: boolean): number {
  return (2 - perishRate) * (coupled ? Math.min(demandDeviation, forecastError) : forecastError);
}

/** The swing of the inventory if the order never changes. */
function idleInventory({ perishRate, demandDeviation, forecastError }: ParsedChain, coupled: boolean): number {
  return perishRate > 0 ? (demandDeviation + (coupled ? 0 : 2 * forecastError)) / perishRate : Infinity;
}

/** The policy that never changes the order, with its swings. */
function idling(chain: ParsedChain, coupled: boolean): Swings & { policy: Policy } {
  const around = (x: number): Bounds => ({
    lower: x * (1 - 1e-15),
    upper: x * (1 + 1e-15),
    converged: true,
    rigorous: false,
  });
  return { policy: neverChanging(chain), order: around(0), inventory: around(idleInventory(chain, coupled)) };
}

/** The inventory and the open orders together, period by period, after this demand in period 0 and these orders. */
function positions({ backlogRate, perishRate }: ParsedChain, orders: readonly number[], demand: number): number[] {
  const result = [0];
  let open = 0;
  for (const [k, order] of orders.entries()) {
    result.push(result[k] - perishRate * (result[k] - open) + order - (k === 0 ? demand : 0));
    open = backlogRate * open + order;
  }
  return result;
}

/**
 * Responses that leave nothing to perish get a policy that reorders 1 - beta of what the inventory and the open orders
 * lack, with other weights that make up for that. It acts the same from rest, and also corrects an error: its poles are
 * the roots of z^2 - alpha z + beta (1 - beta), and so at most alpha or 1/2 in size.
 */
function policyFor(chain: ParsedChain, { surprise, foreseen }: Responses): Policy {
  const { state } = neverChanging(chain);
  let [demand, forecasts] = [surprise, polynomialSum(foreseen, delayed(surprise, chain.forecastDelay), -1)];
  const held = [positions(chain, demand, 1), positions(chain, forecasts, 0)];
  if (chain.perishRate === 0 || held.every((series) => Math.abs(series[series.length - 1]) < 1e-10)) {
    const share = 1 - chain.perishRate;
    [demand, forecasts] = [demand, forecasts].map((orders, k) => polynomialSum(orders, held[k].slice(0, -1), share));
    state.fill(0 - share, 0, 2);
  }
  const cleaned = (weights: number[]): number[] => {
    const kept = weights.map((weight) => (Math.abs(weight) < 1e-13 ? 0 : weight));
    return kept.some((weight) => weight !== 0) ? trimmed(kept) : [];
  };
  const [forecast = 0, ...pastForecasts] = cleaned(forecasts);
  return { state, forecast, pastDemand: cleaned(demand.slice(1)), pastForecasts };
}

async function design(chain: ParsedChain, limit: number, settings: Settings, job: Job): Promise<Ordering> {
  const { coupled, tolerance, steady } = settings;
  const unit = chain.demandDeviation + chain.forecastError || 1;
  const measured = (policy: Policy) => ({ policy, ...swingsOf(chain, parsePolicy(policy, chain), coupled) });
  const finished = (best: Swings & { policy: Policy }, bound: number, degenerate = false): Ordering => {
    const { policy, order, inventory } = best;
    const [lower, upper] = [Math.min(bound, order.lower), order.upper];
    const converged = hasConverged(lower, upper, { tolerance, absoluteTolerance: 1e-9 * unit });
    const warnings = [...(degenerate ? [DEGENERATE] : []), ...warningsFor(best, steady)];
    return { lower, upper, converged, rigorous: false, policy, inventory, degenerate, warnings };
  };
  if (chain.perishRate > 0 && idleInventory(chain, coupled) <= limit * (1 + 1e-14)) {
    return finished(idling(chain, coupled), 0, true);
  }
  const least = leastInventory(chain, coupled);
  if (limit * (1 + 1e-14) < least) {
    throw new PeakgainError(
      "infeasible",
      `No policy keeps the inventory within ${limit} units: a demand that was not foreseen moves it by up to ${Number(least.toPrecision(10))} before any order can arrive.`,
    );
  }
  const scaled = { ...chain, demandDeviation: chain.demandDeviation / unit, forecastError: chain.forecastError / unit };
  let [lower, best]: [number, ReturnType<typeof measured> | undefined] = [0, undefined];
  const gaps: number[] = [];
  for (let horizon = 2 * chain.forecastDelay + 14; horizon <= MAX_HORIZON && !job.expired; horizon *= 2) {
    const problem = { chain: scaled, coupled, horizon, limit: limit / unit };
    lower = Math.max(lower, unit * (await leastSwing(problem, job)));
    for (const room of [1e-9, 1e-7, 1e-5, 1e-3]) {
      const responses = await bestResponses({ ...problem, limit: Math.max(least, limit * (1 - room)) / unit }, job);
      const found = responses && measured(policyFor(chain, responses));
      const allowed = Math.max(limit, least * (1 + SLACK) + 1e-12 * unit);
      if (found && found.inventory.upper > allowed) continue;
      if (found && found.order.upper < (best?.order.upper ?? Infinity)) best = found;
      break;
    }
    if (!best) continue;
    const ordering = finished(best, lower);
    job.report({ lower: ordering.lower, upper: ordering.upper });
    gaps.push(ordering.upper - ordering.lower);
    // A gap that two doublings leave as it was is one of rounding.
    if (ordering.converged || gaps[gaps.length - 1] > 0.999 * gaps[gaps.length - 3]) break;
  }
  if (best) return finished(best, lower);
  const cure = job.expired ? "Raise timeLimit." : "Give the limit a little more room.";
  throw new PeakgainError(
    "inconclusive",
    `No policy was found that keeps the inventory within ${limit} units. ${cure}`,
  );
}

/**
 * The linear ordering policy with the smallest worst swing of the orders, among those that keep the inventory within
 * `inventoryLimit` of its steady level. Two linear programs bound the optimum, and their horizon doubles until they meet.
 *
 * Without a limit, which is Li and Dorfler's problem, the best policy for goods that perish is never to change the
 * order. It is returned with `degenerate` set and a warning.
 *
 * @example
 * const chain = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1000, forecastError: 200 };
 * (await optimalOrdering(chain, { inventoryLimit: 7000 })).upper.toFixed(2); // => "700.00"
 */
export async function optimalOrdering(chain: Chain, options?: OrderingOptions): Promise<Ordering> {
  const parsed = parseChain(chain);
  const given = parseOptions(options, { ...JOB_CHECKS, ...CHECKS, inventoryLimit: quantity });
  const settings = { coupled: false, tolerance: 1e-6, ...given };
  return design(parsed, given.inventoryLimit ?? Infinity, settings, new Job(given));
}

/**
 * `optimalOrdering` for limits from the tightest that can be met to the loosest that makes a difference. They are
 * closer together at the tight end, where the curve bends.
 *
 * @example
 * const chain = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1000, forecastError: 200 };
 * (await orderingTradeoff(chain, { points: 2 })).map((point) => Math.round(point.inventoryLimit)); // => [380, 14000]
 */
export async function orderingTradeoff(
  chain: Chain,
  options?: OrderingTradeoffOptions,
): Promise<(Ordering & { inventoryLimit: number })[]> {
  const parsed = parseChain(chain);
  const { points = 8, ...given } = parseOptions(options, { ...CHECKS, points: integer(2, 200) });
  const [settings, job] = [{ coupled: false, tolerance: 1e-6, ...given }, new Job(given)];
  const least = leastInventory(parsed, settings.coupled);
  const loosest = await design(parsed, Infinity, settings, job);
  const most = Math.max(least, loosest.degenerate ? idleInventory(parsed, settings.coupled) : loosest.inventory.upper);
  const curve = [];
  for (const k of most > least * (1 + 1e-6) ? range(points - 1) : []) {
    const inventoryLimit = least + (most - least) * (k / (points - 1)) ** 3;
    curve.push({ inventoryLimit, ...(await design(parsed, inventoryLimit, settings, job.part(1 / (points - 1 - k)))) });
  }
  return [...curve, { inventoryLimit: most, ...loosest }];
}
