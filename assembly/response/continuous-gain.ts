// The integral of |C exp(A t) B|, by certified panels on a block Schur form. docs/guarantees.md derives the bounds.
import { create } from "../arena";
import { now } from "../host";
import { balanceInPlace, balancingScales, reciprocals, rescaled } from "../linalg/balance";
import { moduli } from "../linalg/complex";
import { wideTranspose } from "../linalg/double-double";
import { exponentOf, powerOfTwo, SLACK } from "../linalg/float";
import { absolute, addScaled, filled, Matrix, scaled, setBlock, transpose, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { largest } from "../linalg/vector";
import { columnWeights } from "./contraction";
import { coupling, distances, majorant, provesRightHalfPlanePole } from "./majorant";
import { ModalForm, modalForm } from "./modal-form";
import { Panels, panels } from "./panels";
import { applyExponents, entryExponents, largestUnit, normalizedRows, System, widen, wideRescaled } from "./system";

/** Written by src/engine as consecutive doubles. */
@unmanaged
export class IntegralSettings {
  tolerance: f64;
  /** In seconds; it may be infinite. */
  horizon: f64;
  /** The largest basis entry that may be spent on separating two eigenvalues. */
  separation: f64;
  /** A basis whose errors change the gain by about less than this share is not refined. */
  enough: f64;
  /** Over a horizon, the number of times that the majorant shrinks by e at least. Chains of poles near 0 need more. */
  pace: f64;
  /** Nonzero to balance the states against the inputs and outputs too. */
  bordered: f64;
  /** Nonzero to record where the response changes sign; there must then be one output. */
  records: f64;
  maxFlops: f64;
  deadline: f64;
}

/** Each entry lies in [lower - error, upper + error], but for underflow in these numbers. */
@unmanaged
export class Integrals {
  /**
   * Whether a pole is proved to lie in the right half-plane (no other field is then set), whether a limit ended the
   * march, the time reached, and the largest ||c|| ||b|| of the balanced system over the slowest rate.
   */
  facts!: Matrix;
  lower!: Matrix;
  lowerLow!: Matrix;
  upper!: Matrix;
  upperLow!: Matrix;
  signed!: Matrix;
  signedLow!: Matrix;
  error!: Matrix;
  /** Rows (time, input, new sign), in order of time for each input. */
  switches!: Matrix;
}

/** Scales that also enlarge tiny couplings on the way from inputs to outputs, which A alone does not reveal. */
function borderedScales(system: System): Matrix {
  const n = system.A.rows;
  const scales = balancingScales(system.A);
  const b = columnWeights(transpose(system.B));
  const c = columnWeights(system.C);
  const bordered = zeros(n + 1, n + 1);
  const all = filled(1, n + 1, 1);
  setBlock(all, 0, 0, scales);
  setBlock(bordered, 0, 0, absolute(rescaled(system.A, scales)));
  let logRate = 0.0;
  for (let k = 0; k < n; k++) {
    const rate = max(largest(n, bordered.row(k)), 1e-150);
    logRate += NativeMath.log(bordered.get(k, k) > 0 ? bordered.get(k, k) : rate) / f64(n);
    bordered.set(k, k, 0);
  }
  for (let round = 0, changed = true; changed && round < 100; round++) {
    let sumB = 1e-300;
    let sumC = 1e-300;
    for (let k = 0; k < n; k++) {
      sumB += b.item(k) / all.item(k);
      sumC += c.item(k) * all.item(k);
    }
    for (let k = 0; k < n; k++) {
      bordered.set(k, n, (NativeMath.exp(logRate) * b.item(k)) / all.item(k) / sumB);
      bordered.set(n, k, (NativeMath.exp(logRate) * c.item(k) * all.item(k)) / sumC);
    }
    changed = balanceInPlace(bordered, all, 4);
  }
  for (let k = 0; k < n; k++) scales.setItem(k, all.item(k));
  return scales;
}

/** Lets one mode of each conjugate pair stand for both, with twice the output and the costs of both. */
function foldMirrors(form: ModalForm, w: Matrix): void {
  for (let k = 1; k < w.cols; k++) {
    if (!form.folding.isMirror(k)) continue;
    for (let j = 0; j < form.b.re.cols; j++) form.b.set(k, j, 0, 0);
    for (let i = 0; i < w.rows; i++) {
      form.c.set(i, k - 1, 2 * form.c.re.get(i, k - 1), 2 * form.c.im.get(i, k - 1));
      w.add(i, k - 1, w.get(i, k));
    }
  }
}

/** Sets up the march, with the cost of the errors in the modal form as its first error. Null without a majorant. */
function startPanels(form: ModalForm, D: Matrix, shift: f64, horizon: f64, records: bool): Panels | null {
  const S = distances(form, shift);
  const N = coupling(form);
  const w = majorant(S, transpose(N), addScaled(moduli(form.c), 1, form.dc), true);
  const rowsOfZ = majorant(S, N, transpose(moduli(form.b)), false);
  if (!w || !rowsOfZ) return null;
  const Z = transpose(rowsOfZ);
  const error = addProduct(multiply(w, addScaled(multiply(form.E, Z), 1, form.db)), 1, form.dc, Z);
  // The constant covers every later underflow.
  addScaled(error, 1, filled(error.rows, error.cols, 1e-100));
  foldMirrors(form, w);
  const march = panels(form, w, D, scaled(error, shift > 0 ? NativeMath.exp(shift * horizon) : 1), records);
  march.shift = shift;
  march.horizon = horizon;
  return march;
}

/** Marches until every mode has died out or the horizon is reached. Tells whether a limit ended it instead. */
function run(march: Panels, settings: IntegralSettings): bool {
  let changed = true;
  for (let flops = 0.0, nextLook = 1e6; march.remaining(0) > 0; changed = false) {
    if (flops > nextLook) {
      nextLook = flops + 1e6;
      if (flops > settings.maxFlops || now() > settings.deadline) return march.drop(true);
    }
    if (march.drop(false)) changed = true;
    if (march.liveCount === 0) break;
    const h = march.longestPanel();
    if (changed || h !== march.h) march.retabulate(h);
    flops += march.advance();
  }
  return false;
}

/**
 * Encloses the integral of each entry of the response of hi + lo. The set-up takes about 150 n^3 flops, and a mode of
 * damping zeta about 20 / zeta panels of 90 n flops an entry. Null if neither stability nor instability is proved.
 * `units` are powers of two for the states, in place of the balancing.
 */
export function continuousGain(
  hi: System,
  lo: System | null,
  units: Matrix | null,
  settings: IntegralSettings,
): Integrals | null {
  const system = widen(hi, lo);
  const scales = units ? units : settings.bordered !== 0 ? borderedScales(hi) : balancingScales(hi.A);
  const balanced = rescaled(hi.A, scales);
  const speed = exponentOf(max(largest(balanced.size, balanced.data), 1 / settings.horizon));
  const A = wideRescaled(system.A, scales, -speed);
  const horizon = settings.horizon * powerOfTwo(speed);
  const outputExponents = zeros(1, hi.D.rows);
  const inputExponents = zeros(1, hi.D.cols);
  const C = normalizedRows(system.C, scales, outputExponents);
  const B = wideTranspose(normalizedRows(wideTranspose(system.B), reciprocals(scales), inputExponents));
  const exponents = entryExponents(outputExponents, inputExponents, -speed);
  const form = modalForm(A, B, C, settings.separation, settings.enough, settings.deadline);
  if (!form) return null;

  const result = create<Integrals>();
  result.facts = zeros(1, 4);
  let rightmost: f64 = -Infinity;
  for (let k = 0; k < A.hi.rows; k++) rightmost = max(rightmost, form.T.re.get(k, k));
  if (!Number.isFinite(horizon) && !(rightmost < 0)) {
    result.facts.setItem(0, 1);
    return !Number.isFinite(settings.horizon) && provesRightHalfPlanePole(form, rightmost) ? result : null;
  }
  const shift = Number.isFinite(horizon) ? max(0, rightmost + settings.pace / horizon) : 0;
  const march = startPanels(
    form,
    applyExponents(absolute(hi.D), exponents, -1),
    shift,
    horizon,
    settings.records !== 0,
  );
  if (!march) return null;
  march.tolerance = settings.tolerance;
  march.slowest = (settings.pace * settings.pace) / horizon;
  result.facts.setItem(1, run(march, settings) ? 1 : 0);
  result.facts.setItem(2, min(horizon, march.time.hi.item(0)) * powerOfTwo(-speed));
  result.facts.setItem(3, largestUnit(exponents) / (shift - rightmost));
  for (let k = 0; k < exponents.size; k++)
    if (!Number.isFinite(march.error.item(k) + march.upper.hi.item(k))) return null;

  result.lower = applyExponents(march.lower.hi, exponents, 1);
  result.lowerLow = applyExponents(march.lower.lo, exponents, 1);
  result.upper = applyExponents(march.upper.hi, exponents, 1);
  result.upperLow = applyExponents(march.upper.lo, exponents, 1);
  result.signed = applyExponents(march.signed.hi, exponents, 1);
  result.signedLow = applyExponents(march.signed.lo, exponents, 1);
  result.error = applyExponents(scaled(march.error, SLACK), exponents, 1);
  const switches = march.integrator.recorded();
  for (let r = 0; r < switches.rows; r++) switches.set(r, 0, switches.get(r, 0) * powerOfTwo(-speed));
  result.switches = switches;
  return result;
}
