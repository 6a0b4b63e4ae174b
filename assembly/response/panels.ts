// The march through time: panels as long as the fastest live mode allows, and modes dropped as they die out.
import { create, List, list } from "../arena";
import { Complex, complexTranspose, moduli } from "../linalg/complex";
import { Wide, wideZeros } from "../linalg/double-double";
import { DATA_ERROR, exponentOf, powerOfTwo, ROUNDOFF } from "../linalg/float";
import { clear, Matrix, zeros } from "../linalg/matrix";
import { addProduct } from "../linalg/product";
import { bytes, copyVector, dot } from "../linalg/vector";
import { STRIDE } from "./bernstein";
import { Integrator, integrator } from "./integrator";
import { ModalForm } from "./modal-form";
import { LONGEST, PanelTable, panelTable } from "./panel-table";

/** Panels between two looks at the modes. */
const BATCH = 16;

@unmanaged
export class Panels {
  form!: ModalForm;
  table!: PanelTable;
  integrator!: Integrator;
  tolerance: f64;
  horizon: f64;
  /** No block counts as slower than this, so that panels are not much longer than the horizon. */
  slowest: f64;
  /** An error at time t costs exp(shift (horizon - t)) times what the majorant says. */
  shift: f64;
  /** The time reached, in double-double because panels can differ by many orders of magnitude. */
  time!: Wide;
  h: f64;
  /** The state of each input, as a row. */
  z!: Complex;
  /** Its moduli at the start of the batch. */
  sizes!: Matrix;
  /** The moduli of c. */
  outputSizes!: Matrix;
  /** The indices of the modes that have not been dropped. */
  live!: List<i32>;
  liveCount: i32;
  blockCount: i32;
  /** |D|, which counts towards the size of an entry. */
  D!: Matrix;
  lower!: Wide;
  upper!: Wide;
  signed!: Wide;
  error!: Matrix;
  /** The live rows of the table, and the states and coefficients of one batch. */
  K!: Matrix;
  states!: Matrix;
  coefficients!: Matrix;
  /** The sum of the weighted |z| over the panels of a batch. */
  mass!: Matrix;
  weights!: Matrix;

  /** The time left, `ahead` from now. */
  @inline remaining(ahead: f64): f64 {
    return this.horizon - this.time.hi.item(0) - ahead - this.time.lo.item(0);
  }

  @inline weight(ahead: f64): f64 {
    return this.shift > 0 ? NativeMath.exp(this.shift * this.remaining(ahead)) : 1;
  }

  /** A bound on all that the modes from `first` to `end` still add to entry (i, j), before the weight. */
  private cost(first: i32, end: i32, i: i32, j: i32): f64 {
    let sum = 0.0;
    for (let k = first; k < end; k++) sum += this.table.w.get(i, k) * this.sizes.get(j, k);
    return sum;
  }

  private isNegligible(first: i32, end: i32, weight: f64): bool {
    for (let i = 0; i < this.D.rows; i++) {
      for (let j = 0; j < this.D.cols; j++) {
        const allowed = max(this.tolerance * (this.lower.hi.get(i, j) + this.D.get(i, j)), this.error.get(i, j));
        if (8 * f64(this.blockCount) * weight * this.cost(first, end, i, j) > allowed) return false;
      }
    }
    return true;
  }

  /** Drops the negligible blocks, or all of them, and charges what they would have added. Tells whether any went. */
  drop(all: bool): bool {
    const weight = this.weight(0);
    const before = this.liveCount;
    for (let j = 0; j < this.D.cols; j++) {
      for (let at = 0; at < before; at++) this.sizes.set(j, this.live.get(at), this.z.modulus(j, this.live.get(at)));
    }
    this.liveCount = 0;
    for (let at = 0; at < before; ) {
      const first = this.live.get(at);
      const end = this.form.ends.get(first);
      at += end - first;
      if (all || this.isNegligible(first, end, weight)) {
        for (let i = 0; i < this.D.rows; i++) {
          for (let j = 0; j < this.D.cols; j++) this.error.add(i, j, weight * this.cost(first, end, i, j));
        }
      } else {
        for (let k = first; k < end; k++) this.live.set(this.liveCount++, k);
      }
    }
    return this.liveCount < before;
  }

  /** The speed of a block: its norm, but at most twice its spectral radius. */
  private rate(first: i32): f64 {
    const end = this.form.ends.get(first);
    let norm = 0.0;
    let radius = 0.0;
    for (let k = first; k < end; k++) {
      let sum = 0.0;
      for (let l = k; l < end; l++) sum += this.form.T.modulus(k, l);
      norm = max(norm, sum);
      radius = max(radius, this.form.T.modulus(k, k));
    }
    return max(this.slowest, min(norm, 2 * radius));
  }

  /**
   * The panel length times rate at which all that the tables can still lose of this lone mode is a small part of the
   * tolerance. It grows as the mode fades. This only steers: the errors are charged as they arise.
   */
  private reach(k: i32): f64 {
    let weight = 1e-300;
    for (let i = 0; i < this.D.rows; i++) {
      for (let j = 0; j < this.D.cols; j++) {
        const room =
          0.002 * this.tolerance * (this.lower.hi.get(i, j) + this.D.get(i, j)) + 0.02 * this.error.get(i, j);
        weight = max(weight, this.cost(k, k + 1, i, j) / room);
      }
    }
    weight *= f64(this.liveCount);
    const radians = abs(this.form.T.im.get(k, k) / this.form.T.re.get(k, k));
    // At reach G, the series loses about (G / 10)^21 of the mode, and the rounding 6 u exp(G) for each radian.
    const series = 9.8 * NativeMath.exp(-NativeMath.log(weight) / 21);
    // With few modes, a second root in a panel costs more than a second panel.
    const most = this.liveCount > 3 ? LONGEST : min(LONGEST, 3.2 + 3.2 / radians);
    return min(most, min(series, -NativeMath.log(6 * ROUNDOFF * (radians + 20) * weight)));
  }

  /** The longest panel that the live modes allow. It has at most four bits, so that its multiples are exact. */
  longestPanel(): f64 {
    let h: f64 = Infinity;
    // A small gain would not pay for new tables.
    for (let at = 0; at < this.liveCount && h >= 1.3 * this.h; ) {
      const first = this.live.get(at);
      const size = this.form.ends.get(first) - first;
      const rate = this.rate(first);
      let allowed = powerOfTwo(exponentOf(2 / rate));
      if (allowed < h && size === 1 && this.shift === 0) {
        const longer = this.reach(first) / rate;
        if (Number.isFinite(longer)) allowed = max(allowed, longer);
      }
      h = min(h, allowed);
      at += size;
    }
    return h >= 1.3 * this.h ? reinterpret<f64>((reinterpret<u64>(h) >> 49) << 49) : this.h;
  }

  /** Gathers the tables of the live modes, for panels of this length. */
  retabulate(h: f64): void {
    for (let at = 0; at < this.liveCount; at++) {
      const k = this.live.get(at);
      if (h !== this.h && (k === 0 || this.form.ends.get(k - 1) === k)) this.table.update(k, h);
      copyVector(2 * this.K.cols, this.table.K.row(2 * k), this.K.row(2 * at));
    }
    this.h = h;
    this.K.rows = this.states.cols = 2 * this.liveCount;
  }

  /** Writes the state of a lone mode for each panel of the batch, and moves it on. Returns its weighted mass. */
  private stepMode(j: i32, k: i32, target: usize, count: i32): f64 {
    const stride = bytes(this.D.cols * this.states.cols);
    const pRe = this.table.P.re.get(k, k);
    const pIm = this.table.P.im.get(k, k);
    let re = this.z.re.get(j, k);
    let im = this.z.im.get(j, k);
    let mass = 0.0;
    for (let weight = this.weights.data, end = weight + bytes(count); weight < end; weight += 8, target += stride) {
      store<f64>(target, re);
      store<f64>(target, im, 8);
      mass += load<f64>(weight) * (abs(re) + abs(im));
      const next = pRe * re - pIm * im;
      im = pRe * im + pIm * re;
      re = next;
    }
    this.z.set(j, k, re, im);
    return mass;
  }

  /** The same for the block from `first` to `end`, whose masses go straight to `mass`. */
  private stepBlock(j: i32, first: i32, end: i32, target: usize, count: i32): void {
    const P = this.table.P;
    const z = this.z;
    for (let b = 0; b < count; b++, target += bytes(this.D.cols * this.states.cols)) {
      // Row k of the triangular P reads only states k and later, so the new state can replace the old.
      for (let k = first; k < end; k++) {
        store<f64>(target + bytes(2 * (k - first)), z.re.get(j, k));
        store<f64>(target + bytes(2 * (k - first)), z.im.get(j, k), 8);
        this.mass.add(j, k, this.weights.item(b) * (abs(z.re.get(j, k)) + abs(z.im.get(j, k))));
        const length = end - k;
        const re = dot(length, P.re.at(k, k), z.re.at(j, k)) - dot(length, P.im.at(k, k), z.im.at(j, k));
        z.set(j, k, re, dot(length, P.re.at(k, k), z.im.at(j, k)) + dot(length, P.im.at(k, k), z.re.at(j, k)));
      }
    }
  }

  private step(j: i32, count: i32): void {
    for (let at = 0; at < this.liveCount; ) {
      const first = this.live.get(at);
      const end = this.form.ends.get(first);
      const target = this.states.at(j, 2 * at);
      if (end === first + 1) this.mass.set(j, first, this.stepMode(j, first, target, count));
      else this.stepBlock(j, first, end, target, count);
      at += end - first;
    }
  }

  /** Integrates entry (i, j) over the `count` panels of the batch, and charges their errors. */
  private integrate(i: i32, j: i32, count: i32): void {
    const inputs = this.D.cols;
    const entry = i * inputs + j;
    const h = this.h;
    let error = 0.0;
    let noise = 0.0;
    for (let at = 0; at < this.liveCount; at++) {
      const k = this.live.get(at);
      error += this.table.errors.get(i, k) * this.mass.get(j, k);
      noise += this.outputSizes.get(i, k) * this.sizes.get(j, k);
    }
    noise *= 8 * ROUNDOFF * h;
    const integrator = this.integrator;
    integrator.reset();
    integrator.input = j;
    const whole = this.remaining(0) > f64(BATCH + 1) * h;
    const stride = bytes(inputs * this.coefficients.cols);
    for (let b = 0, p = this.coefficients.at(j, i * STRIDE); b < count; b++, p += stride) {
      const ahead = f64(b) * h;
      const share = whole ? 2 : this.remaining(ahead) / h;
      integrator.panel(p, this.time.hi.item(0) + ahead, h, share, this.tolerance / 64, noise);
    }
    this.lower.accumulate(entry, integrator.lower, 0);
    this.upper.accumulate(entry, integrator.upper, 0);
    this.signed.accumulate(entry, integrator.signed, 0);
    this.error.add(i, j, error + integrator.error + DATA_ERROR * this.upper.hi.item(entry));
  }

  /** Runs one batch of panels and returns its cost in flops. */
  advance(): f64 {
    const inputs = this.D.cols;
    let count = 0;
    clear(this.mass);
    for (; count < BATCH && this.remaining(f64(count) * this.h) > 0; count++) {
      this.weights.setItem(count, this.weight(f64(count) * this.h));
    }
    for (let j = 0; j < inputs; j++) this.step(j, count);
    this.coefficients.rows = count * inputs;
    addProduct(clear(this.coefficients), 1, this.states, this.K);
    for (let i = 0; i < this.D.rows; i++) for (let j = 0; j < inputs; j++) this.integrate(i, j, count);
    this.time.accumulate(0, f64(count) * this.h, 0);
    return f64(this.coefficients.size) * f64(2 * this.K.rows + 250);
  }
}

/** The march at time zero, with `error` as the cost of the change of basis. */
export function panels(form: ModalForm, w: Matrix, D: Matrix, error: Matrix, records: bool): Panels {
  const n = w.cols;
  const result = create<Panels>();
  result.form = form;
  result.table = panelTable(form, w);
  result.integrator = integrator(records ? D.cols : 0);
  result.time = wideZeros(1, 1);
  result.z = complexTranspose(form.b);
  result.sizes = zeros(D.cols, n);
  result.outputSizes = moduli(form.c);
  result.live = list<i32>(n);
  result.liveCount = n;
  for (let k = 0; k < n; k++) {
    result.live.set(k, k);
    if (form.ends.get(k) === k + 1) result.blockCount++;
  }
  result.D = D;
  result.lower = wideZeros(D.rows, D.cols);
  result.upper = wideZeros(D.rows, D.cols);
  result.signed = wideZeros(D.rows, D.cols);
  result.error = error;
  result.K = zeros(2 * n, D.rows * STRIDE);
  result.states = zeros(BATCH * D.cols, 2 * n);
  result.coefficients = zeros(BATCH * D.cols, D.rows * STRIDE);
  result.mass = zeros(D.cols, n);
  result.weights = zeros(1, BATCH);
  return result;
}
