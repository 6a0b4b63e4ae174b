// Ordering policies, and the loop that they make. Polynomials are in ascending powers of the delay q.
import { invalid, PeakgainError, plural } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { polynomialProduct, polynomialSum, rootsOf } from "../linalg/polynomial.js";
import { formatPole, leastStableFirst } from "../linalg/spectrum.js";
import { requireWithin } from "../model/limits.js";
import { parseVector } from "../model/parse-numbers.js";
import { type Check, finite, parseComplete } from "../options.js";
import type { ParsedChain } from "./chain.js";

/** The order's deviation is the sum of these weights, each times the deviation of what it is for. */
export interface Policy {
  /** For the inventory, the open orders and the stored forecasts, the oldest first. */
  state: number[];
  /** For the forecast just made. */
  forecast: number;
  /** For the demand of one period ago, of two periods ago, and so on. */
  pastDemand?: number[];
  /** For the forecast made one period ago, two periods ago, and so on. */
  pastForecasts?: number[];
}

export type ParsedPolicy = Readonly<Required<Policy>>;

/** The numerators from the demand and from the forecast, each with the other held at its mean. */
export type Numerators = Readonly<Record<"demand" | "forecast", number[]>>;

export interface Loop extends Readonly<Record<"order" | "inventory", Numerators>> {
  readonly denominator: number[];
  /** About the relative error that rounding these coefficients makes in a gain. */
  readonly rounding: number;
}

const MAX_WEIGHTS = 100_000;

const weights: Check<number[]> = (value, name) => {
  const list = parseVector(value, name);
  requireWithin(list.length, MAX_WEIGHTS, `The length of ${name}`);
  return Array.from(list);
};
const memory: Check<number[]> = (value, name) => weights(value ?? [], name);

export function parsePolicy(policy: unknown, { forecastDelay }: ParsedChain): ParsedPolicy {
  const parsed = parseComplete(policy, "policy", {
    state: weights,
    forecast: finite,
    pastDemand: memory,
    pastForecasts: memory,
  });
  const { state } = parsed;
  if (state.length !== 2 + forecastDelay) {
    throw invalid(
      `policy.state has ${plural(state.length, "weight")}, but it needs ${2 + forecastDelay}: for the inventory, the open orders and ${plural(forecastDelay, "stored forecast")}.`,
    );
  }
  return parsed;
}

export function delayed(p: readonly number[], periods: number): number[] {
  return [...range(periods).fill(0), ...p];
}

export function neverChanging({ forecastDelay }: ParsedChain): Policy {
  return { state: range(2 + forecastDelay).fill(0), forecast: 0 };
}

/** The weights of the forecasts, from the newest back. */
export function forecastWeights({ state, forecast, pastForecasts }: ParsedPolicy): number[] {
  return polynomialSum([forecast, ...pastForecasts], delayed(state.slice(2).reverse(), 1));
}

/** Throws `unstable` unless the inventory and the open orders settle. */
export function loopOf({ backlogRate: alpha, perishRate: beta }: ParsedChain, policy: ParsedPolicy): Loop {
  const [onInventory, onPipeline] = policy.state;
  const [keep, wait] = [
    [1, beta - 1],
    [1, -alpha],
  ];
  const held = [1, -alpha - onPipeline];
  const denominator = polynomialSum(polynomialProduct(keep, held), [0, 0, -onInventory * (1 - alpha)]);
  // Jury's test, with the value at 1 in a form that is exactly 0 where nothing corrects the inventory.
  const atOne = beta * (1 - alpha - onPipeline) - onInventory * (1 - alpha);
  const margin = Math.min(atOne, 1 - denominator[1] + denominator[2], 1 - denominator[2]);
  if (!(margin > 0)) {
    const finitePoles = denominator.every(Number.isFinite) ? rootsOf([...denominator].reverse()) : [];
    const [pole] = leastStableFirst(finitePoles, true);
    throw new PeakgainError(
      "unstable",
      `Under this policy the inventory does not settle${pole ? `: the loop has a pole at about ${formatPole(pole)}` : ""}. ` +
        "Orders must fall as the inventory and the open orders rise, but not by too much.",
    );
  }
  const [demand, forecast] = [delayed(policy.pastDemand, 1), forecastWeights(policy)];
  const arriving = (weights: number[]): number[] => polynomialProduct([0, 0, 1 - alpha], weights);
  return {
    order: {
      demand: polynomialProduct(wait, polynomialSum(polynomialProduct(keep, demand), [0, -onInventory])),
      forecast: polynomialProduct(wait, keep, forecast),
    },
    inventory: { demand: polynomialSum(arriving(demand), delayed(held, 1), -1), forecast: arriving(forecast) },
    denominator,
    rounding: 1e-13 + (32 * Number.EPSILON) / margin,
  };
}

/** The numerator from a demand that the forecast announced exactly. */
export function foreseen({ demand, forecast }: Numerators, { forecastDelay }: ParsedChain): number[] {
  return polynomialSum(delayed(demand, forecastDelay), forecast);
}
