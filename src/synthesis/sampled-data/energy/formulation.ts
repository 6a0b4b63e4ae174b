import type { Realization } from "../../../engine/response.js";
import type { Matrix } from "../../../linalg/matrix.js";
import type { AffineMatrix } from "../../../solvers/sdp/expression.js";

/** The stabilising controllers of a discrete plant with D21 = 0 and D22 = 0, as the variables of a semidefinite model. */
export interface Formulation {
  /** A bound on the covariance of (x, u) under white noise, which some controller comes as near to as wanted. */
  readonly covariance: AffineMatrix;
  /** The controller at a point. Null if a matrix to invert is singular there. */
  controller(read: (expression: AffineMatrix) => Matrix): Realization | null;
}
