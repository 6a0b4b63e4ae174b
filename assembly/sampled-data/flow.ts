// What a linear differential equation does over one stretch of time.
import { mark, release } from "../arena";
import { checkpoint } from "../host";
import { balancingScales, rescaled } from "../linalg/balance";
import { productError, Wide, wide, wideAdd, wideAssign, wideZeros } from "../linalg/double-double";
import { exponential } from "../linalg/exponential";
import { exponentOf, powerOfTwo } from "../linalg/float";
import {
  addDiagonal,
  addScaled,
  assign,
  copy,
  Matrix,
  rowNorm,
  scaled,
  setBlock,
  transpose,
  zeros,
} from "../linalg/matrix";
import { multiply, timesTranspose } from "../linalg/product";
import { wideProduct } from "../linalg/wide-product";

const WIDE_DEGREE = 12;
const GRAMIAN_TERMS = 20;

/** The norm of G in the units that suit it best. Products do not depend on the units, so nothing needs rescaling. */
export function rate(G: Matrix): f64 {
  return rowNorm(rescaled(G, balancingScales(G)));
}

/** How often a norm must be halved to fall below 1. */
export function halvings(norm: f64): i32 {
  return max(0, exponentOf(norm) + 1);
}

function square(E: Wide): void {
  if (E.hi.rows > 16) checkpoint();
  const start = mark();
  wideAssign(E, wideProduct(E, E));
  release(start);
}

/**
 * exp(G h) in double-double: a Taylor polynomial on a step of norm 1/16, and squarings. About
 * 25 (17 + log2 |G h|) n^3 flops. The result may overflow.
 */
function wideExponential(G: Matrix, h: f64): Wide {
  const n = G.rows;
  const squarings = halvings(16 * h * rate(G));
  const step = h * powerOfTwo(-squarings);
  const X = wide(scaled(G, step), null);
  for (let k = 0; k < G.size; k++) X.lo.setItem(k, productError(G.item(k), step, X.hi.item(k)));
  // Horner's rule on WIDE_DEGREE! times the polynomial, whose coefficients are whole numbers.
  const E = wideZeros(n, n);
  addDiagonal(E.hi, 1);
  let factorial = 1.0;
  for (let k = WIDE_DEGREE; k > 0; k--) {
    if (n > 16) checkpoint();
    const start = mark();
    factorial *= f64(k);
    wideAssign(E, wideAdd(wideProduct(E, X), 1, wide(addDiagonal(zeros(n, n), factorial), null)));
    release(start);
  }
  const inverse = 1 / factorial;
  const unit = inverse * factorial;
  const rest = (1 - unit - productError(inverse, factorial, unit)) / factorial;
  wideAssign(E, wideProduct(E, wide(addDiagonal(zeros(n, n), inverse), addDiagonal(zeros(n, n), rest))));
  for (let k = 0; k < squarings; k++) square(E);
  return E;
}

/** exp(G h), found in double-double and rounded once. */
export function roundedExponential(G: Matrix, h: f64): Matrix {
  return wideExponential(G, h).hi;
}

/** The same for the times h, 2 h, 4 h, ..., stacked. Squaring in doubles would lose all digits of a far from normal G. */
export function doubledExponentials(G: Matrix, h: f64, count: i32): Matrix {
  const result = zeros(count * G.rows, G.rows);
  const E = wideExponential(G, h);
  for (let k = 0; k < count; k++) {
    if (k > 0) square(E);
    setBlock(result, k * G.rows, 0, E.hi);
  }
  return result;
}

/**
 * The integral of exp(G t) Q exp(G' t) from 0 to h, for a symmetric Q: a Taylor series on a short step, and then
 * W <- W + E W E'. No exp(-G t) occurs, so G may be stiff. Null if G is not finite; the result may overflow.
 */
export function finiteGramian(G: Matrix, Q: Matrix, h: f64): Matrix | null {
  const doublings = halvings(2 * h * rate(G));
  const step = h * powerOfTwo(-doublings);
  const E = exponential(scaled(G, step));
  if (!E) return null;
  const term = scaled(Q, step);
  const W = copy(term);
  for (let k = 2; k <= GRAMIAN_TERMS; k++) {
    const start = mark();
    const half = scaled(multiply(G, term), step / f64(k));
    addScaled(W, 1, assign(term, addScaled(transpose(half), 1, half)));
    release(start);
  }
  for (let k = 0; k < doublings; k++) {
    const start = mark();
    addScaled(W, 1, timesTranspose(multiply(E, W), E));
    assign(E, multiply(E, E));
    release(start);
  }
  return W;
}
