// Stability decided in integers, for poles on the boundary and for matrices that rounding cannot resolve.
import { range } from "./matrix.js";
import { type Rational, toIntegers } from "./rational.js";

function integerDot(x: readonly bigint[], y: readonly bigint[], length: number): bigint {
  let sum = 0n;
  for (let k = 0; k < length; k++) if (x[k] !== 0n) sum += x[k] * y[k];
  return sum;
}

/** det(z I - A) in descending powers, without division (Berkowitz). */
export function characteristicPolynomial(A: readonly bigint[][], deadline: number): bigint[] | null {
  let polynomial = [1n];
  for (let k = 0; k < A.length; k++) {
    const factors = [1n, -A[k][k]];
    let vector = range(k).map((i) => A[i][k]);
    for (let power = 0; power < k; power++) {
      if (performance.now() > deadline) return null;
      factors.push(-integerDot(A[k], vector, k));
      const previous = vector;
      vector = previous.map((_, i) => integerDot(A[i], previous, k));
    }
    const before = polynomial;
    polynomial = range(k + 2).map((i) =>
      before.reduce((sum, value, j) => (j <= i ? sum + factors[i - j] * value : sum), 0n),
    );
  }
  return polynomial;
}

/** (s - 1)^n p((s + 1) / (s - 1)), which has its roots left of the axis where p has them inside the circle. */
function bilinear(p: readonly bigint[]): bigint[] {
  const timesLinear = (q: bigint[], constant: bigint): bigint[] =>
    [...q, 0n].map((x, k) => x + constant * (q[k - 1] ?? 0n));
  let result = [p[0]];
  let power = [1n];
  for (const coefficient of p.slice(1)) {
    const factor = timesLinear(power, -1n);
    result = timesLinear(result, 1n).map((x, k) => x + coefficient * factor[k]);
    power = factor;
  }
  return result;
}

/** Routh's test without fractions: the rows start with the Hurwitz determinants. The leading coefficient must be positive. */
function isHurwitz(p: readonly bigint[], deadline: number): boolean | null {
  if (p.some((x) => x <= 0n)) return false;
  let above = p.filter((_, k) => k % 2 === 0);
  let row = p.filter((_, k) => k % 2 === 1);
  const divisors = [1n, 1n];
  for (let k = 0; row.length > 0; k++) {
    if (row[0] <= 0n) return false;
    if (performance.now() > deadline) return null;
    divisors.push(row[0]);
    const [first, second] = [above, row];
    above = second;
    row = first.slice(1).map((x, j) => (second[0] * x - first[0] * (second[j + 1] ?? 0n)) / divisors[k]);
  }
  return true;
}

/** Whether every eigenvalue lies strictly inside the region of stability. Null if that is too costly to decide. */
export function isExactlyStable(
  A: readonly (readonly Rational[])[],
  discrete: boolean,
  deadline: number,
): boolean | null {
  const n = A.length;
  if (n * n * A.flat().filter((x) => x.num !== 0n).length > 6e6) return null;
  const { values, unit } = toIntegers(A);
  const polynomial = characteristicPolynomial(values, deadline);
  if (!polynomial) return null;
  if (!discrete) return isHurwitz(polynomial, deadline);
  const up = 1n << BigInt(Math.max(unit.exponent, 0));
  const down = unit.den << BigInt(Math.max(-unit.exponent, 0));
  const [reduced] = toIntegers([
    polynomial.map((x, k) => withoutTwos(x * up ** BigInt(k) * down ** BigInt(n - k))),
  ]).values;
  return isHurwitz(bilinear(reduced), deadline);
}

/** The same integer, with its factors of two moved into the exponent. */
function withoutTwos(x: bigint): Rational {
  const exponent = x === 0n ? 0 : (x & -x).toString(2).length - 1;
  return { num: x >> BigInt(exponent), den: 1n, exponent };
}
