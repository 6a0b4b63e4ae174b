// HiGHS's simplex method on a program that stays in the solver, so that each solve starts from the last basis.
// Nothing is scaled here: builder.ts is the layer for data in arbitrary units.
import type { Basis, Highs, Model } from "highs";
import type { SparseColumns } from "../engine/lp.js";
import { PeakgainError } from "../errors.js";
import { highs } from "./highs.js";
import type { Job } from "./job.js";

/** Rows in compressed form: row i holds `values[k]` in column `indices[k]`, for k from `starts[i]` to `starts[i + 1]`. */
export type SparseRows = SparseColumns;

/** Minimise cost' x with lower <= x <= upper and rowLower <= matrix x <= rowUpper. The data should be near 1. */
export interface LinearProgram {
  readonly cost: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly matrix: SparseColumns;
  /** True if `matrix` is compressed by rows. */
  readonly byRows?: boolean;
}

export interface LinearSolution {
  readonly x: Float64Array;
  /** The rate at which the optimum grows with the bound of each row. */
  readonly multipliers: Float64Array;
  /** The same for the bound of each variable. */
  readonly reducedCosts: Float64Array;
}

/** `stopped`: a limit on time or work was reached. `failed`: the solver gave up, which proves nothing about the program. */
export type LinearStatus = "optimal" | "infeasible" | "unbounded" | "stopped" | "failed";

export type { Basis };

const OPTIONS = {
  output_flag: false,
  presolve: "off",
  solver: "simplex",
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  small_matrix_value: 1e-12,
};

/** Up to this many rows times columns a solve takes milliseconds, and watching the clock would cost more than it. */
const SMALL = 20_000;

/** Only a solve that cycles gets here. */
const iterationLimit = (rows: number, columns: number): number => 20_000 + 200 * (rows + columns);

/** Rough seconds for each entry of the matrix, and for each row and column, in one iteration. */
const ITERATION = { entry: 2.5e-9, line: 5e-8 };

/**
 * A resumed solve takes another path, so it pauses after a count of iterations and not by the clock: those of about
 * this many seconds, and no fewer than make up for the pause.
 */
const STRETCH = { seconds: 0.1, least: 25 };

/** A program inside HiGHS. It lives for the length of `withSimplex`. */
export class Simplex {
  readonly #highs: Highs;
  readonly #model: Model;
  readonly #job: Job;
  #rows: number;
  #entries: number;
  readonly #columns: number;

  constructor(solver: Highs, model: Model, program: LinearProgram, job: Job) {
    this.#highs = solver;
    this.#model = model;
    this.#job = job;
    this.#rows = program.rowLower.length;
    this.#columns = program.cost.length;
    this.#entries = program.matrix.values.length;
    const size = { numRows: this.#rows, numCols: this.#columns };
    model.options.set({ ...OPTIONS, simplex_iteration_limit: iterationLimit(this.#rows, this.#columns) });
    model.passModel({
      ...size,
      colCost: program.cost,
      colLower: program.lower,
      colUpper: program.upper,
      rowLower: program.rowLower,
      rowUpper: program.rowUpper,
      matrix: { format: program.byRows ? "csr" : "csc", ...size, ...program.matrix },
    });
  }

  get rows(): number {
    return this.#rows;
  }

  setCost(cost: Float64Array): void {
    if (cost.length > 0) this.#model.changeColsCost({ kind: "range", from: 0, to: cost.length - 1 }, cost);
  }

  /** New bounds for the variables from `first` on. */
  setBounds(first: number, lower: Float64Array | number[], upper: Float64Array | number[]): void {
    const to = first + lower.length - 1;
    if (to >= first) this.#model.changeColsBounds({ kind: "range", from: first, to }, lower, upper);
  }

  /** New bounds for the rows from `first` on. Infinite bounds switch a row off. */
  setRowBounds(first: number, lower: Float64Array | number[], upper: Float64Array | number[]): void {
    const to = first + lower.length - 1;
    if (to >= first) this.#model.changeRowsBounds({ kind: "range", from: first, to }, lower, upper);
  }

  addRows(matrix: SparseRows, lower: Float64Array, upper: Float64Array): void {
    const size = { numRows: lower.length, numCols: this.#columns };
    this.#model.addRows({ lower, upper, matrix: { format: "csr", ...size, ...matrix } });
    this.#rows += lower.length;
    this.#entries += matrix.values.length;
  }

  /** Adds lower <= coefficients' x <= upper, and returns the row's index. */
  addRow(coefficients: ArrayLike<number>, lower: number, upper: number): number {
    const indices = Array.from(coefficients, (_, j) => j).filter((j) => coefficients[j] !== 0);
    this.#model.addRow(lower, upper, { indices, values: indices.map((j) => coefficients[j]) });
    this.#entries += indices.length;
    return this.#rows++;
  }

  /** For each row, whether it is in the basis, and so does not hold the vertex in place. */
  slackRows(): boolean[] {
    return Array.from(this.basis().rowStatus, (status) => status === this.#highs.constants.basisStatus.basic);
  }

  /** Removes rows, given in increasing order, and renumbers the later ones. If they were slack, the basis survives. */
  deleteRows(indices: number[]): void {
    if (indices.length > 0) this.#model.deleteRows({ kind: "set", indices });
    if (indices.length > 0) this.#entries *= 1 - indices.length / this.#rows;
    this.#rows -= indices.length;
  }

  /** Solves from the last basis. The event loop gets its turns, and an aborted job throws. */
  async solve(): Promise<LinearStatus> {
    let restarted = false;
    for (;;) {
      const status = this.#run();
      await this.#job.breathe();
      if (status === "failed" && !restarted) {
        restarted = true;
        this.#restart();
      } else if (status !== "stopped" || this.#job.expired) return status;
    }
  }

  /** The vertex and its duals, after the status `optimal`. */
  solution(): LinearSolution {
    const { colValue, rowDual, colDual } = this.#model.getSolution();
    return { x: colValue, multipliers: rowDual, reducedCosts: colDual };
  }

  /** The least cost, after the status `optimal`. */
  objective(): number {
    return this.#model.getObjectiveValue();
  }

  /** After `unbounded`: a direction in which x stays feasible and the cost falls. */
  primalRay(): Float64Array | null {
    return this.#model.getPrimalRay()?.values ?? null;
  }

  /** After `infeasible`: weights of rows that add up to a contradiction, positive on lower bounds, negative on upper. */
  dualRay(): Float64Array | null {
    return this.#model.getDualRay()?.values ?? null;
  }

  basis(): Basis {
    return this.#model.getBasis();
  }

  /** Starts from the basis of a program that had only the first of these rows and variables. */
  startFrom({ colStatus, rowStatus }: Basis): void {
    const { basic, nonbasic } = this.#highs.constants.basisStatus;
    const columns = new Int32Array(this.#columns).fill(nonbasic);
    const rows = new Int32Array(this.#rows).fill(basic);
    columns.set(colStatus);
    rows.set(rowStatus);
    this.#model.setBasis({ colStatus: columns, rowStatus: rows });
  }

  /** Drops a basis that has gone bad, and takes the primal method, which fails on other programs than the dual. */
  #restart(): void {
    this.#model.clearSolver();
    this.#model.options.set("simplex_strategy", 4);
  }

  #run(): LinearStatus {
    const { callbackType, modelStatus } = this.#highs.constants;
    const iteration = ITERATION.entry * this.#entries + ITERATION.line * (this.#rows + this.#columns);
    let stretch = Math.max(STRETCH.least, STRETCH.seconds / iteration);
    const watch = {
      [callbackType.simplexInterrupt]: (event: { interrupt(): void }): undefined => {
        if (--stretch < 0 || this.#job.isLate) event.interrupt();
      },
    };
    try {
      const status = this.#model.run(this.#rows * this.#columns > SMALL ? watch : undefined).modelStatus;
      this.#job.effort.spend(iteration * Math.max(0, Number(this.#model.info.get("simplex_iteration_count"))));
      if (status === modelStatus.optimal) return "optimal";
      if (status === modelStatus.infeasible) return "infeasible";
      if (status === modelStatus.unbounded) return "unbounded";
      return status === modelStatus.interrupted ? "stopped" : "failed";
    } catch (error) {
      if (error instanceof this.#highs.errors.HighsError) return "failed";
      throw error;
    }
  }
}

/**
 * Hands `use` the program inside HiGHS, and frees it when `use` ends. The program needs at least one variable.
 * Throws `solver-failed` if HiGHS refuses the data. A small program is solved even after the job's deadline, so a loop
 * over solves has to look at `job.expired` itself.
 */
export async function withSimplex<T>(
  program: LinearProgram,
  job: Job,
  use: (simplex: Simplex) => Promise<T>,
): Promise<T> {
  const solver = await highs();
  const model = solver.createModel();
  try {
    return await use(new Simplex(solver, model, program, job));
  } catch (cause) {
    if (!(cause instanceof solver.errors.HighsError)) throw cause;
    throw new PeakgainError("solver-failed", "The numbers of a linear program span too wide a range.", { cause });
  } finally {
    model.dispose();
  }
}
