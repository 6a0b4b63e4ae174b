import { mark, release } from "../arena";
import { Wide, wide, wideAdd, wideZeros } from "../linalg/double-double";
import { solve } from "../linalg/lu";
import { identity, Matrix } from "../linalg/matrix";
import { multiply } from "../linalg/product";
import { sumOfAbsolutes } from "../linalg/vector";
import { wideProduct } from "../linalg/wide-product";

/** inv(A) B in double-double, by iterative refinement. Null if A is singular to working precision. */
export function refinedSolve(A: Matrix, B: Matrix): Wide | null {
  const inverse = solve(A, identity(A.rows));
  if (!inverse) return null;
  const X = wideZeros(B.rows, B.cols);
  for (let pass = 0, first = 0.0; pass < 12; pass++) {
    const start = mark();
    const correction = multiply(inverse, wideAdd(wideProduct(wide(A, null), X), -1, wide(B, null)).hi);
    wideAdd(X, -1, wide(correction, null));
    const size = sumOfAbsolutes(correction.size, correction.data);
    release(start);
    if (pass === 0) first = size;
    if (size <= 1e-19 * first) return X;
  }
  return null;
}
