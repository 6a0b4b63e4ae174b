// The integral of the absolute response of a sampled-data loop, period after period.
// docs/derivations/sampled-data.md has the bounds.
import { create } from "../arena";
import { now } from "../host";
import { Wide, wide, wideRows, wideZeros } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { clear, frobenius, Matrix, zeros } from "../linalg/matrix";
import { addRowProduct, addRowTimes } from "../linalg/product";
import { addAbsolute, bytes, clearVector, copyVector, dot } from "../linalg/vector";
import { Precision, prepare, wideProduct, wideProductInto } from "../linalg/wide-product";
import { DEGREE, STRIDE } from "../response/bernstein";
import { Integrator, integrator } from "../response/integrator";

/** The polynomials that each period's row of q numbers is multiplied with. */
@unmanaged
export class Columns {
  /** A row (start, length, channel) for each column, with the period as the unit of time. */
  places!: Matrix;
  /** Bernstein coefficients: q rows for each column. */
  polynomials!: Matrix;
  /** The mean of each component, and the furthest that it strays from its mean: q rows, with an entry for each column. */
  means!: Matrix;
  spreads!: Matrix;
  /** The norm of v times this bounds all that follows from the state v. */
  tail!: Matrix;
  /** The error that is charged for each unit of each entry of [state, row]. */
  costs!: Matrix;
}

/** Written by src/engine as consecutive doubles. */
@unmanaged
export class PeriodSettings {
  tolerance: f64;
  /** The tolerance is relative to the sum or to this, whichever is larger. */
  floor: f64;
  /** The number of channels whose changes of sign are wanted, which may be 0. */
  recorded: f64;
  /** The sum ends once the periods or the changes of sign are this many. */
  maxLength: f64;
  deadline: f64;
}

@unmanaged
export class AbsoluteSum {
  /** The lower and upper bound, the allowance for rounding, and the periods summed. */
  facts!: Matrix;
  /** Rows (time, channel, new sign), in order of time for each channel. */
  switches!: Matrix;
}

function summary(lower: f64, upper: f64, rounding: f64, periods: f64, pieces: Integrator): AbsoluteSum {
  const result = create<AbsoluteSum>();
  result.facts = zeros(1, 4);
  result.facts.setItem(0, lower);
  result.facts.setItem(1, upper);
  result.facts.setItem(2, rounding);
  result.facts.setItem(3, periods);
  result.switches = pieces.recorded();
  return result;
}

/** The sum over the rows of `polynomials` of the integral of |p| from 0 to `share`. Each row is a channel. */
export function absoluteIntegrals(polynomials: Matrix, share: f64, tolerance: f64, records: bool): AbsoluteSum {
  const pieces = integrator(records ? polynomials.rows : 0);
  const p = zeros(1, STRIDE);
  let lower = 0.0;
  let upper = 0.0;
  let rounding = 0.0;
  for (let j = 0; j < polynomials.rows && share > 0; j++) {
    copyVector(DEGREE + 1, polynomials.row(j), p.data);
    pieces.input = j;
    pieces.reset();
    pieces.panel(p.data, 0, 1, share, tolerance, 0);
    lower += pieces.lower;
    upper += pieces.upper;
    rounding += pieces.error;
  }
  return summary(lower, upper, rounding, 0, pieces);
}

@unmanaged
class Period {
  columns!: Columns;
  pieces!: Integrator;
  magnitudes!: Matrix;
  means!: Matrix;
  spreads!: Matrix;
  polynomial!: Matrix;
  lower: f64;
  upper: f64;
  flops: f64;

  /** Encloses the integrals of |x column|. Most keep their sign, which the mean and the spread show at little cost. */
  integrate(x: usize, time: f64, tolerance: f64, allowed: f64): void {
    const columns = this.columns;
    const pieces = this.pieces;
    const q = columns.means.rows;
    addAbsolute(q, 1, x, clear(this.magnitudes).data);
    addRowTimes(clear(this.means).data, 1, x, columns.means);
    addRowTimes(clear(this.spreads).data, 1, this.magnitudes.data, columns.spreads);
    this.lower = this.upper = 0;
    this.flops += f64(4 * columns.means.size);
    for (let c = 0; c < columns.places.rows; c++) {
      const length = columns.places.get(c, 1);
      const least = length * abs(this.means.item(c));
      const most = length * this.spreads.item(c);
      if (!pieces.signs && !(most - least > allowed)) {
        this.lower += least;
        this.upper += max(least, most);
        continue;
      }
      const p = this.polynomial.data;
      clearVector(STRIDE, p);
      addRowProduct(DEGREE + 1, q, 1, x, 8, columns.polynomials.row(c * q), bytes(DEGREE + 1), p);
      pieces.input = i32(columns.places.get(c, 2));
      pieces.reset();
      pieces.panel(p, time + columns.places.get(c, 0), length, 2, tolerance, allowed);
      this.lower += pieces.lower;
      this.upper += pieces.upper;
      this.flops += f64(1000 + 2 * STRIDE * q);
    }
  }
}

function startPeriods(columns: Columns, recorded: i32): Period {
  const period = create<Period>();
  period.columns = columns;
  period.pieces = integrator(recorded);
  period.magnitudes = zeros(1, columns.means.rows);
  period.means = zeros(1, columns.places.rows);
  period.spreads = zeros(1, columns.places.rows);
  period.polynomial = zeros(1, STRIDE);
  return period;
}

/**
 * Encloses the sum over k and the columns of the integral of |row Y_k column|, where Y_k are the Markov parameters of
 * the system [A B; C D] = hi + lo. With `lo`, the state is stepped in double-double. The bounds hold wherever it stops.
 */
export function sumOverPeriods(
  hi: Matrix,
  lo: Matrix | null,
  columns: Columns,
  row: Matrix,
  settings: PeriodSettings,
): AbsoluteSum {
  const n = columns.tail.rows;
  const system = wide(hi, lo);
  const step = wideRows(system, 0, n);
  const factor = lo ? prepare(step, Precision.Full) : null;
  const current: Wide = wideProduct(wide(row, null), wideRows(system, n, row.cols));
  const state = wideZeros(1, n);
  const visits = zeros(1, hi.cols);
  const image = zeros(1, columns.tail.cols);
  const period = startPeriods(columns, i32(settings.recorded));
  const tolerance = settings.tolerance;
  let lower = 0.0;
  let upper = 0.0;
  let nextLook = 0.0;
  let nextClock = 0.0;
  let tail = 0.0;
  let rounding = 0.0;
  let k = 0.0;
  for (; ; k++) {
    // The sum of 1 / (k + 1) stays below 25 for as many periods as can be stepped.
    const allowed = (tolerance * max(lower, settings.floor)) / (25 * (k + 1) * f64(columns.places.rows));
    period.integrate(current.hi.at(0, n), k, 0.25 * tolerance, allowed);
    lower += period.lower;
    upper += period.upper;
    addAbsolute(hi.cols, 1, current.hi.data, visits.data);
    period.flops += f64(2 * step.hi.size + 100);
    let isCut = max(k + 1, f64(period.pieces.switchCount)) >= settings.maxLength;
    if (period.flops > nextClock) {
      nextClock = period.flops + 1e6;
      if (now() > settings.deadline) isCut = true;
    }
    if (isCut || k >= nextLook) {
      nextLook = k + 1 + floor(k / 16);
      addRowTimes(clear(image).data, 1, current.hi.data, columns.tail);
      tail = frobenius(image);
      rounding = dot(hi.cols, visits.data, columns.costs.data) + (k + f64(columns.places.rows)) * ROUNDOFF * upper;
      if (isCut || !(tail > max(tolerance * max(lower, settings.floor), 0.1 * rounding))) break;
    }
    copyVector(n, current.hi.data, state.hi.data);
    if (factor) {
      copyVector(n, current.lo.data, state.lo.data);
      wideProductInto(current, state, factor);
    } else {
      addRowTimes(clear(current.hi).data, 1, state.hi.data, step.hi);
    }
  }
  return summary(lower, upper + tail, rounding, k + 1, period.pieces);
}
