import { svd } from "../engine/linalg.js";
import { largest, type Matrix } from "./matrix.js";

/** The largest singular value. The entries are brought near 1 first, so that no square overflows. */
export function spectralNorm(X: Matrix): number {
  const peak = largest(X);
  return peak > 0 ? peak * svd({ ...X, data: X.data.map((x) => x / peak) }).values.data[0] : peak;
}
