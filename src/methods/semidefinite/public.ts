export type { Matrix as DenseMatrix } from "../../engine/call.js";
export { AffineMatrix, type MatrixOperand } from "../../solvers/sdp/expression.js";
export { SemidefiniteModel, type SemidefiniteOptions } from "../../solvers/sdp/model.js";
export type { MatrixInequality, SemidefiniteResult } from "../../solvers/sdp/result.js";
export type { SemidefiniteStatus } from "../../solvers/sdp/solve.js";
export { type MultiplierReduction, type RobustHead, type RobustHeadOptions, robustHeadBound } from "./head.js";
export { type QuadraticTest, type QuadraticTestOptions, quadraticTest } from "./quadratic.js";
export { type RobustTail, type RobustTailOptions, robustTailBound } from "./tail.js";
