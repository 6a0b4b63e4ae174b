// The algebra of state-space realizations.
import { closeFeedback, lyapunovFactor, solve, svd } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { spread } from "./graph.js";
import {
  add,
  at,
  block,
  blockDiagonal,
  blocks,
  build,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  scaled,
  select,
  transpose,
  zeros,
} from "./matrix.js";

/** A discrete system counts as stable if the powers of A vanish within 2^40 samples. */
const GRAMIAN_LEVELS = 40;

/** Splits [A B; C D]. */
export function fromSystemMatrix(S: Matrix, n: number): Realization {
  const [p, q] = [S.rows - n, S.cols - n];
  return { A: block(S, 0, 0, n, n), B: block(S, 0, n, n, q), C: block(S, n, 0, p, n), D: block(S, n, n, p, q) };
}

export function staticGain(D: Matrix): Realization {
  return { A: zeros(0, 0), B: zeros(0, D.cols), C: zeros(D.rows, 0), D };
}

export function mapMatrices({ A, B, C, D }: Realization, map: (matrix: Matrix) => Matrix): Realization {
  return { A: map(A), B: map(B), C: map(C), D: map(D) };
}

/** The system with the transposed transfer matrix. */
export function dual({ A, B, C, D }: Realization): Realization {
  return mapMatrices({ A, B: C, C: B, D }, transpose);
}

/** The output of `first` drives `second`. */
export function inSeries(first: Realization, second: Realization): Realization {
  return {
    A: blocks([first.A, zeros(first.A.rows, second.A.rows)], [product(second.B, first.C), second.A]),
    B: blocks([first.B], [product(second.B, first.D)]),
    C: blocks([product(second.D, first.C), second.C]),
    D: product(second.D, first.D),
  };
}

/** One input drives both, and the output is that of `first` plus `factor` times that of `second`. */
export function inParallel(first: Realization, second: Realization, factor = 1): Realization {
  return {
    A: blockDiagonal(first.A, second.A),
    B: blocks([first.B], [second.B]),
    C: blocks([first.C, scaled(second.C, factor)]),
    D: add(first.D, second.D, factor),
  };
}

/** Each with inputs and outputs of its own. */
export function sideBySide(...systems: Realization[]): Realization {
  const joined = (name: keyof Realization): Matrix => blockDiagonal(...systems.map((system) => system[name]));
  return { A: joined("A"), B: joined("B"), C: joined("C"), D: joined("D") };
}

/** From r to y, where y = forward u and u = r + sign back y. Null if the loop is not well posed. */
export function inFeedback(forward: Realization, back: Realization, sign: number): Realization | null {
  const [n, order, p, q] = [forward.A.rows, back.A.rows, forward.D.rows, forward.D.cols];
  const closed = closeFeedback(
    blockDiagonal(forward.A, back.A, zeros(p, q)),
    blocks([forward.B, zeros(n, p)], [zeros(order, q), back.B], [zeros(p, q), identity(p)]),
    blocks([zeros(q, q), scaled(back.D, sign)], [forward.D, zeros(p, p)]),
    blocks([zeros(q, n), scaled(back.C, sign), identity(q)], [forward.C, zeros(p, order + q)]),
  );
  return closed && fromSystemMatrix(closed.hi, n + order);
}

/** The system on some of its states, in the order given. */
export function onStates({ A, B, C, D }: Realization, states: readonly number[]): Realization {
  return { A: select(A, states, states), B: select(B, states, range(D.cols)), C: select(C, range(D.rows), states), D };
}

/** The states that lie on a path of nonzero entries from an input to an output. */
export function connectedStates({ A, B, C }: Realization): number[] {
  const touched = (X: Matrix): Uint8Array =>
    Uint8Array.from(range(X.rows), (k) => Number(range(X.cols).some((j) => at(X, k, j) !== 0)));
  const driven = spread(A, touched(B), false);
  const seen = spread(A, touched(transpose(C)), true);
  return range(A.rows).filter((k) => driven[k] && seen[k]);
}

/**
 * The continuous system with the same Gramians whose response at s is that of a discrete one at z = (1 + s) / (1 - s).
 * Null for a pole at -1.
 */
export function continuousTwin({ A, B, C, D }: Realization): Realization | null {
  const I = identity(A.rows);
  const inverse = solve(add(A, I), I);
  if (!inverse) return null;
  const input = product(inverse, B);
  return {
    A: product(inverse, add(A, I, -1)),
    B: scaled(input, Math.SQRT2),
    C: scaled(product(C, inverse), Math.SQRT2),
    D: add(D, product(C, input), -1),
  };
}

/** Z with Z'Z the observability Gramian of a discrete system, or null if it is not stable. */
export function observabilityFactor({ A, C }: Realization): Matrix | null {
  return lyapunovFactor(A, C, GRAMIAN_LEVELS);
}

/** The two Gramian factors and their product, whose singular values are the Hankel singular values. */
export function hankelFactors(system: Realization): Record<"observed" | "reached" | "cross", Matrix> | null {
  const observed = observabilityFactor(system);
  const reached = observed && observabilityFactor(dual(system));
  return observed && reached && { observed, reached, cross: product(observed, transpose(reached)) };
}

/** The first states of the balanced realization, from the Gramian factors and the SVD of their product. */
export function truncated(
  { A, B, C, D }: Realization,
  { observed, reached }: Record<"observed" | "reached", Matrix>,
  { U, values, V }: Record<"U" | "values" | "V", Matrix>,
  order: number,
): Realization {
  const weighted = (X: Matrix): Matrix => build(order, X.rows, (k, i) => at(X, i, k) / Math.sqrt(values.data[k]));
  const left = product(weighted(U), observed);
  const right = transpose(product(weighted(V), reached));
  return { A: product(left, A, right), B: product(left, B), C: product(C, right), D };
}

/**
 * The balanced realization of a stable discrete system without the states whose Hankel singular values are below
 * `threshold`, by the square-root method. The system itself if rounding makes that fail.
 */
export function balancedTruncation(system: Realization, threshold: number): Realization {
  const factors = hankelFactors(system);
  if (!factors) return system;
  const hankel = svd(factors.cross);
  const reduced = truncated(system, factors, hankel, hankel.values.data.filter((value) => value > threshold).length);
  return observabilityFactor(reduced) ? reduced : system;
}

/** About the number of samples after which the rest of a stable response sums to less than `negligible`. */
export function decayLength(system: Realization, negligible: number, limit: number): number {
  const Z = observabilityFactor(system);
  if (!Z) return limit;
  const isOver = (state: Matrix, samples: number): boolean =>
    frobenius(product(Z, state)) * Math.sqrt(samples) <= negligible;
  const powers = [system.A];
  while (!isOver(product(powers[powers.length - 1], system.B), 2 ** powers.length)) {
    if (2 ** powers.length > 2 * limit) return limit;
    const last = powers[powers.length - 1];
    powers.push(product(last, last));
  }
  let state = system.B;
  let length = 0;
  for (let level = powers.length - 2; level >= 0; level--) {
    const later = product(powers[level], state);
    if (!isOver(later, 2 ** powers.length)) [state, length] = [later, length + 2 ** level];
  }
  return Math.min(limit, length + 2);
}
