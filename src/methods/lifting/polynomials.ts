// The polynomials that stand for h exp(A h x) B on 0 <= x <= 1, as lists of Bernstein coefficients.

import type { Realization } from "../../engine/response.js";
import {
  add,
  block,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  setBlock,
  zeros,
} from "../../linalg/matrix.js";
import { binomial } from "../../linalg/polynomial.js";
import { factorial, legendre } from "./constants.js";
import { transition } from "./grid.js";

function combination(terms: readonly Matrix[], weight: (index: number) => number): Matrix {
  return terms.reduce((sum, term, k) => add(sum, term, weight(k)), zeros(terms[0].rows, terms[0].cols));
}

/** From the coefficients of the powers of x. */
function toBernstein(powers: readonly Matrix[]): Matrix[] {
  return powers.map((_, i) => combination(powers, (k) => binomial(i, k) / binomial(powers.length - 1, k)));
}

/** The derivatives 0 to `last` of h exp(A h x) B at x = alpha. */
export function derivatives({ A, B }: Realization, h: number, last: number, alpha: number): Matrix[] {
  const step = scaled(A, h);
  const result = [scaled(product(transition(A, alpha * h), B), h)];
  for (let p = 0; p < last; p++) result.push(product(step, result[p]));
  return result;
}

/** The Taylor polynomial with these derivatives at alpha. */
export function taylorPolynomial(slopes: readonly Matrix[], alpha: number): Matrix[] {
  const weight = (p: number, k: number): number => (p < k ? 0 : (binomial(p, k) * (-alpha) ** (p - k)) / factorial(p));
  return toBernstein(slopes.map((_, k) => combination(slopes, (p) => weight(p, k))));
}

/** The integrals of h exp(A h (1 - s)) B s^p over [0, 1], from A bordered by a chain of integrators. A may be singular. */
function moments(A: Matrix, B: Matrix, h: number, order: number): Matrix[] {
  const [n, inputs] = [B.rows, B.cols];
  if (inputs > n) return moments(A, identity(n), h, order).map((moment) => product(moment, B));
  const unit = Math.max(largest(B), 1e-300);
  const size = n + (order + 1) * inputs;
  const bordered = zeros(size, size);
  setBlock(bordered, 0, 0, scaled(A, h));
  setBlock(bordered, 0, n, scaled(B, 1 / unit));
  setBlock(bordered, n, n + inputs, identity(order * inputs));
  const flow = transition(bordered, 1);
  return range(order + 1).map((p) => scaled(block(flow, 0, n + p * inputs, n, inputs), factorial(p) * unit * h));
}

/** The least-squares polynomial, by way of its Legendre series, which loses fewer digits than the Gram matrix. */
export function projectedPolynomial({ A, B }: Realization, h: number, order: number): Matrix[] {
  const basis = legendre(order, 0);
  const integrals = moments(A, B, h, order);
  const series = basis.map((L, k) => combination(integrals, (p) => (2 * k + 1) * L[p]));
  // The moments are in s = 1 - x.
  return toBernstein(basis.map((_, p) => combination(series, (k) => basis[k][p]))).reverse();
}
