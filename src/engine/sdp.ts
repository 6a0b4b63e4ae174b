// The kernels of assembly/sdp, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

/** The class `Input` of assembly/sdp/program.ts. */
export type SemidefiniteProgram = Record<"cost" | "families" | "entries" | "data", Matrix>;

const STATE_FIELDS = ["numbers", "best", "dual", "y", "scaling", "lambda", "units", "rowUnits", "dependent"] as const;
const STATUSES = ["running", "optimal", "infeasible", "ray", "stalled"] as const;

export type SemidefiniteState = Record<(typeof STATE_FIELDS)[number], Matrix> & {
  readonly status: (typeof STATUSES)[number];
  readonly iterations: number;
  readonly lower: number;
};

const fieldsOf = (program: SemidefiniteProgram): Matrix[] => [
  program.cost,
  program.families,
  program.entries,
  program.data,
];

export function semidefinite(
  program: SemidefiniteProgram,
  resume: SemidefiniteState | null,
  settings: Record<"tolerance" | "absoluteTolerance" | "pause", number>,
): SemidefiniteState {
  const packed = new Float64Array([settings.tolerance, settings.absoluteTolerance, settings.pause]);
  const start = resume && STATE_FIELDS.map((field) => resume[field]);
  const state = present(callForRecord(DESIGN, "semidefinite", STATE_FIELDS, fieldsOf(program), start, packed));
  const [status, iterations, , lower] = state.numbers.data;
  return Object.assign(state, { status: STATUSES[status], iterations, lower });
}

export function semidefiniteMargins(program: SemidefiniteProgram, y: Matrix): Float64Array {
  return present(callForMatrix(DESIGN, "semidefiniteMargins", fieldsOf(program), y)).data;
}

/** The eigenvalues of a symmetric matrix in no order, and an eigenvector in each row of `vectors`. */
export function symmetricSpectrum(A: Matrix): Record<"values" | "vectors", Matrix> {
  return present(callForRecord(DESIGN, "symmetricSpectrum", ["values", "vectors"], A));
}
