import type { SparseColumns } from "../engine/lp.js";
import { highs } from "./highs.js";
import type { Job } from "./job.js";

/** Minimise cost' x with lower <= x <= upper and rowLower <= matrix x <= rowUpper. The data should be near 1. */
export interface LinearProgram {
  readonly cost: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly matrix: SparseColumns;
}

export interface LinearSolution {
  readonly x: Float64Array;
  /** The rate at which the optimum grows with the bound of each row. */
  readonly multipliers: Float64Array;
}

const OPTIONS = {
  output_flag: false,
  presolve: "off",
  solver: "simplex",
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  small_matrix_value: 1e-12,
};

/** An optimal vertex, by the dual simplex method. Null if HiGHS finds none before the job's deadline. */
export async function solveLinearProgram(program: LinearProgram, job: Job): Promise<LinearSolution | null> {
  const solver = await highs();
  const { callbackType, modelStatus } = solver.constants;
  const size = { numRows: program.rowLower.length, numCols: program.cost.length };
  const model = solver.createModel();
  try {
    model.options.set(OPTIONS);
    model.passModel({
      ...size,
      colCost: program.cost,
      colLower: program.lower,
      colUpper: program.upper,
      rowLower: program.rowLower,
      rowUpper: program.rowUpper,
      matrix: { format: "csc", ...size, ...program.matrix },
    });
    for (;;) {
      const status = model.run({
        [callbackType.simplexInterrupt]: (event): undefined => {
          if (performance.now() > job.pause) event.interrupt();
        },
      }).modelStatus;
      if (status === modelStatus.optimal) break;
      await job.breathe();
      if (status !== modelStatus.interrupted || job.expired) return null;
    }
    const { colValue, rowDual } = model.getSolution();
    return { x: colValue, multipliers: rowDual };
  } catch (error) {
    if (error instanceof solver.errors.HighsError) return null;
    throw error;
  } finally {
    model.dispose();
  }
}
