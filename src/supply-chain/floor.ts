// A lower bound on the swing of the orders that holds whatever the solver did.
//
// Weigh the inventory's balance in period k by any y(k), held after the last, and add up. For every response that settles
//   y(arrival) = sum of g(k) order(k) - sum of (y(k - 1) - (1 - beta) y(k)) inventory(k),
// where g(k) = (1 - alpha) y(k + 1) + alpha g(k + 1). So the left side is at most the largest g times the swing of the
// orders, plus the largest of the other factors times the limit. The duals of the linear program make that tight.
import { maxNorm } from "../linalg/polynomial.js";
import type { ParsedChain } from "./chain.js";

export interface Question {
  readonly chain: ParsedChain;
  readonly coupled: boolean;
  /** Infinity for none. */
  readonly limit: number;
}

/** One of a kind for the response to a demand that was foreseen, and one for the response to the other disturbance. */
export type Pair<T> = readonly [announced: T, other: T];

/** How large each disturbance can be. */
export function sizesOf({ chain: { demandDeviation, forecastError }, coupled }: Omit<Question, "limit">): Pair<number> {
  return [demandDeviation + (coupled ? 0 : forecastError), forecastError];
}

const ROUNDING = 8 * Number.EPSILON;

const per = (factor: number, size: number): number => (factor === 0 ? 0 : factor / size);

function orderFactors({ backlogRate: alpha }: ParsedChain, y: readonly number[]): number[] {
  const g = [...y];
  for (let k = y.length - 2; k >= 0; k--) g[k] = y[k + 1] + alpha * (g[k + 1] - y[k + 1]);
  return g;
}

/** The largest factor of an inventory, in a form that is exactly 0 for constant weights where nothing perishes. */
function inventoryFactor({ perishRate: beta }: ParsedChain, y: readonly number[]): number {
  return maxNorm(
    y.map((own, k) => {
      const next = y[k + 1] ?? own;
      return Math.abs(own - next + beta * next) + ROUNDING * (Math.abs(own - next) + beta * Math.abs(next));
    }),
  );
}

function floorOf(question: Question, weights: Pair<readonly number[]>): number {
  const { chain, coupled, limit } = question;
  const sizes = sizesOf(question);
  const [announced, other] = weights.map((y) => orderFactors(chain, y));
  // Before a surprise can show, the other response has no orders, or if coupled just the opposite ones.
  const blind = coupled ? chain.forecastDelay + 1 : 1;
  const tied = coupled ? announced.slice(0, blind).map((g, k) => g - other[k]) : [];
  const onOrders = Math.max(
    per(maxNorm(tied), sizes[0] + sizes[1]),
    per(maxNorm(announced.slice(tied.length)), sizes[0]),
    per(maxNorm(other.slice(blind)), sizes[1]),
  );
  const onInventory = Math.max(...weights.map((y, i) => per(inventoryFactor(chain, y), sizes[i])));
  const drift = Math.max(...weights.map((y, i) => per(ROUNDING * y.length * maxNorm(y), sizes[i])));
  const terms = [weights[0][chain.forecastDelay], coupled ? 0 : weights[1][0], onInventory && -onInventory * limit];
  const total = terms.reduce((sum, term) => sum + term - ROUNDING * Math.abs(term), 0);
  return total > 0 ? (total / (onOrders + drift)) * (1 - ROUNDING) : 0;
}

/**
 * No linear policy within the limit has a smaller swing of the orders, for any two series of one length above
 * `forecastDelay`. It is also at least what the balance in the steady state gives.
 */
export function orderFloor(question: Question, [announced, other]: Pair<readonly number[]>): number {
  const held = (value: number): number[] => announced.map(() => value);
  const sizes = sizesOf(question);
  // The duals of a disturbance that is all but absent are noise.
  const tried: Pair<readonly number[]>[] = [
    [announced, other],
    [announced, held(0)],
    [held(sizes[0]), held(question.coupled ? 0 : sizes[1])],
  ];
  return Math.max(...tried.map((weights) => floorOf(question, weights) || 0));
}
