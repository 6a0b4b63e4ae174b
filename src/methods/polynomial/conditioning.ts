import { svd } from "../../engine/linalg.js";
import { invalid } from "../../errors.js";
import { build, largest, type Matrix, scaled } from "../../linalg/matrix.js";
import { convolutionMatrix, fromRoots } from "../../linalg/polynomial.js";
import { modulus } from "../../linalg/spectrum.js";
import { requireFinite } from "../../model/finite.js";
import { parseList } from "../../model/parse-numbers.js";
import type { Complex } from "../../model/types.js";
import { finite, integer, isRecord } from "../../options.js";

/** 2-norm condition numbers. Null stands for a matrix that is singular to double precision. */
export interface InterpolationConditioning {
  /** That of the Vandermonde matrix. */
  vandermonde: number | null;
  /** That of the Toeplitz matrix. */
  toeplitz: number | null;
}

const MAX_LENGTH = 500;

/** The real roots, and the upper root of each pair. */
function upperRoots(value: unknown): Complex[] {
  const list = parseList(value, "roots", "roots");
  integer(1, MAX_LENGTH - 1)(list.length, "The number of roots");
  const roots = Array.from(list, (root, k) =>
    isRecord(root)
      ? { re: finite(root.re, `roots[${k}].re`), im: finite(root.im, `roots[${k}].im`) }
      : { re: finite(root, `roots[${k}]`), im: 0 },
  );
  const copies = (re: number, im: number): number =>
    roots.filter((root) => Math.hypot(root.re - re, root.im - im) <= 1e-13 * Math.hypot(re, im)).length;
  const lone = roots.findIndex(({ re, im }) => copies(re, im) !== copies(re, -im));
  if (lone >= 0) throw invalid(`roots[${lone}] is complex, but its conjugate is not in the list.`);
  return roots.filter(({ im }) => im >= 0);
}

function conditionOf(X: Matrix): number | null {
  const { data } = svd(scaled(X, 1 / largest(requireFinite(X, "The matrix")))).values;
  const least = data[data.length - 1];
  return least > Number.EPSILON * data[0] ? data[0] / least : null;
}

/** A conjugate pair gives the real and imaginary parts times sqrt(2), which keeps the singular values. */
function vandermonde(roots: readonly Complex[], length: number): Matrix {
  const rows = roots.flatMap((root): ((k: number) => number)[] => {
    if (root.im === 0) return [(k) => root.re ** k];
    const angle = Math.atan2(root.im, root.re);
    return [Math.cos, Math.sin].map((wave) => (k) => Math.SQRT2 * modulus(root) ** k * wave(k * angle));
  });
  return build(rows.length, length, (i, k) => rows[i](k));
}

/**
 * The condition numbers of the two ways to say that `length` coefficients have these roots (Hurak 2004, section 2.11):
 * the Vandermonde matrix that evaluates them there, and the Toeplitz matrix that multiplies by the polynomial with
 * those roots. Complex roots come in conjugate pairs. A condition number c is accurate to about 1e-16 c, relatively.
 *
 * @example
 * const { vandermonde, toeplitz } = interpolationConditioning([0.5, 0.55, 0.6, 0.65], 6);
 * vandermonde > 1000 * toeplitz; // => true
 */
export function interpolationConditioning(roots: (Complex | number)[], length: number): InterpolationConditioning {
  const upper = upperRoots(roots);
  const a = fromRoots(upper);
  integer(a.length, MAX_LENGTH)(length, "length");
  return {
    vandermonde: conditionOf(vandermonde(upper, length)),
    toeplitz: conditionOf(convolutionMatrix(a, length, length - a.length + 1)),
  };
}
