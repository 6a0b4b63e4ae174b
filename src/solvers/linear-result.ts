import { describe, invalid, PeakgainError } from "../errors.js";
import type { AbsoluteRow } from "./absolute-structure.js";
import { Affine, type LinearTerm, type LinearTermRows, type LinearTerms, parseTerm } from "./affine.js";
import type { LinearStatus } from "./lp.js";

/** A constraint of a `LinearModel`, by which to ask a result for its dual. */
export interface LinearConstraint {
  /** @internal */
  readonly owner: object;
  /** Its place among the rows of the program. */
  readonly row: number;
}

/** What the solver left, in the model's own units: a vertex and its duals, or one ray. */
export interface Outcome {
  readonly status: LinearStatus;
  readonly isVertex?: boolean;
  readonly primal?: Float64Array;
  readonly dual?: Float64Array;
}

export function evaluate({ columns, weights }: Affine, x: Float64Array, start: number): number {
  let sum = start;
  for (let k = 0; k < columns.length; k++) sum += weights[k] * x[columns[k]];
  return sum + 0;
}

const FAILURES = {
  infeasible: ["infeasible", "No point meets all the constraints of the linear program."],
  unbounded: ["inconclusive", "The linear program has no optimum: its objective improves without end."],
  stopped: ["inconclusive", "The time limit ended before the linear program was solved. Raise timeLimit."],
  failed: ["solver-failed", "A linear program is too ill-conditioned to be solved in double precision."],
} as const;

/** The answer to one solve of a `LinearModel`. Asking for an optimum that does not exist throws the reason. */
export class LinearResult {
  /** `stopped`: the time ran out. `failed`: the solver gave up, which proves nothing. */
  readonly status: LinearStatus;
  /** False for an optimum from the interior-point method, which lies in the middle of all optima. */
  readonly isVertex: boolean;
  readonly #absolutes: readonly AbsoluteRow[];
  readonly #owner: object;
  readonly #objective: Affine;
  readonly #outcome: Outcome;

  /** @internal */
  constructor(owner: object, objective: Affine, outcome: Outcome, absolutes: readonly AbsoluteRow[]) {
    this.isVertex = outcome.isVertex ?? false;
    this.#absolutes = absolutes;
    this.status = outcome.status;
    this.#owner = owner;
    this.#objective = objective;
    this.#outcome = outcome;
  }

  /** Throws the reason unless there is an optimum. */
  require(): this {
    this.#optimum("primal");
    return this;
  }

  /** The objective at the optimum. */
  get objective(): number {
    return this.value(this.#objective);
  }

  /** An expression, a vector or a matrix at the optimum. */
  value(term: LinearTerm): number;
  value(terms: LinearTerms): number[];
  value(rows: LinearTermRows): number[][];
  value(terms: unknown): unknown {
    return this.#read(terms, this.#optimum("primal"), 1);
  }

  /** The rate at which the optimum grows with the constraint's right side. */
  dual(constraint: LinearConstraint): number {
    return this.#ofRow(constraint, this.#optimum("dual"));
  }

  /**
   * For results of `abs`, the rate at which the optimum grows with what is inside each. Null for a constant.
   * @internal
   */
  slopes(absolutes: readonly Affine[]): (number | null)[] {
    const y = this.#optimum("dual");
    const rowOf = new Map(this.#absolutes.map(({ row, above }) => [above, row]));
    return absolutes.map(({ columns }) => {
      const row = rowOf.get(columns[0]);
      return row === undefined ? null : 0 - y[row];
    });
  }

  /** After `unbounded`: the rate at which terms change along a ray on which the objective improves without end. */
  direction(term: LinearTerm): number;
  direction(terms: LinearTerms): number[];
  direction(rows: LinearTermRows): number[][];
  direction(terms: unknown): unknown {
    return this.#read(terms, this.#ray("unbounded", "primal"), 0);
  }

  /**
   * After `infeasible`: the constraint's weight in a sum of constraints that nothing within the variables' limits meets.
   * It is positive for `atLeast`, negative for `atMost`, and zero for a constraint that plays no part.
   */
  conflict(constraint: LinearConstraint): number {
    return this.#ofRow(constraint, this.#ray("infeasible", "dual"));
  }

  #optimum(side: "primal" | "dual"): Float64Array {
    const vector = this.#outcome[side];
    if (this.status === "optimal" && vector) return vector;
    const [code, message] = FAILURES[this.status === "optimal" ? "failed" : this.status];
    throw new PeakgainError(code, message);
  }

  #ray(status: LinearStatus, side: "primal" | "dual"): Float64Array {
    if (this.status !== status) throw invalid(`The status is "${this.status}", not "${status}".`);
    const ray = this.#outcome[side];
    if (ray) return ray;
    throw new PeakgainError("inconclusive", `The solver found the program ${status}, but gave no ray that shows it.`);
  }

  #read(terms: unknown, x: Float64Array, ofConstant: number): unknown {
    if (Array.isArray(terms) || terms instanceof Float64Array) {
      return Array.from(terms, (term) => this.#read(term, x, ofConstant));
    }
    const term = Affine.of(parseTerm(terms, "The term"));
    if ((term.owner ?? this.#owner) !== this.#owner || term.columns.some((column) => column >= x.length)) {
      throw invalid("The expression holds a variable that was not in the model when it was solved.");
    }
    return evaluate(term, x, ofConstant * term.constant);
  }

  #ofRow(constraint: LinearConstraint, y: Float64Array): number {
    if (constraint?.owner === this.#owner && constraint.row < y.length) return y[constraint.row] + 0;
    throw invalid(`Expected a constraint that was in the model when it was solved, but got ${describe(constraint)}.`);
  }
}
