// Brings a linear program's numbers near 1, as HiGHS's absolute tolerances need. Powers of two round nothing.
import { exponentNear, powerOfTwo } from "../linalg/matrix.js";
import type { LinearProgram } from "./lp.js";

/** Row i of `program` is `rows[i]` times the original, x[j] is `columns[j]` times its own, and its cost `cost` times. */
export interface Equilibrated {
  readonly program: LinearProgram;
  readonly rows: Float64Array;
  readonly columns: Float64Array;
  readonly cost: number;
}

/** Few enough that a decaying band is not mistaken for units that grow along it. */
const PASSES = 6;

/** An entry this many bits below the largest of both its row and its column is a tail or a residue, not a unit. */
const NEGLIGIBLE = 10;

/** The binary logarithm of each entry, with its place. */
interface Entries {
  readonly size: Float64Array;
  readonly row: Int32Array;
  readonly column: Int32Array;
}

/** The largest scaled entry of each line, where `line` and `across` are the rows and columns in either order. */
function peaks(size: Float64Array, line: Int32Array, count: number, across: Int32Array, shift: Float64Array) {
  const peak = new Float64Array(count).fill(-Infinity);
  for (let k = 0; k < size.length; k++) peak[line[k]] = Math.max(peak[line[k]], size[k] + shift[across[k]]);
  return peak;
}

/** The shift of each line that makes the weighted mean of its entries' logarithms zero. */
function centring(
  size: Float64Array,
  weight: Float64Array,
  line: Int32Array,
  count: number,
  across: Int32Array,
  shift: Float64Array,
): Float64Array {
  const sum = new Float64Array(count);
  const total = new Float64Array(count);
  for (let k = 0; k < size.length; k++) {
    sum[line[k]] += weight[k] * (size[k] + shift[across[k]]);
    total[line[k]] += weight[k];
  }
  return sum.map((value, i) => (total[i] > 0 ? -value / total[i] : 0));
}

/** Geometric means find the units; then the largest entry of every row and column is brought to 1. */
function exponents({ size, row, column }: Entries, height: number, width: number): [Float64Array, Float64Array] {
  let rows: Float64Array = new Float64Array(height);
  let columns: Float64Array = new Float64Array(width);
  // A row with one entry is only a limit. Its size says nothing of the variable's unit, and must not dwarf what does.
  const telling = size.map((value, k) => (row[k - 1] === row[k] || row[k + 1] === row[k] ? value : -Infinity));
  const rowPeak = peaks(size, row, height, column, columns);
  const columnPeak = peaks(telling, column, width, row, rows);
  const weight = telling.map((value, k) => +(value + NEGLIGIBLE > Math.min(rowPeak[row[k]], columnPeak[column[k]])));
  for (let pass = 0; pass < PASSES; pass++) {
    rows = centring(size, weight, row, height, column, columns);
    columns = centring(size, weight, column, width, row, rows);
  }
  const toUnit = (peak: number): number => (peak === -Infinity ? 0 : -Math.round(peak));
  rows = peaks(size, row, height, column, columns).map(toUnit);
  return [rows, peaks(size, column, width, row, rows).map(toUnit)];
}

/** The size of a solution: the largest bound that keeps it from zero, or else the median of the bounds. */
function magnitude(lower: number[], upper: number[]): number {
  const forced = lower.reduce((most, bound, k) => Math.max(most, bound, -upper[k]), 0);
  if (forced > 0) return forced;
  const sizes = Float64Array.from([...lower, ...upper], Math.abs).filter((size) => size > 0 && size < Infinity);
  return sizes.sort()[(sizes.length - 1) >> 1] ?? 1;
}

const factorOf = (exponent: number): number => powerOfTwo(Math.max(-1000, Math.min(1000, exponent)));

/** The program must be compressed by rows and hold no zero entry. */
export function equilibrate(original: LinearProgram): Equilibrated {
  const { starts, indices, values } = original.matrix;
  const row = new Int32Array(values.length);
  for (let i = 0; i + 1 < starts.length; i++) row.fill(i, starts[i], starts[i + 1]);
  const entries = { size: values.map((value) => Math.log2(Math.abs(value))), row, column: indices };
  const [up, across] = exponents(entries, original.rowLower.length, original.cost.length);

  const bounds = (ofRows: Float64Array, ofColumns: Float64Array): number[] => [
    ...ofRows.map((bound, i) => bound * factorOf(up[i])),
    ...ofColumns.map((bound, j) => bound * factorOf(-across[j])),
  ];
  const unit = exponentNear(
    magnitude(bounds(original.rowLower, original.lower), bounds(original.rowUpper, original.upper)),
  );
  const rows = up.map((exponent) => factorOf(exponent - unit));
  const columns = across.map((exponent) => factorOf(exponent + unit));
  const cost = factorOf(
    -exponentNear(original.cost.reduce((most, c, j) => Math.max(most, Math.abs(c) * columns[j]), 0)),
  );
  const program = {
    cost: original.cost.map((c, j) => c * columns[j] * cost),
    lower: original.lower.map((bound, j) => bound / columns[j]),
    upper: original.upper.map((bound, j) => bound / columns[j]),
    rowLower: original.rowLower.map((bound, i) => bound * rows[i]),
    rowUpper: original.rowUpper.map((bound, i) => bound * rows[i]),
    matrix: { starts, indices, values: values.map((value, k) => value * rows[row[k]] * columns[indices[k]]) },
    byRows: true,
  };
  return { program, rows, columns, cost };
}
