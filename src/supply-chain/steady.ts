// The chain at constant demand, under the paper's rule (3) in whole quantities.
import { PeakgainError } from "../errors.js";
import { type Complex, leastStableFirst } from "../linalg/spectrum.js";
import { finite, parseComplete } from "../options.js";
import { parseRates, quantity, type Rates } from "./chain.js";

/** The order is `forecast` times the forecast, less `inventory` times the inventory and `pipeline` times the open orders. */
export type Gains = Record<"inventory" | "pipeline" | "forecast", number>;

/** The result of `steadyState`. */
export interface SteadyState {
  /** The stock, in units. */
  inventory: number;
  /** The open orders. */
  pipeline: number;
  /** What is ordered in each period. */
  order: number;
  /** The poles of the chain under these gains. */
  poles: Complex[];
  /** Whether the chain settles at these levels. */
  stable: boolean;
  /** Whether all three are positive, as the model needs. */
  positive: boolean;
}

/**
 * The levels at which a constant demand keeps the chain, and its poles (Li and Dorfler, lemma 1 and equation 7).
 *
 * @example
 * const gains = { inventory: 0.5, pipeline: 0.6, forecast: 3 };
 * const { inventory, order } = steadyState({ backlogRate: 0.2, perishRate: 0 }, gains, 100);
 * [inventory.toFixed(0), order.toFixed(0)]; // => ["250", "100"]
 */
export function steadyState(chain: Rates, gains: Gains, meanDemand: number): SteadyState {
  const { backlogRate: alpha, perishRate: beta } = parseRates(chain);
  const given = parseComplete(gains, "gains", { inventory: finite, pipeline: finite, forecast: finite });
  const { inventory: onStock, pipeline: onOpen, forecast: onForecast } = given;
  const demand = quantity(meanDemand, "meanDemand");
  const determinant = beta * (1 - alpha + onOpen) + (1 - alpha) * onStock;
  const inventory = (demand * ((1 - alpha) * onForecast - (1 - alpha + onOpen))) / determinant + 0;
  const pipeline = (demand * (onStock + beta * onForecast)) / determinant + 0;
  const [a, b] = [onOpen - alpha, beta - 1];
  const [centre, square] = [-(a + b) / 2, ((a - b) / 2) ** 2 - onStock * (1 - alpha)];
  if (!Number.isFinite(inventory + pipeline + square)) {
    throw new PeakgainError("unstable", "With these gains the chain has no steady state: nothing holds the inventory.");
  }
  const root = Math.sqrt(Math.abs(square));
  const poles = [root, -root].map((x) => (square < 0 ? { re: centre + 0, im: x } : { re: centre + x + 0, im: 0 }));
  const product = a * b + onStock * (1 - alpha);
  return {
    inventory,
    pipeline,
    order: (1 - alpha) * pipeline,
    poles: leastStableFirst(poles, true),
    stable: determinant > 0 && product < 1 && 1 + 2 * centre + product > 0,
    positive: inventory > 0 && pipeline > 0,
  };
}

/**
 * The gains on the inventory and the open orders that put both poles at 0, so that the chain settles in two periods.
 *
 * @example
 * deadbeatGains({ backlogRate: 0.5, perishRate: 0.5 }); // => { inventory: 0.5, pipeline: 1 }
 */
export function deadbeatGains(chain: Rates): Omit<Gains, "forecast"> {
  const { backlogRate: alpha, perishRate: beta } = parseRates(chain);
  return { inventory: (1 - beta) ** 2 / (1 - alpha), pipeline: 1 + alpha - beta };
}
