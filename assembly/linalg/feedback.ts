import { Wide, wide, wideAdd } from "./double-double";
import { solve } from "./lu";
import { addDiagonal, identity, Matrix, scaled, zeros } from "./matrix";
import { multiply } from "./product";
import { sumOfAbsolutes } from "./vector";
import { wideProduct } from "./wide-product";

/**
 * X + L inv(I - N) R in double-double, by iterative refinement: the form of every feedback connection. High gains make
 * its terms cancel, and doubles would lose the digits. Null if I - N is singular to working precision.
 */
export function closeFeedback(X: Matrix, L: Matrix, N: Matrix, R: Matrix): Wide | null {
  const inverse = solve(addDiagonal(scaled(N, -1), 1), identity(N.rows));
  if (!inverse) return null;
  const signals = wide(zeros(R.rows, R.cols), null);
  for (let pass = 0, first = 0.0, previous: f64 = Infinity; pass < 30; pass++) {
    const residual = wideAdd(wideAdd(wideProduct(wide(N, null), signals), -1, signals), 1, wide(R, null));
    const correction = multiply(inverse, residual.hi);
    wideAdd(signals, 1, wide(correction, null));
    const size = sumOfAbsolutes(correction.size, correction.data);
    if (pass === 0) first = size;
    if (size <= 1e-30 * first || (size > 0.25 * previous && size <= 1e-17 * first)) {
      return wideAdd(wideProduct(wide(L, null), signals), 1, wide(X, null));
    }
    previous = size;
  }
  return null;
}
