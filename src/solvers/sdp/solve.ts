// Runs the kernel in slices, and checks the inequalities at the point that it returns.
import { interruptedAt } from "../../engine/instance.js";
import {
  type SemidefiniteProgram,
  type SemidefiniteState,
  semidefinite,
  semidefiniteMargins,
} from "../../engine/sdp.js";
import { PeakgainError } from "../../errors.js";
import { largest, type Matrix, zeros } from "../../linalg/matrix.js";
import { GRACE, type Job } from "../job.js";
import { compile } from "./compile.js";
import type { AffineMatrix } from "./expression.js";

/** How a solve ended. `stalled`: double precision gave out. `stopped`: the time ran out. */
export type SemidefiniteStatus = "optimal" | "infeasible" | "unbounded" | "stalled" | "stopped";
export type Tolerances = Record<"tolerance" | "absoluteTolerance", number>;

export interface SemidefiniteOutcome {
  readonly status: SemidefiniteStatus;
  readonly iterations: number;
  readonly y: Float64Array;
  /** The dual objective, or -Infinity. */
  readonly lower: number;
  /** For each inequality. */
  readonly margins: number[];
  readonly duals: Matrix[];
}

/** The last state, which is still running if the time has ended, and null if not even one step was made. */
async function run(program: SemidefiniteProgram, tolerances: Tolerances, job: Job): Promise<SemidefiniteState | null> {
  let state: SemidefiniteState | null = null;
  do {
    try {
      const slice = (): SemidefiniteState => semidefinite(program, state, { ...tolerances, pause: job.pause });
      state = interruptedAt(job.deadline + GRACE, slice);
    } catch (error) {
      if (!(error instanceof PeakgainError && error.code === "inconclusive")) throw error;
    }
    await job.breathe();
  } while (state?.status === "running" && !job.expired);
  return state;
}

/** Minimises cost'y over the y at which every one of the matrices is positive definite. */
export async function solveSemidefinite(
  inequalities: readonly AffineMatrix[],
  cost: Float64Array,
  tolerances: Tolerances,
  job: Job,
): Promise<SemidefiniteOutcome> {
  const { program, places, order } = compile(inequalities, cost);
  const state = await run(program, tolerances, job);
  if (state?.status === "ray") {
    // A direction that lowers the cost for ever matters only if there is a point to start from.
    const start = await solveSemidefinite(inequalities, new Float64Array(cost.length), tolerances, job);
    const status = start.status === "optimal" ? "unbounded" : start.status;
    return { ...start, status, lower: -Infinity, iterations: state.iterations + start.iterations };
  }
  const homogeneous = (): boolean => inequalities.every((F) => largest(F.constant) === 0);
  if (state?.status === "stalled" && cost.every((c) => c === 0) && homogeneous()) {
    // Zero is on the boundary of such inequalities, so only this equivalent form can be shown to be infeasible.
    const normalized = inequalities.map((F) => F.minus(1));
    return solveSemidefinite(normalized, cost, tolerances, job);
  }
  const best = state?.best ?? zeros(1, cost.length);
  const margins = inequalities.map(() => 1);
  const duals = inequalities.map(() => zeros(0, 0));
  let start = 0;
  semidefiniteMargins(program, best).forEach((margin, b) => {
    const n = inequalities[order[b]].rows;
    margins[order[b]] = Number.isFinite(margin) ? margin : -1;
    duals[order[b]] = state ? { rows: n, cols: n, data: state.dual.data.subarray(start, start + n * n) } : zeros(n, n);
    start += n * n;
  });
  return {
    status: !state || state.status === "running" ? "stopped" : state.status,
    iterations: state?.iterations ?? 0,
    y: Float64Array.from(places, (place) => best.data[place]),
    lower: state && state.status !== "infeasible" ? state.lower : -Infinity,
    margins,
    duals,
  };
}
