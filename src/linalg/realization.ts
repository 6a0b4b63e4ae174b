// The algebra of state-space realizations.
import { lyapunovFactor, svd } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { at, block, blocks, build, frobenius, type Matrix, product, transpose, zeros } from "./matrix.js";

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

/**
 * The balanced realization of a stable discrete system without the states whose Hankel singular values are below
 * `threshold`, by the square-root method. The system itself if rounding makes that fail.
 */
export function balancedTruncation(system: Realization, threshold: number): Realization {
  const factors = hankelFactors(system);
  if (!factors) return system;
  const { U, values, V } = svd(factors.cross);
  const order = values.data.filter((value) => value > threshold).length;
  const weighted = (X: Matrix): Matrix => build(order, X.rows, (k, i) => at(X, i, k) / Math.sqrt(values.data[k]));
  const left = product(weighted(U), factors.observed);
  const right = transpose(product(weighted(V), factors.reached));
  const reduced = {
    A: product(left, system.A, right),
    B: product(left, system.B),
    C: product(system.C, right),
    D: system.D,
  };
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
