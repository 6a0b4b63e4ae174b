export { AffineMatrix, type MatrixOperand } from "../../solvers/sdp/expression.js";
export { SemidefiniteModel, type SemidefiniteOptions } from "../../solvers/sdp/model.js";
export type { MatrixInequality, SemidefiniteResult } from "../../solvers/sdp/result.js";
