import { Matrix, zeros } from "../linalg/matrix";
import { axpy, bytes, copyVector, sumOfAbsolutes } from "../linalg/vector";

/** With more parameters, the corners are not all tried. */
const MAX_TRIED = 10;

/**
 * An upper bound on |a + v_1 b_1 + ... + v_d b_d|_1 for v in [-1, 1], where the rows of `terms` are a and the b_i,
 * which are overwritten. It is exact up to MAX_TRIED parameters. The best corner is stored at `corner`.
 */
export function largestOverCorners(terms: Matrix, corner: usize): f64 {
  const d = terms.rows - 1;
  // An entry whose sign is the same at every corner adds a linear function. The others are moved to the front.
  const linear = zeros(1, d + 1);
  let open = 0;
  for (let k = 0; k < terms.cols; k++) {
    let reach = 0.0;
    for (let i = 1; i <= d; i++) reach += abs(terms.get(i, k));
    const sign = copysign(1.0, terms.get(0, k));
    if (reach <= abs(terms.get(0, k))) for (let i = 0; i <= d; i++) linear.add(0, i, sign * terms.get(i, k));
    else if (d > MAX_TRIED) linear.add(0, 0, abs(terms.get(0, k)) + reach);
    else {
      for (let i = 0; i <= d; i++) terms.set(i, open, terms.get(i, k));
      open++;
    }
  }
  for (let i = 0; i < d; i++) {
    const sign = copysign(1.0, linear.item(i + 1));
    store<f64>(corner + bytes(i), sign);
    axpy(open, sign, terms.row(i + 1), terms.data);
  }
  let fixed = sumOfAbsolutes(d + 1, linear.data);
  let best = fixed + sumOfAbsolutes(open, terms.data);
  const signs = zeros(1, d);
  copyVector(d, corner, signs.data);
  // In the Gray code, one parameter changes at a time.
  for (let count = 1; open > 0 && count < 1 << d; count++) {
    const i = ctz(count);
    signs.setItem(i, -signs.item(i));
    fixed += 2 * signs.item(i) * linear.item(i + 1);
    axpy(open, 2 * signs.item(i), terms.row(i + 1), terms.data);
    const value = fixed + sumOfAbsolutes(open, terms.data);
    if (value <= best) continue;
    best = value;
    copyVector(d, signs.data, corner);
  }
  return best;
}
