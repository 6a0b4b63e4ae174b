// What all earlier periods add to the gain at one phase. It is a seminorm of a row, and so convex in that row.
import type { WideRealization } from "../../engine/response.js";
import { type AbsoluteSum, type Columns, type PeriodSettings, sumOverPeriods } from "../../engine/sampled-data.js";
import {
  absolute,
  add,
  at,
  block,
  blocks,
  build,
  dot,
  identity,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { antiderivative, DEGREE, energyFactor } from "./bernstein.js";
import type { Expansion } from "./expansion.js";
import { columnPeaks, rowNorms, sideBySide, stacked, sumMajorant } from "./majorant.js";

interface Column {
  readonly start: number;
  readonly length: number;
  readonly channel: number;
  readonly polynomial: Matrix;
}

/** Roundings that are allowed for in the integral of one polynomial, beyond those of forming it. */
const INTEGRATION_ROUNDINGS = 256;

/** The panels of each channel, and then a constant for each of the q inputs that the panels do not cover. */
function columnsOf({ initial, panels }: Expansion, q: number): Column[] {
  const [channels, covered] = [initial.rows, initial.cols];
  const widened = (polynomial: Matrix): Matrix => blocks([polynomial, zeros(DEGREE + 1, q - covered)]);
  const moving = panels.flatMap(({ start, length, polynomials }) =>
    polynomials.map((polynomial, channel) => ({ start, length, channel, polynomial: widened(polynomial) })),
  );
  const instants = range(q - covered).map((j) => ({
    start: 0,
    length: 1,
    channel: channels + j,
    polynomial: build(DEGREE + 1, q, (_, l) => Number(l === covered + j)),
  }));
  return [...moving, ...instants];
}

/** Y for which one period's sum for the row x is at most ||x Y||. Any positive weights would be valid. */
function periodMajorant(columns: readonly Column[], sizes: Matrix, total: Matrix): Matrix {
  const shares = build(sizes.cols, 1, (l) => (total.data[l] > 0 ? 1 / total.data[l] : 0));
  const weights = product(sizes, shares).data;
  const sum = weights.reduce((a, b) => a + b, 0);
  const factors = columns.map(({ polynomial, length }, c) =>
    scaled(energyFactor(polynomial), length * Math.sqrt(sum / Math.max(weights[c], 1e-30))),
  );
  return sideBySide(factors, sizes.cols);
}

function systemMatrix({ A, B, C, D }: WideRealization): Matrix {
  return blocks([A, B], [C, D]);
}

/**
 * The sum over all k, and over the channels of an expansion p, of the integral of |row Y_k p|, where Y_k are the Markov
 * parameters of a stable system.
 */
export class Series {
  /** The series of each unit row, or more, as a column. */
  readonly units: Matrix;
  readonly #plain: Columns;
  readonly #precise: Columns;
  readonly #high: Matrix;
  readonly #low: Matrix;
  readonly #first: Matrix;
  readonly #later: Matrix;
  /** The share of a sum that stepping in doubles has been seen to cost. */
  #plainError = 0;
  #isPrecisionFutile = false;

  /** `drift` bounds the error in the way from the system's outputs back to its inputs. */
  constructor(system: WideRealization, radius: number, expansion: Expansion, drift: Matrix) {
    const [n, q] = [system.A.rows, system.D.cols];
    const columns = columnsOf(expansion, q);
    const rowsOf = (row: (column: Column, c: number) => Matrix): Matrix => stacked(columns.map(row), q);
    const means = rowsOf(({ polynomial }) => block(antiderivative(polynomial), DEGREE + 1, 0, 1, q));
    const spreads = rowsOf(({ polynomial }, c) =>
      columnPeaks(build(DEGREE + 1, q, (i, l) => at(polynomial, i, l) - at(means, c, l))),
    );
    const sizes = rowsOf(({ polynomial, length }) => scaled(columnPeaks(polynomial), length));
    const total = transpose(
      product(
        build(1, columns.length, () => 1),
        sizes,
      ),
    );
    const period = periodMajorant(columns, sizes, total);
    const tail = sumMajorant(system.A, product(system.B, period), radius);
    this.#first = product(system.D, period);
    this.#later = product(system.C, tail);
    this.#high = systemMatrix(system);
    this.#low = system.low ? systemMatrix(system.low) : scaled(this.#high, 0);
    this.units = this.majorant(identity(system.D.rows));

    const panelCost = scaled(withRows(transpose(expansion.error), q), expansion.initial.rows);
    const rowCost = add(
      add(panelCost, product(drift, this.units)),
      total,
      (q + INTEGRATION_ROUNDINGS) * Number.EPSILON,
    );
    const stepCost = product(absolute(blocks([system.A, system.B])), blocks([rowNorms(tail)], [total]));
    const costs = (roundoff: number): Matrix => blocks([scaled(stepCost, (n + 2) * roundoff)], [rowCost]);
    this.#plain = {
      places: build(columns.length, 3, (c, k) => [columns[c].start, columns[c].length, columns[c].channel][k]),
      polynomials: stacked(
        columns.map(({ polynomial }) => transpose(polynomial)),
        DEGREE + 1,
      ),
      means: transpose(means),
      spreads: transpose(spreads),
      tail,
      costs: costs(Number.EPSILON / 2),
    };
    this.#precise = { ...this.#plain, costs: costs((n + 4) * Number.EPSILON ** 2) };
  }

  /** A cheap upper bound for each row, as a column. */
  majorant(rows: Matrix): Matrix {
    return add(rowNorms(product(rows, this.#first)), rowNorms(product(rows, this.#later)));
  }

  /** An upper bound for any row whose entries are no larger than these. */
  worst(sizes: Matrix): number {
    return dot(sizes, this.units);
  }

  /** Steps in doubles, or in double-double where their rounding is seen to matter. */
  enclose(row: Matrix, settings: PeriodSettings): AbsoluteSum {
    const { tolerance, floor, deadline } = settings;
    const precisely = (): AbsoluteSum => sumOverPeriods(this.#high, this.#low, this.#precise, row, settings);
    if (this.#plainError > tolerance) return precisely();
    const plain = sumOverPeriods(this.#high, null, this.#plain, row, settings);
    const size = Math.max(plain.lower, floor);
    if (plain.rounding <= tolerance * size || this.#isPrecisionFutile || performance.now() > deadline) return plain;
    const precise = precisely();
    if (performance.now() > deadline) return plain;
    if (precise.rounding < 0.5 * plain.rounding) this.#plainError = Math.min(plain.rounding / size, 1e-2);
    else this.#isPrecisionFutile = plain.lower > 0.5 * floor;
    return precise;
  }
}
