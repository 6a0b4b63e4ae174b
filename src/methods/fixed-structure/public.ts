export { Affine, type Term } from "../../solvers/affine.js";
export { LinearModel, type LinearOptions, type VariableLimits } from "../../solvers/builder.js";
export type { LinearConstraint, LinearResult } from "../../solvers/linear-result.js";
