// The kernels of assembly/sampled-data, where their methods, costs and limits are described.
import { type Argument, callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN, MEASURE } from "./kernels.js";

export function roundedExponential(G: Matrix, h: number): Matrix {
  return present(callForMatrix(MEASURE, "roundedExponential", G, h));
}

export function doubledExponentials(G: Matrix, h: number, count: number): Matrix {
  return present(callForMatrix(DESIGN, "doubledExponentials", G, h, count));
}

export function finiteGramian(G: Matrix, Q: Matrix, h: number): Matrix | null {
  return callForMatrix(MEASURE, "finiteGramian", G, Q, h);
}

const EXPANSION_FIELDS = ["places", "coefficients", "defects"] as const;

export function expandExponential(
  G: Matrix,
  X: Matrix,
  growth: number,
  maxPanels: number,
): Record<(typeof EXPANSION_FIELDS)[number], Matrix> | null {
  return callForRecord(MEASURE, "expandExponential", EXPANSION_FIELDS, G, X, growth, maxPanels);
}

export function covariancePolynomial(U: Matrix, V: Matrix, weights: Matrix): Matrix {
  return present(callForMatrix(MEASURE, "covariancePolynomial", U, V, weights));
}

export interface AbsoluteSum {
  readonly lower: number;
  readonly upper: number;
  /** Not yet part of the bounds. */
  readonly rounding: number;
  readonly periods: number;
  /** Rows (time, channel, new sign). */
  readonly switches: Matrix;
}

function callForSum(name: string, ...args: Argument[]): AbsoluteSum {
  const { facts, switches } = present(callForRecord(MEASURE, name, ["facts", "switches"], ...args));
  const [lower, upper, rounding, periods] = facts.data;
  return { lower, upper, rounding, periods, switches };
}

export function absoluteIntegrals(polynomials: Matrix, share: number, tolerance: number, records = false): AbsoluteSum {
  return callForSum("absoluteIntegrals", polynomials, share, tolerance, records);
}

const COLUMN_FIELDS = ["places", "polynomials", "means", "spreads", "tail", "costs"] as const;
export type Columns = Record<(typeof COLUMN_FIELDS)[number], Matrix>;

export interface PeriodSettings {
  readonly tolerance: number;
  readonly floor: number;
  readonly deadline: number;
  readonly recorded?: number;
  readonly maxLength?: number;
}

export function sumOverPeriods(
  hi: Matrix,
  lo: Matrix | null,
  columns: Columns,
  row: Matrix,
  { tolerance, floor, recorded = 0, maxLength = Infinity, deadline }: PeriodSettings,
): AbsoluteSum {
  const fields = COLUMN_FIELDS.map((field) => columns[field]);
  return callForSum(
    "sumOverPeriods",
    hi,
    lo,
    fields,
    row,
    Float64Array.of(tolerance, floor, recorded, maxLength, deadline),
  );
}
