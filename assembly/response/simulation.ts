import { list, mark, release } from "../arena";
import { wide, wideTranspose, wideZeros } from "../linalg/double-double";
import { exponential } from "../linalg/exponential";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { assign, block, clear, filled, Matrix, scaled, setBlock, transpose, view, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { clearVector, copyVector, largest } from "../linalg/vector";
import { Precision, prepare, wideProductInto } from "../linalg/wide-product";
import { System } from "./system";

/** Transitions kept by `heldResponse`: evenly spaced times give a few steps that differ by rounding. */
const CACHED = 8;

/** [A B; C D]. */
export function systemMatrix(system: System): Matrix {
  const n = system.A.rows;
  const S = zeros(n + system.D.rows, n + system.D.cols);
  setBlock(S, 0, 0, system.A);
  setBlock(S, 0, n, system.B);
  setBlock(S, n, 0, system.C);
  setBlock(S, n, n, system.D);
  return S;
}

/**
 * Steps `runs` experiments on a discrete system from rest. If `precise`, it does so in double-double, at ten times the
 * cost, so that a poor basis does no harm. A row of `input` and of the result holds one sample of each experiment in
 * turn; the input is zero past its last row.
 */
export function respond(hi: System, lo: System | null, input: Matrix, runs: i32, samples: i32, precise: bool): Matrix {
  const n = hi.A.rows;
  const p = hi.D.rows;
  const q = hi.D.cols;
  const S = wideTranspose(wide(systemMatrix(hi), lo ? systemMatrix(lo) : null));
  const factor = precise ? prepare(S, Precision.Full) : null;
  const before = wideZeros(runs, n + q);
  const after = wideZeros(runs, n + p);
  const output = zeros(samples, runs * p);
  for (let k = 0; k < samples; k++) {
    for (let r = 0; r < runs; r++) {
      if (k < input.rows) copyVector(q, input.at(k, r * q), before.hi.at(r, n));
      else clearVector(q, before.hi.at(r, n));
    }
    if (factor) wideProductInto(after, before, factor);
    else addProduct(clear(after.hi), 1, before.hi, S.hi);
    for (let r = 0; r < runs; r++) {
      copyVector(n, after.hi.row(r), before.hi.row(r));
      if (precise) copyVector(n, after.lo.row(r), before.lo.row(r));
      copyVector(p, after.hi.at(r, n), output.at(k, r * p));
    }
  }
  return output;
}

/** [exp(A h), the integral of exp(A t) B up to h], from one exponential and without inverting A. */
export function holdTransition(A: Matrix, B: Matrix, h: f64): Matrix | null {
  const n = A.rows;
  // A large B would only add squarings.
  const exponent = max(0, exponentOf(h * largest(B.size, B.data)) + 8);
  const bordered = zeros(n + B.cols, n + B.cols);
  setBlock(bordered, 0, 0, scaled(A, h));
  setBlock(bordered, 0, n, scaled(B, h * powerOfTwo(-exponent)));
  const E = exponential(bordered);
  if (!E) return null;
  setBlock(E, 0, n, scaled(block(E, 0, n, n, B.cols), powerOfTwo(exponent)));
  return view(n, E.cols, E.data);
}

/**
 * The outputs of a continuous system at `times`, with row k of `input` held from time k to time k + 1. Each row of
 * `initial` starts one experiment; a row of the result holds their outputs in turn.
 */
export function heldResponse(system: System, times: Matrix, input: Matrix, initial: Matrix): Matrix | null {
  const n = system.A.rows;
  const runs = initial.rows;
  const readout = transpose(block(systemMatrix(system), n, 0, system.D.rows, n + input.cols));
  const steps = filled(1, CACHED, -1);
  const transitions = list<Matrix>(CACHED);
  for (let slot = 0; slot < CACHED; slot++) transitions.set(slot, zeros(n + input.cols, n));
  const state = zeros(runs, n + input.cols);
  setBlock(state, 0, 0, initial);
  const output = zeros(times.size, runs * system.D.rows);
  for (let k = 0, oldest = 0; k < times.size; k++) {
    const start = mark();
    for (let r = 0; r < runs; r++) copyVector(input.cols, input.row(k), state.at(r, n));
    addProduct(clear(view(runs, system.D.rows, output.row(k))), 1, state, readout);
    if (k + 1 < times.size) {
      const h = times.item(k + 1) - times.item(k);
      let slot = 0;
      while (slot < CACHED && steps.item(slot) !== h) slot++;
      if (slot === CACHED) {
        const transition = holdTransition(system.A, system.B, h);
        if (!transition) return null;
        slot = oldest++ % CACHED;
        steps.setItem(slot, h);
        assign(transitions.get(slot), transpose(transition));
      }
      setBlock(state, 0, 0, multiply(state, transitions.get(slot)));
    }
    release(start);
  }
  return output;
}
