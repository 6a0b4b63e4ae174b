// Gramian factors of the loop at the samples, and the bounds on infinite sums that follow from them.
import { balancingScales, lyapunovFactor } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import {
  at,
  build,
  exponentNear,
  type Matrix,
  powerOfTwo,
  range,
  scaled,
  setBlock,
  transpose,
  zeros,
} from "../../linalg/matrix.js";

/** The powers of the loop's matrix must vanish within 2^LEVELS periods. */
const LEVELS = 52;
/** A factor whose columns differ more than this is found again in better units, since it drops what is far smaller. */
const UNEVEN = 1e-9;
const DROPPED = 1e-18;
const PASSES = 3;
/** Room for the rounding of a factor. */
const SLACK = 1.05;

export function stacked(parts: readonly Matrix[], cols: number): Matrix {
  const result = zeros(
    parts.reduce((rows, part) => rows + part.rows, 0),
    cols,
  );
  let top = 0;
  for (const part of parts) {
    setBlock(result, top, 0, part);
    top += part.rows;
  }
  return result;
}

/** The Euclidean norm of each row, as a column. */
export function rowNorms({ rows, cols, data }: Matrix): Matrix {
  const norms = zeros(rows, 1);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = i * cols; k < (i + 1) * cols; k++) sum += data[k] * data[k];
    norms.data[i] = Math.sqrt(sum);
  }
  return norms;
}

/** The largest absolute entry of each column, as a row. */
export function columnPeaks({ cols, data }: Matrix): Matrix {
  const peaks = zeros(1, cols);
  for (let k = 0; k < data.length; k++) peaks.data[k % cols] = Math.max(peaks.data[k % cols], Math.abs(data[k]));
  return peaks;
}

export function tooIllConditioned(radius: number): PeakgainError {
  return new PeakgainError(
    "inconclusive",
    `No bound was found, and no instability: the loop's poles, which reach ${radius} in size, are too close to the unit circle, or its realization is too ill-conditioned.`,
  );
}

/** Z with Z Z' the sum of F^k G G' F'^k, whatever the units of the states. Null unless the powers of F vanish. */
export function reachFactor(F: Matrix, G: Matrix): Matrix | null {
  const n = F.rows;
  if (n === 0) return zeros(0, 0);
  let units = Array.from(balancingScales(F));
  for (let pass = 1; ; pass++) {
    const A = build(n, n, (j, i) => (at(F, i, j) * units[j]) / units[i]);
    const factor = lyapunovFactor(
      A,
      build(G.cols, n, (k, i) => at(G, i, k) / units[i]),
      LEVELS,
    );
    if (!factor) return null;
    const sizes = columnPeaks(factor).data;
    const top = Math.max(...sizes);
    if (pass === PASSES || sizes.every((size) => size >= UNEVEN * top))
      return build(n, factor.rows, (i, k) => at(factor, k, i) * units[i]);
    units = range(n).map((i) => units[i] * powerOfTwo(exponentNear(Math.max(sizes[i], DROPPED * top))));
  }
}

/**
 * Z for which the sum of ||v F^k G|| over all k is at most ||v Z||, for any row v: Cauchy's inequality with the weights
 * discount^k. It needs no eigenvectors, so F may be defective.
 */
export function sumMajorant(F: Matrix, G: Matrix, radius: number): Matrix {
  for (const share of [0.5, 0.05, 1e-3]) {
    const discount = 1 - share * (1 - radius);
    const Z = reachFactor(scaled(F, 1 / discount), G);
    if (Z) return scaled(Z, SLACK / Math.sqrt(1 - discount * discount));
  }
  throw tooIllConditioned(radius);
}

/** The transpose of the parts, stacked. */
export function sideBySide(parts: readonly Matrix[], rows: number): Matrix {
  return transpose(stacked(parts, rows));
}
