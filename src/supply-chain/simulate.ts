import { invalid, plural } from "../errors.js";
import { rowVector } from "../linalg/matrix.js";
import { maxNorm } from "../linalg/polynomial.js";
import { requireFinite } from "../model/finite.js";
import { MAX_RESPONSE, requireWithin } from "../model/limits.js";
import { parseVector } from "../model/parse-numbers.js";
import { simulate } from "../model/response.js";
import { finite, parseOptions } from "../options.js";
import { type Chain, parseChain } from "./chain.js";
import { delayed, forecastWeights, type Policy, parsePolicy } from "./policy.js";

/** The options of `simulateChain`. */
export interface ChainSimulationOptions {
  /** `forecast[k]` is made in period k, for the demand `forecastDelay` periods later. By default it is exact. */
  forecast?: number[];
  /** The demand at which the chain is at rest; by default the mean of the series. Give 0 for a series of deviations. */
  meanDemand?: number;
}

/** Deviations from the steady levels, for each period. */
export interface ChainSimulation {
  /** What is ordered. */
  order: number[];
  /** The stock at the period's start. */
  inventory: number[];
  /** The open orders. */
  pipeline: number[];
  /** The largest order and inventory, in size. */
  peaks: Record<"order" | "inventory", number>;
}

/**
 * The chain under a policy on a series of demands, from rest (Li and Dorfler, section V-B).
 *
 * @example
 * const chain = { backlogRate: 0, perishRate: 0, demandDeviation: 10, forecastError: 0 };
 * const replace = { state: [-1, -1, 0], forecast: 0 };
 * simulateChain(chain, replace, [110, 100, 100, 100], { meanDemand: 100 }).inventory; // => [0, -10, -10, 0]
 */
export function simulateChain(
  chain: Chain,
  policy: Policy,
  demand: number[],
  options?: ChainSimulationOptions,
): ChainSimulation {
  const parsed = parseChain(chain);
  const rule = parsePolicy(policy, parsed);
  const sales = parseVector(demand, "demand");
  const given = parseOptions(options, { forecast: parseVector, meanDemand: finite });
  if (sales.length === 0) throw invalid("demand is empty, but at least one period is needed.");
  requireWithin(sales.length, MAX_RESPONSE / 10, "The number of periods");
  const mean = given.meanDemand ?? sales.reduce((sum, x) => sum + x / sales.length, 0);
  const forecasts = given.forecast ?? sales.map((_, k) => sales[k + parsed.forecastDelay] ?? mean);
  if (forecasts.length !== sales.length) {
    throw invalid(`forecast has ${plural(forecasts.length, "period")}, but demand has ${sales.length}.`);
  }
  const [sold, announced] = [sales, forecasts].map((series) => Array.from(series, (x) => x - mean));
  const fromDemand = simulate({ b: delayed(rule.pastDemand, 1) }, sold);
  const fromForecasts = simulate({ b: forecastWeights(rule) }, announced);
  const [order, inventory, pipeline]: number[][] = [[], [], []];
  for (let [k, stock, open] = [0, 0, 0]; k < sold.length; k++) {
    const placed = rule.state[0] * stock + rule.state[1] * open + fromDemand[k][0] + fromForecasts[k][0] + 0;
    [order[k], inventory[k], pipeline[k]] = [placed, stock, open];
    stock = (1 - parsed.perishRate) * stock + (1 - parsed.backlogRate) * open - sold[k];
    open = parsed.backlogRate * open + placed;
  }
  const peaks = { order: maxNorm(order), inventory: maxNorm(inventory) };
  requireFinite(rowVector(Float64Array.of(peaks.order, peaks.inventory, maxNorm(pipeline))), "The simulation");
  return { order, inventory, pipeline, peaks };
}
