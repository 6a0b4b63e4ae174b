// The rows that a program has before any cut.
import { at, range, toRows } from "../../linalg/matrix.js";
import type { LinearProgram, SparseRows } from "../../solvers/lp.js";
import type { Layout } from "./layout.js";

/** The sum of `values` times the variables at `indices` is at most `limit`, or equal to it. */
export interface Row {
  readonly indices: number[];
  readonly values: number[];
  readonly limit: number;
  readonly equal?: boolean;
}

/** Smaller coefficients make HiGHS stall. */
const NEGLIGIBLE = 1e-11;

export function compressed(rows: readonly Row[]): { matrix: SparseRows; lower: Float64Array; upper: Float64Array } {
  const size = rows.reduce((sum, row) => sum + row.values.length, 0);
  const [starts, indices, values] = [new Int32Array(rows.length + 1), new Int32Array(size), new Float64Array(size)];
  let end = 0;
  rows.forEach((row, i) => {
    for (let k = 0; k < row.values.length; k++) {
      if (Math.abs(row.values[k]) < NEGLIGIBLE) continue;
      indices[end] = row.indices[k];
      values[end++] = row.values[k];
    }
    starts[i + 1] = end;
  });
  return {
    matrix: { starts, indices: indices.subarray(0, end), values: values.subarray(0, end) },
    lower: Float64Array.from(rows, ({ limit, equal }) => (equal ? limit : -Infinity)),
    upper: Float64Array.from(rows, ({ limit }) => limit),
  };
}

function equations(layout: Layout): Row[] {
  const { H } = layout.problem;
  return range(layout.shape.samples).flatMap((k) =>
    layout.summed.map((entry) => {
      const [indices, values] = [[...layout.sample(k, entry)], [1, -1]];
      layout.forEffects(k, entry, (unknown, effect) => {
        indices.push(unknown);
        values.push(-effect);
      });
      return { indices, values, limit: k < H.rows ? at(H, k, entry) : 0, equal: true };
    }),
  );
}

/** A sum for each row of a peak term. For an H2 term, the sum of its energies, and then its coordinates. */
function normRows(layout: Layout, t: number): Row[] {
  const { norm, rows, entries, factors } = layout.problem.norms[t];
  const below = (indices: number[], values: number[]): Row => ({
    indices: [layout.level(t), ...indices],
    values: [-1, ...values],
    limit: 0,
  });
  if (norm === "hinf") return [];
  if (norm === "peak") {
    const cols = entries.length / rows;
    return range(rows).map((i) => {
      const places = range(layout.slots).flatMap((k) => range(cols, i * cols).map((j) => [k, j]));
      return below(
        places.flatMap(([k, j]) => layout.sample(k, entries[j])),
        places.flatMap(([, j]) => [factors[j], factors[j]]),
      );
    });
  }
  const { R, column } = layout.coordinates[t];
  const coordinates = toRows(R).map((row, i) => ({
    indices: [column + i, ...range(layout.unknowns)],
    values: [1, ...row.slice(0, -1).map((x) => -x)],
    limit: row[layout.unknowns],
    equal: true,
  }));
  return [below(range(R.rows, column + R.rows), range(R.rows).fill(1)), ...coordinates];
}

/** The program before any cut, with no margin and no limit on the taps. */
export function baseProgram(layout: Layout): LinearProgram {
  const { norms } = layout.problem;
  const { columns, margin, excess, shape } = layout;
  const bounds = norms.flatMap(({ bound }, t): Row[] =>
    bound < Infinity ? [{ indices: [layout.level(t), margin, excess], values: [1, bound, -bound], limit: bound }] : [],
  );
  const {
    matrix,
    lower: rowLower,
    upper: rowUpper,
  } = compressed([...equations(layout), ...norms.flatMap((_, t) => normRows(layout, t)), ...bounds]);
  const lower = new Float64Array(columns).fill(-Infinity, 0, layout.unknowns);
  layout.coordinates.forEach(({ R, column }) => {
    lower.fill(-Infinity, column, column + R.rows);
  });
  const cost = new Float64Array(columns);
  if (shape.elastic) cost[excess] = 1;
  else
    cost.set(
      norms.map(({ weight }) => weight),
      layout.level(0),
    );
  return {
    cost,
    lower,
    upper: new Float64Array(columns).fill(Infinity).fill(0, margin, shape.elastic ? excess : excess + 1),
    rowLower,
    rowUpper,
    matrix,
    byRows: true,
  };
}
