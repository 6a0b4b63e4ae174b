// The design by separation. The Kalman filter's error is the least whatever the control does, and is uncorrelated with
// its estimate. What is left to choose is the covariance of (estimate, u).
import { solve } from "../../../engine/linalg.js";
import { add, block, blocks, identity, type Matrix, product, transpose, withRows } from "../../../linalg/matrix.js";
import { dual, observabilityFactor } from "../../../linalg/realization.js";
import type { Partitioned } from "../../../model/plant.js";
import { AffineMatrix } from "../../../solvers/sdp/expression.js";
import type { SemidefiniteModel } from "../../../solvers/sdp/model.js";
import { factor, innerSide } from "../../youla.js";
import type { Formulation } from "./formulation.js";

/**
 * Factors of the covariances of the estimate's step at a measurement, and of the error that is left. The prediction's
 * error has the covariance root'root, and W whitens the innovations.
 */
export function measurementUpdate(root: Matrix, C2: Matrix, W: Matrix): Record<"correction" | "error", Matrix> {
  // This has an orthonormal column for each innovation.
  const seen = product(root, transpose(C2), W);
  const correction = product(transpose(root), seen);
  return { correction, error: add(transpose(root), product(correction, transpose(seen)), -1) };
}

/** `L` is any gain that makes A + L C2 stable. Null if the filter is not stable, as with a mode on the circle that w misses. */
export function byKalmanFilter(sdp: SemidefiniteModel, plant: Partitioned, L: Matrix): Formulation | null {
  const { A, B1, B2, C2, D21 } = plant;
  const [n, size] = [A.rows, A.rows + B2.cols];
  const sensing = dual({ A, B: B1, C: C2, D: D21 });
  const filter = innerSide(sensing, transpose(L));
  const root = filter && observabilityFactor(factor(sensing, filter));
  if (!filter || !root) return null;
  const { correction, error: stateError } = measurementUpdate(root, C2, filter.W);
  const error = withRows(stateError, size);

  const Z = sdp.symmetric("the covariance", size);
  const state = transpose(withRows(identity(n), size));
  // In this form Z_xx - [A B] Z [A B]' does not cancel when the sampling is fast.
  const drift = add(blocks([A, B2]), state, -1);
  const growth = AffineMatrix.product(drift, Z, transpose(state))
    .plusTranspose()
    .plus(Z.congruence(transpose(drift)));
  sdp.atLeast(Z, 0);
  sdp.atMost(growth.plus(product(correction, transpose(correction))), 0);
  return {
    covariance: Z.plus(product(error, transpose(error))),
    controller(read) {
      const value = read(Z);
      const gain = solve(block(value, 0, 0, n, n), block(value, 0, n, n, B2.cols));
      if (!gain) return null;
      const D = product(transpose(gain), correction, transpose(filter.W));
      const C = add(transpose(gain), product(D, C2), -1);
      const observer = transpose(filter.F);
      return { A: add(add(A, product(observer, C2)), product(B2, C)), B: add(product(B2, D), observer, -1), C, D };
    },
  };
}
