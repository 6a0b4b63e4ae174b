// The transfer function of one entry of a realization, in exact arithmetic.
import type { Realization } from "../engine/response.js";
import { characteristicPolynomial } from "../linalg/exact-stability.js";
import { components } from "../linalg/graph.js";
import { block, range, select } from "../linalg/matrix.js";
import { ONE, plus, type Rational, times, toIntegers, ZERO } from "../linalg/rational.js";
import { connectedStates } from "../linalg/realization.js";
import type { ExactRealization, Section } from "./exact-realization.js";
import { restricted, type States } from "./model.js";

/** Products of long integers that take about a second. */
const MAX_WORK = 6e6;

/** The states on a path from one input to one output, as a system of their own. */
export function entryOf(system: States, output: number, input: number): States {
  const B = block(system.B, 0, input, system.B.rows, 1);
  const row = restricted(system, connectedStates({ ...system, B, C: block(system.C, output, 0, 1, B.rows) }), [output]);
  const column = ({ A, B, C, D }: Realization): Realization => ({
    A,
    B: block(B, 0, input, B.rows, 1),
    C,
    D: block(D, 0, input, 1, 1),
  });
  const exact = (): ExactRealization => {
    const { A, B, C, D } = row.exact();
    return { A, B: B.map((entries) => [entries[input]]), C, D: [[D[0][input]]] };
  };
  return { ...column(row), low: row.low && column(row.low), exact };
}

/** The first `length` coefficients of p q. */
function convolved(p: readonly bigint[], q: readonly bigint[], length = p.length + q.length - 1): bigint[] {
  return range(length).map((k) => p.reduce((sum, x, i) => (x !== 0n && q[k - i] ? sum + x * q[k - i] : sum), 0n));
}

/** C B, C A B, ... */
function markovIntegers(A: bigint[][], B: bigint[], C: bigint[]): bigint[] {
  const dot = (row: bigint[], x: bigint[]): bigint => row.reduce((sum, a, k) => (a === 0n ? sum : sum + a * x[k]), 0n);
  let state = B;
  return A.map(() => {
    const current = state;
    state = A.map((row) => dot(row, current));
    return dot(C, current);
  });
}

/** The ratio of a system with one input and one output, with a monic denominator. Null if that is too costly. */
export function exactRatio(system: States): Section | null {
  const n = system.A.rows;
  const parts = components(system.A);
  const count = (states: number[]): number => select(system.A, states, states).data.filter((x) => x !== 0).length;
  const work = parts.reduce(
    (sum, states) => sum + states.length ** 2 * count(states),
    n ** 3 / 20 + n * count(range(n)),
  );
  if (work > MAX_WORK) return null;
  const exact = system.exact();
  const [A, B, C] = [toIntegers(exact.A), toIntegers(exact.B), toIntegers(exact.C)];
  const den = parts
    .map(
      (states) =>
        characteristicPolynomial(
          states.map((i) => states.map((j) => A.values[i][j])),
          Infinity,
        ) ?? [],
    )
    .reduce((whole, factor) => convolved(whole, factor), [1n]);
  const num = convolved(den, markovIntegers(A.values, B.values.flat(), C.values[0]), n);
  const powers = [ONE];
  for (const k of range(n)) powers.push(times(powers[k], A.unit));
  const term = (coefficient: bigint, k: number): Rational => times({ ...ONE, num: coefficient }, powers[k]);
  const dynamic = [ZERO, ...num.map((x, k) => times(term(x, k), times(B.unit, C.unit)))];
  return { num: den.map((x, k) => plus(times(exact.D[0][0], term(x, k)), dynamic[k])), den: den.map(term) };
}
