// Kim and Hagiwara's inequalities (54) and (55), in which a change of variables makes the closed loop linear.
import { solve } from "../../../engine/linalg.js";
import { add, identity, type Matrix, product } from "../../../linalg/matrix.js";
import type { Partitioned } from "../../../model/plant.js";
import { AffineMatrix } from "../../../solvers/sdp/expression.js";
import type { SemidefiniteModel } from "../../../solvers/sdp/model.js";
import type { Formulation } from "./formulation.js";

const { blocks } = AffineMatrix;

/** (55) is written once, for the outputs (x, u), since the outputs at every phase are combinations of these. */
export function byChangeOfVariables(sdp: SemidefiniteModel, { A, B1, B2, C2 }: Partitioned): Formulation {
  const [n, ny, nu] = [A.rows, C2.rows, B2.cols];
  const [X, Y, S, Q] = ["X", "Y", "S", "Q"].map((name) => sdp.matrix(name, n, n));
  const [F, L, R] = [sdp.matrix("F", n, ny), sdp.matrix("L", nu, n), sdp.matrix("R", nu, ny)];
  const P = sdp.symmetric("P, J and H", 2 * n);
  const covariance = sdp.symmetric("W", n + nu);
  const slack = blocks([
    [X, identity(n)],
    [S, Y],
  ])
    .plusTranspose()
    .minus(P);
  const motion = blocks([
    [AffineMatrix.product(A, X).plus(AffineMatrix.product(B2, L)), AffineMatrix.product(B2, R, C2).plus(A)],
    [Q, Y.times(A).plus(F.times(C2))],
  ]);
  sdp.atLeast(
    blocks([
      [P, motion, blocks([[B1], [Y.times(B1)]])],
      ["*", slack, 0],
      ["*", 0, 1],
    ]),
    0,
  );
  sdp.atLeast(
    blocks([
      [
        covariance,
        blocks([
          [X, identity(n)],
          [L, R.times(C2)],
        ]),
      ],
      ["*", slack],
    ]),
    0,
  );
  return {
    covariance,
    controller(read) {
      const [x, y, D] = [X, Y, R].map(read);
      const inverse = solve(add(read(S), product(y, x), -1), identity(n));
      if (!inverse) return null;
      const less = (first: Matrix, ...factors: [Matrix, ...Matrix[]]): Matrix => add(first, product(...factors), -1);
      const C = product(less(read(L), D, C2, x), inverse);
      const B = less(read(F), y, B2, D);
      const rest = less(less(read(Q), y, add(A, product(B2, D, C2)), x), B, C2, x);
      return { A: less(product(rest, inverse), y, B2, C), B, C, D };
    },
  };
}
