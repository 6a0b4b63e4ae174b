import { absolute, at, blocks, build, largest, type Matrix, zeros } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import { corners, type Lft, lftBlocks, perChannel } from "../../model/uncertain.js";
import { smallGain } from "../robust/small-gain.js";

const MAX_BRANCHES = 20_000;
const SMALLEST_PIVOT = 1e-9;
const MAX_TRIED_PARAMETERS = 8;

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

/**
 * Whether I - Delta D00 is singular somewhere between the centre and a corner of [-1, 1], which is where Delta D00 has a
 * real eigenvalue of 1 or more at that corner. Unlike a failure of `isWellPosed`, this is certain.
 */
export function isIllPosed(lft: Lft): boolean {
  const [{ parameters }, { D00 }] = [lft, lftBlocks(lft)];
  if (largest(D00) === 0) return false;
  const points =
    parameters.length <= MAX_TRIED_PARAMETERS ? corners(parameters) : [-1, 1].map((end) => parameters.map(() => end));
  return points.some((point) => {
    const gains = perChannel(parameters, point);
    return spectrum(build(D00.rows, D00.cols, (i, j) => gains[i] * at(D00, i, j))).some(
      ({ re, im }) => im === 0 && re >= 1,
    );
  });
}
