import { describe, invalid, PeakgainError } from "../../errors.js";
import { zeros } from "../../linalg/matrix.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../job.js";
import { AffineMatrix, type MatrixOperand, parseOperand } from "./expression.js";
import { type MatrixInequality, SemidefiniteResult } from "./result.js";
import { solveSemidefinite } from "./solve.js";
import { isSymmetric } from "./symmetry.js";
import { bareTerm, traceOf } from "./terms.js";

/** The options of one solve of a semidefinite program. */
export interface SemidefiniteOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /** The gap between the objective and the dual bound at which to stop, relative to them. 1e-7 by default. */
  tolerance?: number;
  /** A gap that is always small enough, so that an optimum of zero ends the solve. 0 by default. */
  absoluteTolerance?: number;
}

const CHECKS = {
  tolerance: fraction,
  absoluteTolerance: nonnegative,
  ...STOP_CHECKS,
};

/** The Schur complement of this many takes 200 MB, and several seconds to factor. */
export const MAX_VARIABLES = 5000;

/**
 * A semidefinite program, written as its matrix inequalities and solved by a primal-dual interior-point method.
 *
 * Every inequality is strict, and a result gives values only where all of them hold by their eigenvalues. There are no
 * equations: build them into the variables. A model can be extended and solved again. The limit is 5,000 scalar
 * variables; a step costs about the cube of their number, and its square again for each inequality.
 *
 * @example
 * const sdp = new SemidefiniteModel();
 * const X = sdp.symmetric("X", 2);
 * sdp.atMost(X.congruence([[0.5, 1], [0, 0]]).minus(X), -1); // A'XA - X < -I
 * const result = await sdp.minimize(X.trace());
 * result.objective.toFixed(5); // => "3.66667"
 */
export class SemidefiniteModel {
  readonly #inequalities: AffineMatrix[] = [];
  #variables = 0;

  /** A 1 by 1 variable. The name appears in messages. */
  scalar(name: string): AffineMatrix {
    return this.matrix(name, 1, 1);
  }

  /** A matrix whose entries are all free. */
  matrix(name: string, rows: number, cols: number): AffineMatrix {
    return this.#variable(name, rows, cols, () => true, 0);
  }

  /** A matrix that equals its transpose. */
  symmetric(name: string, size: number): AffineMatrix {
    return this.#variable(name, size, size, (i, j) => j <= i, 1);
  }

  /** A matrix whose transpose is its negative. */
  skew(name: string, size: number): AffineMatrix {
    return this.#variable(name, size, size, (i, j) => j < i, -1);
  }

  /** A matrix that is zero off its diagonal. */
  diagonal(name: string, size: number): AffineMatrix {
    return this.#variable(name, size, size, (i, j) => j === i, 0);
  }

  /** left - right is positive definite. A side that is a number or 1 by 1 stands for that multiple of the identity. */
  atLeast(left: MatrixOperand, right: MatrixOperand): MatrixInequality {
    const sides = [this.#own(left, "The left side"), this.#own(right, "The right side")];
    const { rows } = sides.find((side) => side.rows !== 1 || side.cols !== 1) ?? sides[0];
    const [larger, smaller] = sides.map((side) => {
      if (side.rows !== side.cols)
        throw invalid(`A side of an inequality is ${side.rows} by ${side.cols}, not square.`);
      return side.rows === 1 ? side.timesIdentity(rows) : side;
    });
    const F = larger.minus(smaller);
    const symmetric = isSymmetric(F);
    if (symmetric === null) throw invalid("A coefficient of the inequality is not finite.");
    if (!symmetric) throw invalid("The inequality is not symmetric. A block or a term lacks its transpose.");
    return { owner: this, index: this.#inequalities.push(F) - 1 };
  }

  /** left - right is negative definite. */
  atMost(left: MatrixOperand, right: MatrixOperand): MatrixInequality {
    return this.atLeast(this.#own(right, "The right side"), this.#own(left, "The left side"));
  }

  /** With a constant objective, the first point that meets the inequalities is returned. */
  minimize(objective: MatrixOperand, options?: SemidefiniteOptions): Promise<SemidefiniteResult>;
  /** @internal */
  minimize(objective: MatrixOperand, options: SemidefiniteOptions, job: Job): Promise<SemidefiniteResult>;
  minimize(objective: MatrixOperand, options?: SemidefiniteOptions, job?: Job): Promise<SemidefiniteResult> {
    return this.#optimize(objective, 1, options, job);
  }

  /** Solves for the largest objective. */
  maximize(objective: MatrixOperand, options?: SemidefiniteOptions): Promise<SemidefiniteResult>;
  /** @internal */
  maximize(objective: MatrixOperand, options: SemidefiniteOptions, job: Job): Promise<SemidefiniteResult>;
  maximize(objective: MatrixOperand, options?: SemidefiniteOptions, job?: Job): Promise<SemidefiniteResult> {
    return this.#optimize(objective, -1, options, job);
  }

  async #optimize(operand: MatrixOperand, sense: number, options: unknown, job?: Job): Promise<SemidefiniteResult> {
    const { tolerance = 1e-7, absoluteTolerance = 0, ...limits } = parseOptions(options, CHECKS);
    const objective = this.#own(operand, "The objective");
    if (objective.rows !== 1 || objective.cols !== 1) {
      throw invalid(`The objective must be a scalar, but it is ${objective.rows} by ${objective.cols}.`);
    }
    const cost = new Float64Array(this.#variables);
    for (const [variable, weight] of traceOf(objective.terms)) cost[variable] = sense * weight;
    if (![...cost, ...objective.constant.data].every(Number.isFinite)) {
      throw invalid("A coefficient of the objective is not finite.");
    }
    const tolerances = { tolerance, absoluteTolerance };
    const outcome = await solveSemidefinite([...this.#inequalities], cost, tolerances, job ?? new Job(limits));
    return new SemidefiniteResult(this, objective, sense, outcome);
  }

  /** `mirror` is the weight with which a free entry appears across the diagonal. */
  #variable(
    name: string,
    rows: number,
    cols: number,
    isFree: (i: number, j: number) => boolean,
    mirror: number,
  ): AffineMatrix {
    if (typeof name !== "string") throw invalid(`A variable's name must be text, but it is ${describe(name)}.`);
    for (const size of [rows, cols]) integer(0, MAX_VARIABLES)(size, `The size of ${name}`);
    const entries: number[] = [];
    let next = this.#variables;
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        if (!isFree(i, j)) continue;
        if (next === MAX_VARIABLES) {
          throw new PeakgainError(
            "too-large",
            `With ${name}, the model passes the limit of ${MAX_VARIABLES} variables.`,
          );
        }
        if (mirror !== 0 && i !== j) entries.push(j, i, next, mirror);
        entries.push(i, j, next++, 1);
      }
    }
    this.#variables = next;
    return new AffineMatrix(this, zeros(rows, cols), [bareTerm(rows, cols, entries)]);
  }

  #own(operand: MatrixOperand, name: string): AffineMatrix {
    const expression = parseOperand(operand, name);
    if ((expression.owner ?? this) !== this) throw invalid(`${name} holds the variables of another model.`);
    return expression;
  }
}
