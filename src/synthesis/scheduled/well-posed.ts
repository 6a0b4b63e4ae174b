import { absolute, at, blocks, build, type Matrix, zeros } from "../../linalg/matrix.js";
import { smallGain } from "../robust/small-gain.js";

const MAX_BRANCHES = 20_000;
const SMALLEST_PIVOT = 1e-9;

/**
 * Whether I - Delta D is proved regular for every diagonal Delta within [-1, 1]. Its determinant is linear in each
 * entry, so it is enough that it keeps its sign at the corners, which are tried one entry at a time.
 */
export function isWellPosed(D: Matrix): boolean {
  let branches = 0;
  const isRegular = (X: Matrix): boolean => {
    const size = X.rows;
    if (smallGain(blocks([absolute(X), zeros(size, 1)], [zeros(1, size + 1)]))) return true;
    return [-1, 1].every((delta) => {
      const pivot = 1 - delta * at(X, 0, 0);
      if (!(pivot > SMALLEST_PIVOT) || branches++ > MAX_BRANCHES) return false;
      const closed = (i: number, j: number): number =>
        at(X, i + 1, j + 1) + (at(X, i + 1, 0) * delta * at(X, 0, j + 1)) / pivot;
      return isRegular(build(size - 1, size - 1, closed));
    });
  };
  return isRegular(D);
}
