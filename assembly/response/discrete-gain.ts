// The sum of |C A^k B| over k, by baby and giant steps. docs/guarantees.md derives each error term.
import { create, mark, release } from "../arena";
import { now } from "../host";
import { reciprocals } from "../linalg/balance";
import { Wide, wideAdd, wideAssign, wideRows, wideTranspose, wideZeros } from "../linalg/double-double";
import { DATA_ERROR, ROUNDOFF, SLACK } from "../linalg/float";
import { absolute, addScaled, frobenius, Matrix, rowRange, zeros } from "../linalg/matrix";
import { multiply, timesTranspose } from "../linalg/product";
import { addAbsolute, bytes, dot, euclidean, largest } from "../linalg/vector";
import { Factor, Precision, prepare, productErrorBound, wideProduct, wideProductInto } from "../linalg/wide-product";
import { addAbsoluteSums, addWideAbsoluteSums, packPanels, RUN_ERROR } from "./absolute-sum";
import { Contraction } from "./contraction";
import { MarkovTable, markovTable } from "./markov-table";
import { Subspace, searchCost, subspaceAhead } from "./subspace";
import { applyExponents, entryExponents, largestUnit, normalizedRows, System, widen, wideRescaled } from "./system";

/** Written by src/engine as consecutive doubles. */
@unmanaged
export class SumSettings {
  tolerance: f64;
  /** The number of terms C A^k B, which may be infinite. */
  terms: f64;
  /** The contraction holds for A / discount. */
  discount: f64;
  /** 0: split tables. 1: double-double tables. 2: the sums in double-double too. */
  effort: f64;
  /** Nonzero to get the signed sums too; the number of terms must then be infinite. */
  signed: f64;
  maxFlops: f64;
  deadline: f64;
}

/** Each entry lies within sum + [-(table + dot), table + dot + tail], but for underflow in these numbers. */
@unmanaged
export class Sums {
  sum!: Matrix;
  sumLow!: Matrix;
  signed!: Matrix;
  signedLow!: Matrix;
  table!: Matrix;
  dot!: Matrix;
  tail!: Matrix;
  /** The terms summed, whether a limit ended the sum, and the largest ||c|| ||b|| of the balanced system. */
  facts!: Matrix;
}

/** Giant steps in one batch, so that its states fill whole tiles. */
function batchSteps(inputs: i32): i32 {
  return inputs % 4 === 0 ? 1 : inputs % 2 === 0 ? 2 : 4;
}

/** The log2 of the table's length that costs least for a response of about `length` samples. */
function tableLevels(n: f64, p: f64, q: f64, length: f64, precision: Precision): i32 {
  const perRow = (precision === Precision.Full ? 24 : 7) * n * n + 100 * n;
  if (length < 16) return 0;
  let best = 2;
  let least: f64 = Infinity;
  for (let levels = 2; levels <= 13; levels++) {
    const M = f64(1 << levels);
    // A longer table would leave the cache, and would make the memory depend on the length of the response.
    if (levels > 2 && M * p > max(16384 / n, 32 * n)) break;
    const overshoot = f64(batchSteps(i32(q))) * M * p * q * n;
    const cost = perRow * (f64(levels) * n + M * p) + (length / M) * (q * (1.5 * perRow + 150 * p) + 2000) + overshoot;
    if (cost < least) {
      least = cost;
      best = levels;
    }
  }
  return best;
}

/** What the errors of the tables can cost each entry, before the discount is undone. */
function tableErrors(table: MarkovTable, proof: Contraction, C: Matrix, starts: Matrix): Matrix {
  const n = C.cols;
  const errors = zeros(C.rows, starts.rows);
  const weighted = multiply(starts, proof.Q);
  const rounding = f64(2 * n + 6) * ROUNDOFF * frobenius(proof.Q);
  for (let j = 0; j < starts.rows; j++) {
    const length = euclidean(n, starts.row(j));
    const stateSum = 2 * sqrt(proof.L * (dot(n, weighted.row(j), starts.row(j)) + rounding * length * length));
    for (let i = 0; i < C.rows; i++) {
      const data = 2 * proof.L * euclidean(n, C.row(i)) * DATA_ERROR * length;
      errors.set(i, j, table.errors.item(i) * stateSum + data);
    }
  }
  return errors;
}

/** The sum of the consecutive groups of `rows` rows of X. */
function addGroups(total: Wide, X: Wide, groups: i32): Wide {
  const rows = total.hi.rows;
  for (let b = 0; b < groups; b++) {
    const start = mark();
    wideAdd(total, 1, wideRows(X, b * rows, rows));
    release(start);
  }
  return total;
}

function addAbsoluteGroups(total: Matrix, X: Matrix, groups: i32): Matrix {
  const size = total.size;
  const to = total.data;
  for (let from = X.data, end = X.row(groups * total.rows); from < end; from += bytes(size))
    addAbsolute(size, 1, from, to);
  return total;
}

/** For each output, the sum of the magnitudes of its first `samples` baby steps. */
function tableMass(Y: Matrix, outputs: i32, samples: i32): Matrix {
  return addAbsoluteGroups(zeros(outputs, Y.cols), Y, samples);
}

/** The distance from a subspace at which a state costs each entry with a path at most this share of its sum so far. */
function allowedDistance(sum: Matrix, D: Matrix, paths: Matrix, mass: Matrix, share: f64): f64 {
  let allowed: f64 = Infinity;
  for (let i = 0; i < sum.rows; i++) {
    const size = euclidean(mass.cols, mass.row(i));
    for (let j = 0; j < sum.cols; j++) {
      if (paths.get(i, j) !== 0) allowed = min(allowed, (share * (sum.get(i, j) + D.get(i, j))) / size);
    }
  }
  return allowed;
}

/** Fills in the tail bound from the states x, and tells whether it is negligible in every entry that has a path. */
function boundTail(result: Sums, C: Matrix, x: Matrix, factor: f64, D: Matrix, paths: Matrix, tolerance: f64): bool {
  let negligible = true;
  for (let j = 0; j < D.cols; j++) {
    // The constant stands in for squares that underflow.
    const state = factor * (euclidean(C.cols, x.row(j)) + 1e-150);
    for (let i = 0; i < D.rows; i++) {
      const tail = state * euclidean(C.cols, C.row(i));
      result.tail.set(i, j, tail);
      const allowed = max(0.25 * tolerance * (result.sum.get(i, j) + D.get(i, j)), result.table.get(i, j));
      if (paths.get(i, j) !== 0 && tail > allowed) negligible = false;
    }
  }
  return negligible;
}

/**
 * Sums the response of hi + lo until the tail is negligible or a limit is met, in 2 n flops a sample and entry and in
 * memory that does not depend on its length. `paths` is zero where an entry is known to vanish. Null if the tables
 * cannot be trusted at this effort.
 */
export function discreteGain(
  hi: System,
  lo: System | null,
  proof: Contraction,
  paths: Matrix,
  settings: SumSettings,
): Sums | null {
  const system = widen(hi, lo);
  const n = hi.A.rows;
  const p = hi.C.rows;
  const q = hi.B.cols;
  const outputExponents = zeros(1, p);
  const inputExponents = zeros(1, q);
  const C = normalizedRows(system.C, proof.scales, outputExponents);
  const starts = normalizedRows(wideTranspose(system.B), reciprocals(proof.scales), inputExponents);
  const exponents = entryExponents(outputExponents, inputExponents, 0);
  const D = applyExponents(absolute(hi.D), exponents, -1);

  const precision = settings.effort > 0 ? Precision.Full : Precision.Split;
  const wideSums = settings.effort > 1;
  const decay = NativeMath.log1p(settings.discount - 1);
  const length = min(settings.terms, proof.timeConstant * NativeMath.log((8 * proof.L) / settings.tolerance));
  const levels = tableLevels(f64(n), f64(p), f64(q), length, precision);
  const M = 1 << levels;
  const table = markovTable(
    wideRescaled(system.A, proof.scales, 0),
    C,
    levels,
    precision,
    proof.L,
    decay,
    settings.deadline,
  );
  if (!table) return null;

  const result = create<Sums>();
  const sums = wideZeros(p, q);
  result.sum = sums.hi;
  result.sumLow = sums.lo;
  result.tail = zeros(p, q);
  result.dot = zeros(p, q);
  result.table = tableErrors(table, proof, C.hi, starts.hi);
  const growth = decay > 0 ? NativeMath.exp(decay * (settings.terms - 1)) : 1;
  for (let k = 0; k < p * q; k++) result.table.setItem(k, SLACK * growth * result.table.item(k));

  const packed: Matrix | null = wideSums || M < 4 ? null : packPanels(table.Y.hi, p);
  let wideTable: Factor | null = null;
  const states = wideZeros((batchSteps(q) + 1) * q, n);
  const x = wideRows(states, 0, q);
  wideAssign(x, starts);
  const stateMass = zeros(q, n);
  const stateSum = wideZeros(q, n);
  const flopsPerStep = f64(q) * f64(n) * ((wideSums ? 30 : 2) * f64(M) * f64(p) * (1 + 2 / f64(n)) + 20 * f64(n));
  const babyMass = tableMass(table.Y.hi, p, M);
  const offMass = zeros(q, n);
  let subspace: Subspace | null = null;
  // A search waits until the sums have cost several times as much, and the pauses grow with the response.
  const pause = (3 * searchCost(n, q)) / (2 * f64(n) * f64(p) * f64(q));
  let nextSearch = n < 6 ? Infinity : pause;
  let retry = nextSearch;
  const beforeSubspace = mark();
  let done = 0.0;
  let limited = false;
  for (let flops = 0.0, nextLook = 1e6; ; ) {
    const left = settings.terms - done;
    const batched = packed !== null && left >= f64(batchSteps(q) * M);
    const steps = batched ? batchSteps(q) : 1;
    if (!batched && !wideTable) wideTable = prepare(wideTranspose(table.Y), Precision.Full);
    if (batched && done >= nextSearch) {
      release(beforeSubspace);
      const share = (settings.tolerance * f64(M)) / (128 * max(length, done));
      subspace = subspaceAhead(table, x.hi, p, allowedDistance(result.sum, D, paths, babyMass, share));
      const rank = f64(subspace ? subspace.rows.rows : n);
      nextSearch = 1.3 * done + (pause * f64(n)) / rank + (subspace ? f64(6 * n * M) / f64(q) : 0);
      retry = 1.1 * done + pause;
    }
    const start = mark();
    for (let a = 0; a < steps; a++) {
      wideProductInto(wideRows(states, (a + 1) * q, q), wideRows(states, a * q, q), table.giant);
    }
    const batch = rowRange(states.hi, 0, steps * q);
    const off = batched && subspace ? subspace.addSums(sums, batch) : null;
    if (subspace && !off) nextSearch = min(nextSearch, retry);
    if (off) addAbsoluteGroups(offMass, off, steps);
    else if (batched) addAbsoluteSums(sums, packed as Matrix, batch);
    else addWideAbsoluteSums(sums, wideTable as Factor, x, i32(min(left, f64(M))));
    if (left >= f64(M)) addAbsoluteGroups(stateMass, states.hi, steps);
    else addScaled(result.dot, 1, timesTranspose(tableMass(table.Y.hi, p, i32(left)), absolute(x.hi)));
    if (settings.signed !== 0) addGroups(stateSum, states, steps);
    wideAssign(x, wideRows(states, steps * q, q));
    release(start);

    done += min(left, f64(steps * M));
    if (done >= settings.terms) {
      result.tail = zeros(p, q);
      break;
    }
    const toGo = decay > 0 ? NativeMath.exp(decay * (settings.terms - 1 - done)) : 1;
    if (boundTail(result, C.hi, x.hi, SLACK * 2 * proof.L * toGo, D, paths, settings.tolerance)) break;
    flops += f64(steps) * flopsPerStep;
    if (flops < nextLook) continue;
    nextLook = flops + 1e6;
    limited = flops > settings.maxFlops || now() > settings.deadline;
    if (limited) break;
  }

  const additions = (done + f64(M)) * DATA_ERROR;
  const perProduct = wideSums ? productErrorBound(n, Precision.Full) : f64(n + 2) * ROUNDOFF;
  if (done >= f64(M)) addScaled(result.dot, 1, timesTranspose(babyMass, stateMass));
  const offErrors = done >= f64(M) ? timesTranspose(babyMass, offMass) : zeros(p, q);
  // Past this, the grids of the split products would not fit the exponent.
  if (!(largest(stateMass.size, stateMass.data) < 1e280)) return null;
  result.facts = zeros(1, 3);
  result.facts.setItem(0, done);
  result.facts.setItem(1, limited ? 1 : 0);
  result.facts.setItem(2, largestUnit(exponents));
  for (let k = 0; k < p * q; k++) {
    const products = (perProduct + additions) * result.dot.item(k) + offErrors.item(k);
    result.dot.setItem(k, SLACK * (products + (wideSums ? 0 : RUN_ERROR) * sums.hi.item(k)));
    if (!Number.isFinite(result.dot.item(k) + result.table.item(k) + result.tail.item(k))) return null;
  }
  const signed =
    settings.signed !== 0
      ? wideProduct(addGroups(wideZeros(p, n), table.Y, M), wideTranspose(stateSum))
      : wideZeros(p, q);
  result.signed = applyExponents(signed.hi, exponents, 1);
  result.signedLow = applyExponents(signed.lo, exponents, 1);
  applyExponents(result.sum, exponents, 1);
  applyExponents(result.sumLow, exponents, 1);
  applyExponents(result.table, exponents, 1);
  applyExponents(result.dot, exponents, 1);
  applyExponents(result.tail, exponents, 1);
  return result;
}
