import { describe, invalid, PeakgainError } from "../../errors.js";
import { add, type Matrix, toRows } from "../../linalg/matrix.js";
import { type AffineMatrix, type MatrixOperand, parseOperand } from "./expression.js";
import type { SemidefiniteOutcome, SemidefiniteStatus } from "./solve.js";
import { termValue } from "./terms.js";

/** An inequality of a `SemidefiniteModel`, by which to ask a result for its margin or its dual. */
export interface MatrixInequality {
  /** @internal */
  readonly owner: object;
  /** Its place among the model's inequalities. */
  readonly index: number;
}

const FAILURES = {
  optimal: ["solver-failed", "The optimum fails the check of its eigenvalues. Please report this model."],
  infeasible: ["infeasible", "No point meets all the matrix inequalities."],
  unbounded: ["inconclusive", "The semidefinite program has no optimum: its objective improves without end."],
  stalled: [
    "inconclusive",
    "The matrix inequalities were neither met strictly nor shown to be infeasible. They may hold only on their " +
      "boundary, or be too ill-conditioned for double precision.",
  ],
  stopped: ["inconclusive", "The time limit ended before the matrix inequalities were met. Raise timeLimit."],
} as const;

/**
 * The answer to one solve of a `SemidefiniteModel`. `objective` and `value` throw the reason unless every inequality
 * has passed the check by eigenvalues at the returned point.
 */
export class SemidefiniteResult {
  /** `stalled`: double precision gave out. `stopped`: the time ran out. Both can still be `verified`. */
  readonly status: SemidefiniteStatus;
  /** Every inequality holds strictly at the returned point, and the objective there is a true bound. */
  readonly verified: boolean;
  /** Where the dual solution puts the optimum's other side, to the solver's accuracy; null if it has none. */
  readonly bound: number | null;
  /** The number of interior-point steps. */
  readonly iterations: number;
  readonly #owner: object;
  readonly #objective: AffineMatrix;
  readonly #outcome: SemidefiniteOutcome;

  /** @internal */
  constructor(owner: object, objective: AffineMatrix, sense: number, outcome: SemidefiniteOutcome) {
    this.status = outcome.status;
    this.verified = outcome.status !== "unbounded" && outcome.margins.every((margin) => margin > 0);
    this.bound = Number.isFinite(outcome.lower) ? sense * outcome.lower + objective.constant.data[0] : null;
    this.iterations = outcome.iterations;
    this.#owner = owner;
    this.#objective = objective;
    this.#outcome = outcome;
  }

  /** Throws the reason unless the result is verified. */
  require(): this {
    if (this.verified) return this;
    const [code, message] = FAILURES[this.status];
    throw new PeakgainError(code, message);
  }

  /** The objective at the returned point. */
  get objective(): number {
    return this.scalar(this.#objective);
  }

  /** The value of an expression, as an array of rows. */
  value(expression: MatrixOperand): number[][] {
    return toRows(this.matrix(expression));
  }

  /** The value of a 1 by 1 expression. */
  scalar(expression: MatrixOperand): number {
    const { rows, cols, data } = this.matrix(expression);
    if (rows === 1 && cols === 1) return data[0] + 0;
    throw invalid(`The expression is ${rows} by ${cols}, not a scalar. Use value.`);
  }

  /** The value at the solver's best point, whether or not the inequalities hold there. It proves nothing. */
  unverifiedValue(expression: MatrixOperand): number[][] {
    return toRows(this.unverifiedMatrix(expression));
  }

  /** The smallest eigenvalue of the inequality scaled to a unit diagonal, less an allowance for rounding. */
  margin(inequality: MatrixInequality): number {
    return this.#outcome.margins[this.#indexOf(inequality)];
  }

  /** The inequality's multiplier. For an infeasible model the multipliers are the certificate. */
  dual(inequality: MatrixInequality): number[][] {
    return toRows(this.dualMatrix(inequality));
  }

  /** @internal */
  dualMatrix(inequality: MatrixInequality): Matrix {
    return this.#outcome.duals[this.#indexOf(inequality)];
  }

  /** @internal */
  matrix(expression: MatrixOperand): Matrix {
    return this.require().unverifiedMatrix(expression);
  }

  /** @internal */
  unverifiedMatrix(expression: MatrixOperand): Matrix {
    const { owner, constant, terms } = parseOperand(expression, "The expression");
    if ((owner ?? this.#owner) !== this.#owner) throw invalid("The expression belongs to another model.");
    const { y } = this.#outcome;
    if (terms.some(({ layout }) => layout.entries.some((index, e) => e % 4 === 2 && index >= y.length))) {
      throw invalid("The expression holds a variable that was added after this solve.");
    }
    return terms.reduce((sum, term) => add(sum, termValue(term, y)), constant);
  }

  #indexOf(inequality: MatrixInequality): number {
    if (inequality?.owner === this.#owner && inequality.index < this.#outcome.margins.length) return inequality.index;
    throw invalid(`The inequality must be one that this solve had, but it is ${describe(inequality)}.`);
  }
}
