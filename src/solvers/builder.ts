import { describe, invalid, PeakgainError } from "../errors.js";
import { integer, numberThat, parseOptions } from "../options.js";
import type { AbsoluteRow } from "./absolute-structure.js";
import { MANY_ABSOLUTES, solveWithAbsoluteValues } from "./absolute-values.js";
import {
  Affine,
  type LinearTerm,
  type LinearTermRows,
  type LinearTerms,
  parseTerm,
  parseTermRows,
  parseTerms,
} from "./affine.js";
import { equilibrate } from "./equilibrate.js";
import { Job, type JobOptions, STOP_CHECKS } from "./job.js";
import { evaluate, type LinearConstraint, LinearResult, type Outcome } from "./linear-result.js";
import { type Basis, type LinearProgram, type LinearSolution, withSimplex } from "./lp.js";

/** A variable is free unless it has limits. */
export interface VariableLimits {
  /** The least value. */
  min?: number;
  /** The largest value. */
  max?: number;
}

/** The options of one solve of a linear program. */
export interface LinearOptions extends Omit<JobOptions, "onProgress"> {}

const LIMIT_CHECKS = {
  min: numberThat((x) => x < Infinity, "a number below Infinity"),
  max: numberThat((x) => x > -Infinity, "a number above -Infinity"),
};

const MAX_VARIABLES = 2_000_000;
const MAX_NONZEROS = 20_000_000;

/**
 * A linear program, written as its formulas and solved by the simplex method after scaling its rows and variables.
 *
 * `abs`, `norm1`, `max`, `normInf` and `rowSumNorm` are convex: they may be minimised or bounded from above, and any
 * other use throws. Constraints hold to about 1e-9 of their own scale. A model can be extended and solved again, and
 * then starts from its last vertex. One with hundreds of absolute values and no equation goes to an interior-point
 * method instead, which is good to 1e-7 or better.
 *
 * @example
 * const lp = new LinearModel();
 * const [x, y] = lp.vector("x", 2);
 * const budget = lp.atLeast(x.plus(y, 2), 4);
 * const result = await lp.minimize(lp.norm1([x, y]));
 * result.value([x, y]); // => [0, 2]
 * result.dual(budget); // => 0.5
 */
export class LinearModel {
  readonly #lower: number[] = [];
  readonly #upper: number[] = [];
  readonly #names: string[] = [];
  /** For each variable that only bounds a convex function from above, that function's value. */
  readonly #bounding = new Map<number, (x: Float64Array) => number>();
  readonly #absolutes: AbsoluteRow[] = [];
  readonly #rows: Affine[] = [];
  readonly #rowLower: number[] = [];
  readonly #rowUpper: number[] = [];
  #nonzeros = 0;
  #basis: Basis | null = null;

  /** The name appears in messages. */
  variable(name: string, limits?: VariableLimits): Affine {
    return this.vector(name, 1, limits)[0];
  }

  /** Also a polynomial with `length` unknown coefficients. */
  vector(name: string, length: number, limits?: VariableLimits): Affine[] {
    if (typeof name !== "string") throw invalid(`A variable's name must be text, but it is ${describe(name)}.`);
    const { min = -Infinity, max = Infinity } = parseOptions(limits, LIMIT_CHECKS);
    if (min > max) throw invalid(`The limits of ${name} are reversed: min is ${min} and max is ${max}.`);
    integer(0, MAX_VARIABLES)(length, `The length of ${name}`);
    return Array.from({ length }, () => this.#column(name, min, max));
  }

  /** A matrix of variables, as an array of rows. */
  matrix(name: string, rows: number, columns: number, limits?: VariableLimits): Affine[][] {
    const length = integer(0, MAX_VARIABLES)(rows, `The number of rows of ${name}`);
    return Array.from({ length }, () => this.vector(name, columns, limits));
  }

  /** Adds the constraint left <= right. */
  atMost(left: LinearTerm, right: LinearTerm): LinearConstraint {
    return this.#constrain(left, right, -Infinity, 0);
  }

  /** Adds the constraint left >= right. */
  atLeast(left: LinearTerm, right: LinearTerm): LinearConstraint {
    return this.#constrain(left, right, 0, Infinity);
  }

  /** Adds the constraint left = right. */
  equal(left: LinearTerm, right: LinearTerm): LinearConstraint {
    return this.#constrain(left, right, 0, 0);
  }

  /** The absolute value. */
  abs(term: LinearTerm): Affine {
    const x = this.#own(term, "The term");
    if (x.columns.length === 0) return Affine.of(Math.abs(x.constant));
    this.#requireConvex(x, true, true);
    // x = above - below takes one row where two inequalities take two, and the simplex method's cost goes by rows.
    const [above, below] = [this.#column("abs", 0, Infinity), this.#column("abs", 0, Infinity)];
    const columns = x.columns.concat(above.columns, below.columns);
    const row = this.#addRow(new Affine(this, columns, x.weights.concat(-1, 1), x.constant), 0, 0);
    this.#absolutes.push({ row, above: above.columns[0] });
    this.#bounding.set(above.columns[0], (point) => Math.max(0, evaluate(x, point, x.constant)));
    this.#bounding.set(below.columns[0], (point) => Math.max(0, -evaluate(x, point, x.constant)));
    return above.plus(below);
  }

  /** The sum of the absolute values. */
  norm1(terms: LinearTerms): Affine {
    return Affine.sum(Array.from(parseTerms(terms, "terms"), (term) => this.abs(term)));
  }

  /** The largest of at least one term. */
  max(terms: LinearTerms): Affine {
    const list = Array.from(parseTerms(terms, "terms"), (term, k) => this.#own(term, `terms[${k}]`));
    if (list.length === 0) throw invalid("max needs at least one term.");
    if (list.length === 1) return list[0];
    for (const term of list) this.#requireConvex(term, true, false);
    const top = this.#column("max", -Infinity, Infinity);
    for (const term of list) this.#addRow(term.minus(top), -Infinity, 0);
    this.#bounding.set(top.columns[0], (point) =>
      list.reduce((most, term) => Math.max(most, evaluate(term, point, term.constant)), -Infinity),
    );
    return top;
  }

  /** The largest absolute value. */
  normInf(terms: LinearTerms): Affine {
    const list = Array.from(parseTerms(terms, "terms"), Affine.of);
    return list.length === 0 ? Affine.of(0) : this.max(list.flatMap((term) => [term, term.times(-1)]));
  }

  /** The largest sum of absolute values along a row: the peak gain of a matrix, or of taps set side by side. */
  rowSumNorm(rows: LinearTermRows): Affine {
    const sums = parseTermRows(rows, "rows").map((row) => this.norm1(row));
    return sums.length === 0 ? Affine.of(0) : this.max(sums);
  }

  /** Solves for the least objective under the constraints so far. */
  minimize(objective: LinearTerm, options?: LinearOptions): Promise<LinearResult>;
  /** @internal */
  minimize(objective: LinearTerm, job: Job): Promise<LinearResult>;
  minimize(objective: LinearTerm, options?: LinearOptions | Job): Promise<LinearResult> {
    return this.#optimize(objective, 1, options);
  }

  /** Solves for the largest objective. */
  maximize(objective: LinearTerm, options?: LinearOptions): Promise<LinearResult>;
  /** @internal */
  maximize(objective: LinearTerm, job: Job): Promise<LinearResult>;
  maximize(objective: LinearTerm, options?: LinearOptions | Job): Promise<LinearResult> {
    return this.#optimize(objective, -1, options);
  }

  async #optimize(term: LinearTerm, sense: number, options?: LinearOptions | Job): Promise<LinearResult> {
    const job = options instanceof Job ? options : new Job(parseOptions(options, STOP_CHECKS));
    const objective = this.#own(term, "The objective");
    this.#requireConvex(objective, sense > 0, sense < 0);
    this.#requireFinite(objective);
    // HiGHS does not look at the rows of a program without variables.
    if (this.#lower.length === 0) this.#column("none", 0, 0);
    const outcome = await this.#solve(this.#program(objective.times(sense)), sense, job);
    const x = outcome.status === "optimal" && outcome.primal;
    // Where a bound on a convex function has room, the solver may leave it above the function.
    if (x) for (const [column, value] of this.#bounding) if (column < x.length) x[column] = value(x);
    return new LinearResult(this, objective, outcome, this.#absolutes);
  }

  async #solve(original: LinearProgram, sense: number, job: Job): Promise<Outcome> {
    const { program, rows, columns, cost } = equilibrate(original);
    const start = this.#basis;
    const unscaled = (vector: Float64Array | null, units: Float64Array, factor = 1): Float64Array | undefined =>
      vector?.map((value, k) => value * units[k] * factor);
    const optimal = ({ x, multipliers }: Omit<LinearSolution, "reducedCosts">, isVertex: boolean): Outcome => ({
      status: "optimal",
      isVertex,
      primal: unscaled(x, columns),
      dual: unscaled(multipliers, rows, sense / cost),
    });
    const many = !start && this.#absolutes.length >= MANY_ABSOLUTES;
    const interior = many && (await solveWithAbsoluteValues(program, this.#absolutes, job));
    if (interior) return optimal(interior, false);
    return withSimplex(program, job, async (simplex): Promise<Outcome> => {
      if (start) simplex.startFrom(start);
      const status = await simplex.solve();
      if (status === "infeasible") return { status, dual: unscaled(simplex.dualRay(), rows) };
      if (status === "unbounded") return { status, primal: unscaled(simplex.primalRay(), columns) };
      if (status !== "optimal") return { status };
      this.#basis = simplex.basis();
      return optimal(simplex.solution(), true);
    });
  }

  #program(objective: Affine): LinearProgram {
    const cost = new Float64Array(this.#lower.length);
    for (const [k, column] of objective.columns.entries()) cost[column] = objective.weights[k];
    const starts = new Int32Array(this.#rows.length + 1);
    const indices = new Int32Array(this.#nonzeros);
    const values = new Float64Array(this.#nonzeros);
    for (const [i, { columns, weights }] of this.#rows.entries()) {
      indices.set(columns, starts[i]);
      values.set(weights, starts[i]);
      starts[i + 1] = starts[i] + columns.length;
    }
    return {
      cost,
      lower: Float64Array.from(this.#lower),
      upper: Float64Array.from(this.#upper),
      rowLower: Float64Array.from(this.#rowLower),
      rowUpper: Float64Array.from(this.#rowUpper),
      matrix: { starts, indices, values },
      byRows: true,
    };
  }

  #column(name: string, min: number, max: number): Affine {
    if (this.#lower.length >= MAX_VARIABLES) throw tooLarge(`${MAX_VARIABLES} variables`);
    this.#lower.push(min);
    this.#upper.push(max);
    return new Affine(this, [this.#names.push(name) - 1], [1], 0);
  }

  #constrain(left: LinearTerm, right: LinearTerm, min: number, max: number): LinearConstraint {
    const difference = this.#own(left, "The left side").minus(this.#own(right, "The right side"));
    this.#requireConvex(difference, max === 0, min === 0);
    return { owner: this, row: this.#addRow(difference, min, max) };
  }

  #addRow(row: Affine, min: number, max: number): number {
    this.#requireFinite(row);
    if (this.#nonzeros + row.columns.length > MAX_NONZEROS) throw tooLarge(`${MAX_NONZEROS} coefficients`);
    this.#nonzeros += row.columns.length;
    this.#rowLower.push(min - row.constant);
    this.#rowUpper.push(max - row.constant);
    return this.#rows.push(row) - 1;
  }

  #own(term: LinearTerm, name: string): Affine {
    const expression = Affine.of(parseTerm(term, name));
    if ((expression.owner ?? this) !== this) throw invalid(`${name} holds the variables of another linear model.`);
    return expression;
  }

  #requireFinite({ columns, weights, constant }: Affine): void {
    const k = weights.findIndex((weight) => !Number.isFinite(weight));
    if (k >= 0) throw invalid(`A coefficient of ${this.#names[columns[k]]} overflows.`);
    if (!Number.isFinite(constant)) throw invalid("The constant of an expression overflows.");
  }

  /** The expression is about to be pushed down, or up, or both: each bounding variable must then be pushed down. */
  #requireConvex({ columns, weights }: Affine, down: boolean, up: boolean): void {
    const k = columns.findIndex((column, k) => (weights[k] > 0 ? up : down) && this.#bounding.has(column));
    if (k < 0) return;
    throw invalid(
      `This use of ${this.#names[columns[k]]} is not convex. An absolute value, a norm or a maximum can only be ` +
        "minimised or bounded from above.",
    );
  }
}

function tooLarge(limit: string): PeakgainError {
  return new PeakgainError("too-large", `The linear program needs more than the limit of ${limit}.`);
}
