// The problem min ||H + U Q V||, as min ||H + T q|| over sequences with one row for each sample.
import type { Realization } from "../../engine/response.js";
import { type Budget, budgetedNorm } from "../../linalg/budget.js";
import {
  add,
  frobenius,
  identity,
  kronecker,
  type Matrix,
  range,
  reshape,
  scaled,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { balancedTruncation, decayLength, dual, inSeries, mapMatrices, onStates } from "../../linalg/realization.js";
import { adjointSandwich, markovParameters, sandwich } from "../../linalg/sequence.js";
import type { Youla } from "../youla.js";

export interface Matching {
  readonly youla: Youla;
  /** The factors with no state to spare. */
  readonly U: Realization;
  readonly V: Realization;
  /** The same as one system, from the entries of Q to those of the closed loop, both row by row. */
  readonly T: Realization;
  /** The response for q = 0, until it has died out. Its norm is 1, unless it is zero. */
  readonly H: Matrix;
  /** The samples in which the response of T dies out. */
  readonly tail: number;
  /** Q is `unit` times q, plus `offset` in its first tap, and the closed loop is `unit` times H + T q. */
  readonly unit: number;
  readonly offset: Matrix;
  readonly budget: Budget;
  /** Set once a steady gain is known to hold the optimum up. */
  readonly isSteady?: boolean;
}

export interface Solution {
  /** One row for each tap. */
  readonly q: Matrix;
  /** The multipliers of the closed loop's first samples. */
  readonly G: Matrix;
  /** Whether the solver gave up well short of the accuracy asked for. */
  readonly stalled: boolean;
}

/** States of U and V that matter less than this are left out of the optimisation, though not out of its checks. */
const NEGLIGIBLE_STATE = 1e-11;
/** The most numbers that one response may have. */
const MAX_VALUES = 4_000_000;

/** The Kronecker product of U and V', in the order of the two factors that needs fewer states. */
export function tapSystem(U: Realization, V: Realization): Realization {
  // The states of each copy stay together, so that the solver can skip the zeros between the copies.
  const left = (copies: number): Realization =>
    onStates(
      mapMatrices(U, (X) => kronecker(X, identity(copies))),
      range(copies).flatMap((copy) => range(U.A.rows).map((state) => state * copies + copy)),
    );
  const right = (copies: number): Realization => mapMatrices(dual(V), (X) => kronecker(identity(copies), X));
  const [nz, nu, ny, nw] = [U.D.rows, U.D.cols, V.D.rows, V.D.cols];
  return V.A.rows * nu + U.A.rows * nw <= U.A.rows * ny + V.A.rows * nz
    ? inSeries(right(nu), left(nw))
    : inSeries(left(ny), right(nz));
}

/** The samples, up to `limit`, in which a response falls to `precision` times its first size. */
export function responseLength(H: Realization, precision: number, limit: number): number {
  return decayLength(H, precision * frobenius(markovParameters(H, 2 * H.A.rows + 1)), limit);
}

/** Parts of a response below `precision`, relative to its size, are ignored. */
export function matchingProblem(youla: Youla, precision: number, budget: Budget = null): Matching {
  const U = balancedTruncation(youla.U, NEGLIGIBLE_STATE);
  const V = balancedTruncation(youla.V, NEGLIGIBLE_STATE);
  const T = tapSystem(U, V);
  const limit = Math.ceil(MAX_VALUES / T.D.rows);
  const tail = decayLength(T, precision, limit);
  const central = markovParameters(youla.H, Math.max(tail, responseLength(youla.H, precision, limit)));
  // With inner factors this is the H2-optimal Q, which is static. It removes what would only hide the optimum's size.
  const offset = youla.inner ? scaled(withRows(adjointSandwich(U, central, V), 1), -1) : zeros(1, T.D.cols);
  const H = add(central, sandwich(U, offset, V, central.rows));
  const unit = budgetedNorm(H, youla.H.D.rows, budget) || 1;
  return {
    youla,
    U,
    V,
    T,
    H: scaled(H, 1 / unit),
    tail,
    unit,
    offset: reshape(offset, youla.U.D.cols, youla.V.D.rows),
    budget,
  };
}

/** With inner factors, no entry of a q that beats q = 0 is larger than this. A budget only bounds the first `samples`. */
export function tapLimit({ U, H, budget }: Matching, samples: number): number {
  return Math.sqrt(U.D.rows * (budget ? samples : 1)) / Math.min(1, ...(budget ?? [])) + frobenius(H);
}

/** H + T q, until it has died out. */
export function responseTo({ U, V, H, tail }: Matching, q: Matrix): Matrix {
  const samples = Math.max(H.rows, q.rows + tail);
  return add(withRows(H, samples), sandwich(U, q, V, samples));
}

/** The norm of the closed loop for the taps q, in the user's units. It guides the search and proves nothing. */
export function estimateCost(problem: Matching, q: Matrix): number {
  return problem.unit * budgetedNorm(responseTo(problem, q), problem.U.D.rows, problem.budget);
}
