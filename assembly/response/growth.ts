import { mark, release } from "../arena";
import { now } from "../host";
import { balancingScales } from "../linalg/balance";
import { wide, wideAssign } from "../linalg/double-double";
import { DATA_ERROR, ROUNDOFF, SLACK } from "../linalg/float";
import { frobenius, Matrix, trace } from "../linalg/matrix";
import { Precision, productErrorBound, wideProduct } from "../linalg/wide-product";
import { wideRescaled } from "./system";

/**
 * True only if A = hi + lo has an eigenvalue outside the unit circle: the trace of some power exceeds n, by more than
 * the error of squaring in double-double. False proves nothing.
 */
export function provesGrowth(hi: Matrix, lo: Matrix | null, deadline: f64): bool {
  const n = f64(hi.rows);
  const P = wideRescaled(wide(hi, lo), balancingScales(hi), 0);
  let radius = DATA_ERROR * frobenius(P.hi) + 1e-150;
  for (let level = 0; level < 64 && now() <= deadline; level++) {
    const size = SLACK * frobenius(P.hi);
    if (!(size < 1e150) || size < 0.25 || radius > size) return false;
    if (abs(trace(P.hi)) > n + SLACK * sqrt(n) * (radius + (n + 2) * ROUNDOFF * size)) return true;
    const start = mark();
    wideAssign(P, wideProduct(P, P));
    release(start);
    radius = SLACK * ((2 * size + radius) * radius + productErrorBound(hi.rows, Precision.Full) * size * size);
  }
  return false;
}
