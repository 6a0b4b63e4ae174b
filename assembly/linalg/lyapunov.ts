import { mark, release } from "../arena";
import { checkpoint } from "../host";
import { wide, wideAssign } from "./double-double";
import { assign, copy, frobenius, Matrix, rowRange, stack, transpose, uninitialized } from "./matrix";
import { multiply } from "./product";
import { triangularFactor } from "./qr";
import { wideProduct } from "./wide-product";

/** Up to this mean square of its singular values, squaring a power errs little more than rounding A does. */
const SMALL_POWER: f64 = 16;

/**
 * A factor Z of the solution X = Z'Z of the discrete Lyapunov equation X = A'XA + C'C, by Smith's doubling with the
 * factor compressed at each level. Large powers of A are formed in double-double, since squaring loses digits on a
 * matrix far from normal. About 30 n^3 flops a level. Null unless A^k has vanished by k = 2^levels.
 */
export function lyapunovFactor(A: Matrix, C: Matrix, levels: i32): Matrix | null {
  const n = A.rows;
  const storage = uninitialized(max(n, C.rows), n);
  const Z = assign(rowRange(storage, 0, C.rows), C);
  const power = wide(copy(A), null);
  for (let level = 0; level < levels; level++) {
    if (n > 16) checkpoint();
    const size = frobenius(power.hi);
    if (!(size < 1e100)) return null;
    const start = mark();
    const R = triangularFactor(transpose(stack(Z, multiply(Z, power.hi))), 1e-18, n, Infinity);
    Z.rows = R.rows;
    assign(Z, R);
    if (size < 1e-9) return Z;
    const isSmall = size * size <= SMALL_POWER * n;
    wideAssign(power, isSmall ? wide(multiply(power.hi, power.hi), null) : wideProduct(power, power));
    release(start);
  }
  return null;
}
