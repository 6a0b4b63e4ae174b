// One vendor with one product (Li and Dorfler, equation 9). All signals are deviations from their steady values.
import { range } from "../linalg/matrix.js";
import type { ExplicitStateSpace, Plant } from "../model/types.js";
import { type Check, integer, numberThat, parseComplete, parseRecord } from "../options.js";

/** How fast a chain's orders arrive and its goods perish. */
export interface Rates {
  /** The share of the open orders that is still not delivered a period later, from 0 to below 1. */
  backlogRate: number;
  /** The share of the inventory that perishes in a period, from 0 to 1. */
  perishRate: number;
}

/** One stage of a supply chain, and the demand that it meets. */
export interface Chain extends Rates {
  /** The most that a period's demand differs from its mean, in units. */
  demandDeviation: number;
  /** The most that a period's demand differs from its forecast, in units. */
  forecastError: number;
  /** How many periods ahead the forecast looks. 1 by default, which is the paper's model. */
  forecastDelay?: number;
}

export type ParsedChain = Readonly<Required<Chain>>;

/** The result of `chainPlant`. */
export interface ChainPlant extends ExplicitStateSpace, Pick<Plant, "nmeas" | "ncon"> {
  /** The limits of the two disturbances, by which the plant is not scaled. */
  disturbanceBox: [number, number];
}

const MAX_DELAY = 100;

const belowOne: Check<number> = numberThat((x) => x >= 0 && x < 1, "at least 0 and below 1, or no order ever arrives");
const share: Check<number> = numberThat((x) => x >= 0 && x <= 1, "a number from 0 to 1");
export const quantity: Check<number> = numberThat((x) => x >= 0 && x <= 1e100, "a number of units from 0 to 1e100");

const RATE_CHECKS = { backlogRate: belowOne, perishRate: share };

export const CHAIN_CHECKS = {
  ...RATE_CHECKS,
  demandDeviation: quantity,
  forecastError: quantity,
  forecastDelay: (value: unknown = 1, name: string): number => integer(1, MAX_DELAY)(value, name),
};

export function parseChain(chain: unknown): ParsedChain {
  return parseComplete(chain, "chain", CHAIN_CHECKS);
}

/** The rates alone will do, and so will a whole chain. */
export function parseRates(chain: unknown): Rates {
  const { backlogRate, perishRate } = parseRecord(chain, "chain", CHAIN_CHECKS);
  return parseComplete({ backlogRate, perishRate }, "chain", RATE_CHECKS);
}

/** The radius of the circle through the corners of the disturbance box. */
export function boxRadius({ demandDeviation, forecastError }: ParsedChain): number {
  return Math.hypot(forecastError, demandDeviation + forecastError);
}

export function plantOf(chain: ParsedChain): ChainPlant {
  const { backlogRate, perishRate, demandDeviation, forecastError, forecastDelay } = chain;
  const n = 2 + forecastDelay;
  const unit = (at: number, size = n): number[] => range(size).map((k) => Number(k === at));
  const inventory = range(n).map((k) => [1 - perishRate, 1 - backlogRate, -1][k] ?? 0);
  return {
    A: [inventory, unit(1).map((x) => backlogRate * x), ...range(forecastDelay, 3).map((k) => unit(k))],
    B: [[-1, 0, 0], [0, 0, 1], ...range(forecastDelay, 1).map((k) => [0, Number(k === forecastDelay), 0])],
    C: [unit(-1), unit(0), ...range(n).map((k) => unit(k)), unit(-1)],
    D: [unit(2, 3), ...range(n + 1).map(() => unit(-1, 3)), unit(1, 3)],
    dt: 1,
    nmeas: n + 1,
    ncon: 1,
    disturbanceBox: [forecastError, demandDeviation + forecastError],
  };
}

/**
 * The chain as a plant for the rest of the library (Li and Dorfler, equations 9 to 11). Its state is the inventory, the
 * open orders and the stored forecasts, the oldest first. The inputs are the forecast's error, the new forecast and the
 * order. The outputs are the order and the inventory, and then the measurements: the state and the new forecast.
 *
 * @example
 * const chain = { backlogRate: 0.25, perishRate: 0.5, demandDeviation: 1000, forecastError: 200 };
 * chainPlant(chain).A; // => [[0.5, 0.75, -1], [0, 0.25, 0], [0, 0, 0]]
 */
export function chainPlant(chain: Chain): ChainPlant {
  return plantOf(parseChain(chain));
}
