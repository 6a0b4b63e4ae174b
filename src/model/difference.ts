import type { Realization } from "../engine/response.js";
import { scaled } from "../linalg/matrix.js";
import { minus, negated, type Rational, roundMatrix, ZERO } from "../linalg/rational.js";
import { inParallel, mapMatrices } from "../linalg/realization.js";
import type { ExactRealization } from "./exact-realization.js";
import type { States } from "./model.js";

function lowOf(system: States): Realization {
  return system.low ?? mapMatrices(system, (X) => scaled(X, 0));
}

/** The two systems side by side, with the second's output subtracted. Nothing is rounded, however much cancels. */
export function difference(first: States, second: States): States {
  const [minuend, subtrahend] = [first.exact(), second.exact()];
  const D = minuend.D.map((row, i) => row.map((x, j) => minus(x, subtrahend.D[i][j])));
  const [high, low] = roundMatrix(D, first.D.cols);
  const zerosFor = ({ A }: ExactRealization): Rational[] => A.map(() => ZERO);
  return {
    ...inParallel(first, second, -1),
    D: high,
    low: { ...inParallel(lowOf(first), lowOf(second), -1), D: low },
    approximate: first.approximate || second.approximate,
    exact: () => ({
      A: [
        ...minuend.A.map((row) => [...row, ...zerosFor(subtrahend)]),
        ...subtrahend.A.map((row) => [...zerosFor(minuend), ...row]),
      ],
      B: [...minuend.B, ...subtrahend.B],
      C: minuend.C.map((row, i) => [...row, ...subtrahend.C[i].map(negated)]),
      D,
    }),
  };
}
