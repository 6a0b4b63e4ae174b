// Real polynomials as lists of coefficients in ascending powers. The zero polynomial may be the empty list.
import { solve } from "../engine/linalg.js";
import { convolve } from "../engine/response.js";
import { blocks, build, type Matrix, range, rowVector } from "./matrix.js";
import { type Complex, modulus, spectrum } from "./spectrum.js";

export type Polynomial = readonly number[];

export interface RootCluster extends Complex {
  multiplicity: number;
}

/** The relative change of the coefficients that may turn a cluster of roots into one repeated root. */
const CLUSTER_TOLERANCE = 1e-13;
/** Rounding spreads a root of higher multiplicity over most of its own modulus. */
const MAX_MULTIPLICITY = 24;
const DIOPHANTINE_TOLERANCE = 1e-7;

/** Without the highest coefficients that are at most `negligible` in magnitude. */
export function trimmed(p: Polynomial, negligible = 0): number[] {
  let length = p.length;
  while (length > 0 && Math.abs(p[length - 1]) <= negligible) length--;
  return p.slice(0, length);
}

/** -1 for the zero polynomial. */
export function degreeOf(p: Polynomial): number {
  return trimmed(p).length - 1;
}

/** The first `length` coefficients, with zeros added if there are fewer. */
export function padded(p: Polynomial, length: number): number[] {
  return range(length).map((k) => p[k] ?? 0);
}

export function maxNorm(p: Polynomial): number {
  return p.reduce((peak, x) => Math.max(peak, Math.abs(x)), 0);
}

export function oneNorm(p: Polynomial): number {
  return p.reduce((sum, x) => sum + Math.abs(x), 0);
}

/** p + factor q. */
export function polynomialSum(p: Polynomial, q: Polynomial, factor = 1): number[] {
  return range(Math.max(p.length, q.length)).map((k) => (p[k] ?? 0) + factor * (q[k] ?? 0));
}

export function polynomialProduct(...factors: Polynomial[]): number[] {
  if (factors.some((p) => p.length === 0)) return [];
  return factors.reduce<number[]>(
    (p, q) => {
      const [taps, longer] = p.length < q.length ? [p, q] : [q, p];
      const signal = new Float64Array(p.length + q.length - 1);
      signal.set(longer);
      return Array.from(convolve(rowVector(Float64Array.from(taps)), rowVector(signal)).data);
    },
    [1],
  );
}

export function valueAt(p: Polynomial, x: number): number {
  return p.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
}

export function complexValueAt(p: Polynomial, z: Complex): Complex {
  let [re, im] = [0, 0];
  for (let k = p.length - 1; k >= 0; k--) [re, im] = [re * z.re - im * z.im + p[k], re * z.im + im * z.re];
  return { re, im };
}

export function derivative(p: Polynomial): number[] {
  return p.slice(1).map((x, k) => (k + 1) * x);
}

/**
 * p = d quotient + x^terms remainder: the first `terms` of the power series p / d, which needs d[0] to be nonzero.
 * Rounding errors die out if the roots of d lie outside the unit circle.
 */
export function divideAscending(
  p: Polynomial,
  d: Polynomial,
  terms: number,
): Record<"quotient" | "remainder", number[]> {
  const work = padded(p, Math.max(p.length, terms + d.length - 1));
  for (let k = 0; k < terms; k++) {
    work[k] /= d[0];
    for (let j = 1; j < d.length; j++) work[k + j] -= work[k] * d[j];
  }
  return { quotient: work.slice(0, terms), remainder: work.slice(terms) };
}

/**
 * p = d quotient + remainder with deg remainder < deg d, for a nonzero d. Rounding errors die out if the roots of d
 * lie inside the unit circle.
 */
export function divideDescending(p: Polynomial, d: Polynomial): Record<"quotient" | "remainder", number[]> {
  const divisor = trimmed(d).reverse();
  const length = Math.max(p.length, divisor.length - 1);
  const { quotient, remainder } = divideAscending(padded(p, length).reverse(), divisor, length - divisor.length + 1);
  return { quotient: quotient.reverse(), remainder: remainder.reverse() };
}

/** The eigenvalues of the balanced companion matrix. Roots at 0 and conjugate pairs are exact. */
export function rootsOf(p: Polynomial, deadline = Infinity): Complex[] {
  const n = degreeOf(p);
  const companion = (i: number, j: number): number => (i === 0 ? -p[n - 1 - j] / p[n] : Number(i === j + 1));
  return n < 1 ? [] : spectrum(build(n, n, companion), deadline);
}

/** The root of this multiplicity near `start`, if p has one within the tolerance. */
function repeatedRoot(p: Polynomial, start: Complex, multiplicity: number, tolerance: number): Complex | null {
  const derivatives = [p];
  const vanishes = (q: Polynomial, z: Complex): boolean =>
    modulus(complexValueAt(q, z)) <= tolerance * valueAt(q.map(Math.abs), modulus(z));
  if (!vanishes(p, start)) return null;
  for (let k = 0; k < multiplicity; k++) derivatives.push(derivative(derivatives[k]));
  // It is a simple root of the last derivative that vanishes, where Newton's method gives full precision.
  let root = start;
  for (let step = 0; step < 3; step++) {
    const [f, g] = derivatives.slice(-2).map((q) => complexValueAt(q, root));
    const square = g.re ** 2 + g.im ** 2;
    if (square === 0) break;
    root = { re: root.re - (f.re * g.re + f.im * g.im) / square, im: root.im - (f.im * g.re - f.re * g.im) / square };
  }
  return derivatives.slice(0, multiplicity).every((q) => vanishes(q, root)) ? root : null;
}

/** The largest cluster around the first of these roots, and its members. */
function firstCluster(p: Polynomial, roots: Complex[], tolerance: number): [Complex, Complex[]] {
  const [seed] = roots;
  const from = (centre: Complex, z: Complex): number => Math.hypot(z.re - centre.re, z.im - centre.im);
  const nearest = [...roots].sort((x, y) => from(seed, x) - from(seed, y));
  for (let count = Math.min(roots.length, MAX_MULTIPLICITY); count > 1; count--) {
    const members = nearest.slice(0, count);
    const [above, below] = [1, -1].map((side) => members.filter(({ im }) => side * im > 0).length);
    if (above !== below && above !== count) continue;
    const mean = (part: "re" | "im"): number => members.reduce((sum, z) => sum + z[part], 0) / count;
    const root = repeatedRoot(p, { re: mean("re"), im: above === count ? mean("im") : 0 }, count, tolerance);
    if (!root) continue;
    const radius = Math.max(...members.map((z) => from(root, z)));
    if (nearest.slice(count).every((z) => from(root, z) > radius)) return [root, members];
  }
  return [seed, [seed]];
}

/**
 * The distinct roots, both of each conjugate pair. Rounding splits a root of multiplicity m by about 1e-16^(1/m); such
 * a cluster is given as one root, to nearly full precision, if a relative change of `tolerance` in p makes it one.
 */
export function clusteredRoots(p: Polynomial, tolerance = CLUSTER_TOLERANCE, deadline = Infinity): RootCluster[] {
  const all = rootsOf(p, deadline);
  let roots = all.filter((z) => modulus(z) > 0).sort((x, y) => y.im - x.im);
  const atZero = all.length - roots.length;
  const clusters: RootCluster[] = atZero > 0 ? [{ re: 0, im: 0, multiplicity: atZero }] : [];
  const rest = trimmed(p).slice(atZero);
  while (roots.length > 0 && roots[0].im >= 0) {
    const [{ re, im }, members] = firstCluster(rest, roots, tolerance);
    const multiplicity = members.length;
    clusters.push({ re, im: Math.abs(im), multiplicity });
    if (im !== 0) clusters.push({ re, im: -Math.abs(im), multiplicity });
    roots = roots.filter((z) => !members.includes(z));
    for (const member of im === 0 ? [] : members) {
      const mate = roots.find((z) => z.re === member.re && z.im === -member.im);
      roots = roots.filter((z) => z !== mate);
    }
  }
  return clusters;
}

/** The monic polynomial with these roots. A root above the real axis stands for its pair, and one below is skipped. */
export function fromRoots(roots: readonly (Complex & { multiplicity?: number })[]): number[] {
  const remaining = roots.filter(({ im }) => im >= 0).map((root) => ({ root, spread: 0 }));
  let result = [1];
  // Leja order, each root as far as can be from those before, keeps the partial products small.
  while (remaining.length > 0) {
    const [{ root }] = remaining.sort((x, y) => y.spread - x.spread || 0).splice(0, 1);
    const factor = root.im === 0 ? [0 - root.re, 1] : [root.re ** 2 + root.im ** 2, -2 * root.re, 1];
    result = polynomialProduct(result, ...range(root.multiplicity ?? 1).map(() => factor));
    for (const other of remaining) other.spread += Math.log(modulus(complexValueAt(factor, other.root)));
  }
  return result;
}

/** The Toeplitz matrix that takes `cols` coefficients of x to the first `rows` of p x. */
export function convolutionMatrix(p: Polynomial, rows: number, cols: number): Matrix {
  return build(rows, cols, (i, j) => (i >= j ? (p[i - j] ?? 0) : 0));
}

/**
 * The solution of a x + b y = c with deg y < deg a, from the Sylvester system. Null if a is zero, or if a and b are so
 * near to a common root that the equation does not hold to 1e-7.
 */
export function solveDiophantine(a: Polynomial, b: Polynomial, c: Polynomial): Record<"x" | "y", number[]> | null {
  const n = degreeOf(a);
  if (n < 0) return null;
  const size = Math.max(n + degreeOf(b), degreeOf(c) + 1, n);
  const sylvester = blocks([convolutionMatrix(a, size, size - n), convolutionMatrix(b, size, n)]);
  const solution = solve(sylvester, convolutionMatrix(c, size, 1));
  if (!solution) return null;
  const x = Array.from(solution.data.subarray(0, size - n));
  const y = Array.from(solution.data.subarray(size - n));
  const residual = polynomialSum(polynomialSum(polynomialProduct(a, x), polynomialProduct(b, y)), c, -1);
  return oneNorm(residual) <= DIOPHANTINE_TOLERANCE * oneNorm(c) ? { x, y } : null;
}

export function binomial(n: number, k: number): number {
  let result = 1;
  for (let i = 1; i <= k; i++) result = (result * (n - k + i)) / i;
  return k > n ? 0 : result;
}
