// The proof that a discrete system is stable. docs/guarantees.md derives it.
import { create, list, mark, release } from "../arena";
import { now } from "../host";
import { balanceInPlace, rescaled } from "../linalg/balance";
import { cholesky } from "../linalg/cholesky";
import { ROUNDOFF, SLACK } from "../linalg/float";
import {
  addDiagonal,
  assign,
  block,
  copy,
  filled,
  frobenius,
  identity,
  Matrix,
  rowNorm,
  scaled,
  setBlock,
  symmetrize,
  trace,
  transpose,
  zeros,
} from "../linalg/matrix";
import { addTransposedProduct, multiply } from "../linalg/product";
import { addAbsolute, dot, largest, raiseTo, scaleInto, sumOfAbsolutes } from "../linalg/vector";
import { System } from "./system";

const MAX_LEVELS = 50;

/** For the balanced A: Q - A'QA >= I and I <= Q <= L I, each up to the slack. */
@unmanaged
export class Contraction {
  scales!: Matrix;
  Q!: Matrix;
  /** L, and an estimate of the number of samples in which the response shrinks by e. */
  facts!: Matrix;

  @inline get L(): f64 {
    return this.facts.item(0);
  }

  @inline get timeConstant(): f64 {
    return this.facts.item(1);
  }
}

function normalizeSum(x: Matrix): Matrix {
  const sum = sumOfAbsolutes(x.size, x.data);
  if (sum > 0) scaleInto(x.size, 1 / sum, x.data, x.data);
  return x;
}

/** The absolute column sums of X, as a row that sums to 1. */
export function columnWeights(X: Matrix): Matrix {
  const result = zeros(1, X.cols);
  const unit = 1 / max(largest(X.size, X.data), 1e-300);
  for (let i = 0; i < X.rows; i++) addAbsolute(X.cols, unit, X.row(i), result.data);
  return normalizeSum(result);
}

/** The entrywise envelope of the powers of A, and the weights of inputs and outputs on the states. */
@unmanaged
class Envelope {
  H!: Matrix;
  b!: Matrix;
  c!: Matrix;
  /** Whether the envelope already connects the inputs to the outputs. */
  connected: bool;

  /** Balances the envelope, closed from outputs to inputs with a loop gain of 1. Null if it is balanced already. */
  rebalance(): Matrix | null {
    const n = this.H.rows;
    let gain = 0.0;
    for (let i = 0; i < n; i++) gain += this.c.item(i) * dot(n, this.H.row(i), this.b.data);
    this.connected = gain > 1e-280;
    const weight = this.connected ? 1 / sqrt(gain) : 0;
    const bordered = zeros(n + 1, n + 1);
    setBlock(bordered, 0, 0, this.H);
    for (let i = 0; i < n; i++) {
      bordered.set(i, n, weight * this.b.item(i));
      bordered.set(n, i, weight * this.c.item(i));
    }
    bordered.set(n, n, 1);
    const steps = filled(1, n + 1, 1);
    if (!balanceInPlace(bordered, steps, 10)) return null;
    assign(this.H, block(bordered, 0, 0, n, n));
    for (let i = 0; i < n; i++) {
      this.b.setItem(i, this.b.item(i) / steps.item(i));
      this.c.setItem(i, this.c.item(i) * steps.item(i));
    }
    normalizeSum(this.b);
    normalizeSum(this.c);
    return steps;
  }
}

/** Q / (1 - delta) and its L, if Q passes the two tests. Nothing about the way Q was found is trusted. */
function verify(A: Matrix, Q: Matrix, result: Contraction): Contraction | null {
  const residual = addTransposedProduct(zeros(A.rows, A.rows), -1, A, multiply(Q, A));
  for (let k = 0; k < Q.size; k++) residual.setItem(k, residual.item(k) + Q.item(k));
  const size = frobenius(A);
  const rounding = f64(2 * A.rows + 12) * ROUNDOFF * (size * size + 1) * max(frobenius(Q), trace(Q));
  const delta = SLACK * (frobenius(addDiagonal(residual, -1)) + rounding);
  if (!(delta <= 0.4) || !cholesky(addDiagonal(copy(Q), -0.5))) return null;
  result.Q = scaled(Q, 1 / (1 - delta));
  result.facts.setItem(0, SLACK * min(frobenius(result.Q), rowNorm(result.Q)));
  return result;
}

/**
 * Proves that A / `discount` is stable, by squaring it until it is small and summing the powers into a Lyapunov
 * matrix: 6 n^3 flops for each doubling of the response's length. Null proves nothing: the basis may be too poor.
 */
export function contraction(system: System, discount: f64, balances: bool, deadline: f64): Contraction | null {
  const n = system.A.rows;
  const result = create<Contraction>();
  result.scales = filled(1, n, 1);
  result.facts = zeros(1, 2);
  const envelope = create<Envelope>();
  envelope.H = identity(n);
  envelope.b = columnWeights(transpose(system.B));
  envelope.c = columnWeights(system.C);
  envelope.connected = true;
  const powers = list<Matrix>(MAX_LEVELS + 1);
  powers.set(0, scaled(system.A, 1 / discount));
  let level = 0;
  for (; ; level++) {
    const P = powers.get(level);
    const start = mark();
    raiseTo(P.size, P.data, envelope.H.data);
    const steps = balances ? envelope.rebalance() : null;
    if (steps) {
      for (let j = 0; j <= level; j++) assign(powers.get(j), rescaled(powers.get(j), steps));
      for (let i = 0; i < n; i++) result.scales.setItem(i, result.scales.item(i) * steps.item(i));
    }
    release(start);
    const size = frobenius(P);
    if (size <= 0.25 && (envelope.connected || 1 << min(level, 30) >= n)) {
      result.facts.setItem(1, NativeMath.scalbn(1, level) / -NativeMath.log(max(size, 1e-3)));
      break;
    }
    if (!(size < 1e150) || level === MAX_LEVELS || (n > 16 && now() > deadline)) return null;
    powers.set(level + 1, multiply(P, P));
  }
  const Q = identity(n);
  for (let j = 0; j < level; j++) {
    if (n > 16 && now() > deadline) return null;
    const start = mark();
    addTransposedProduct(Q, 1, powers.get(j), multiply(Q, powers.get(j)));
    release(start);
  }
  symmetrize(Q);
  for (let i = 0; i < n; i++) if (!(result.scales.item(i) < 1e120 && result.scales.item(i) > 1e-120)) return null;
  return verify(scaled(rescaled(system.A, result.scales), 1 / discount), Q, result);
}
