// The finite sequence of least cost that meets linear conditions.
import { qr, solve } from "../../engine/linalg.js";
import { at, frobenius, type Matrix, range, reshape, rowVector, transpose } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";

export interface SequenceConditions {
  /** One column for each condition, and one row for each entry of each sample. */
  readonly weights: Matrix;
  /** What each weighted sum must be. */
  readonly values: readonly number[];
  /** The rows of one sample, and all its entries. */
  readonly outputs: number;
  readonly entries: number;
}

export interface LeastSequence {
  /** One row for each sample. */
  readonly response: Matrix;
  readonly cost: number;
  /** The rate at which the cost grows with each value. */
  readonly multipliers: Float64Array;
}

/** A weight this small among orthonormal ones is rounding, and would only upset the solver's scaling. */
const NEGLIGIBLE = 1e-12;

/**
 * The cost is the worst row's peak for inputs from -1 to 1 or, if `oneSided`, from 0 to 2. The conditions are made
 * orthonormal first. Null if they are dependent, or if the solver finds nothing.
 */
export async function leastSequence(
  { weights, values, outputs, entries }: SequenceConditions,
  oneSided: boolean,
  job: Job,
): Promise<LeastSequence | null> {
  const { Q, R } = qr(weights, 1e-15, weights.cols, Infinity);
  const targets = R.rows === R.cols && solve(transpose(R), transpose(rowVector(Float64Array.from(values))));
  if (!targets) return null;
  const unit = frobenius(targets) || 1;
  const lp = new LinearModel();
  const [above, below] = ["above", "below"].map((name) => lp.vector(name, weights.rows, { min: 0 }));
  const phi = Affine.add(above, below, -1);
  const conditions = range(Q.cols).map((m) => {
    const column = range(Q.rows).map((place) => (Math.abs(at(Q, place, m)) > NEGLIGIBLE ? at(Q, place, m) : 0));
    return lp.equal(Affine.dot(column, phi), targets.data[m] / unit);
  });
  const peaks = range(outputs).flatMap((i) => {
    const isInRow = (_: Affine, place: number): boolean => Math.floor((place % entries) / (entries / outputs)) === i;
    const [positive, negative] = [above, below].map((parts) => Affine.sum(parts.filter(isInRow)));
    return oneSided ? [positive.times(2), negative.times(2)] : [positive.plus(negative)];
  });
  const result = await lp.minimize(lp.max(peaks), job);
  if (result.status !== "optimal") return null;
  const multipliers = solve(R, transpose(rowVector(Float64Array.from(conditions, (row) => result.dual(row)))));
  const response = reshape(
    rowVector(Float64Array.from(result.value(phi), (x) => unit * x)),
    weights.rows / entries,
    entries,
  );
  return multipliers && { response, cost: unit * result.objective, multipliers: multipliers.data };
}
