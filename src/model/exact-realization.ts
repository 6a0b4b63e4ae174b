// State-space forms in exact arithmetic, so that converting a filter rounds nothing until the last step.
import type { Realization, WideRealization } from "../engine/response.js";
import { at, range, toRows } from "../linalg/matrix.js";
import {
  exactly,
  minus,
  negated,
  ONE,
  over,
  plus,
  type Rational,
  roundMatrix,
  times,
  ZERO,
} from "../linalg/rational.js";

export type ExactRealization = Record<"A" | "B" | "C" | "D", Rational[][]>;

/** A ratio of polynomials in descending powers of s or z, of equal length, with den[0] not zero. */
export interface Section {
  readonly num: readonly Rational[];
  readonly den: readonly Rational[];
}

/** The observer form, whose states are those of a filter in transposed direct form II. */
export function observerForm({ num, den }: Section): ExactRealization {
  const b = num.map((x) => over(x, den[0]));
  const a = den.map((x) => over(x, den[0]));
  const states = range(den.length - 1);
  return {
    A: states.map((i) => states.map((j) => (j === 0 ? negated(a[i + 1]) : j === i + 1 ? ONE : ZERO))),
    B: states.map((i) => [minus(b[i + 1], times(a[i + 1], b[0]))]),
    C: [states.map((j) => (j === 0 ? ONE : ZERO))],
    D: [[b[0]]],
  };
}

/** The sections one after another, each in observer form. */
export function cascade(sections: readonly Section[]): ExactRealization {
  return sections.map(observerForm).reduce((first, second) => {
    const signal = first.C[0];
    const direct = first.D[0][0];
    const padding = second.A.map(() => ZERO);
    return {
      A: [
        ...first.A.map((row) => [...row, ...padding]),
        ...second.A.map((row, i) => [...signal.map((x) => times(second.B[i][0], x)), ...row]),
      ],
      B: [...first.B, ...second.B.map(([x]) => [times(x, direct)])],
      C: [[...signal.map((x) => times(second.D[0][0], x)), ...second.C[0]]],
      D: [[times(second.D[0][0], direct)]],
    };
  });
}

export function rounded(exact: ExactRealization): WideRealization {
  const states = exact.A.length;
  const inputs = exact.D[0].length;
  const [A, B, C, D] = [
    roundMatrix(exact.A, states),
    roundMatrix(exact.B, inputs),
    roundMatrix(exact.C, states),
    roundMatrix(exact.D, inputs),
  ];
  return { A: A[0], B: B[0], C: C[0], D: D[0], low: { A: A[1], B: B[1], C: C[1], D: D[1] } };
}

export function exactRealization(system: WideRealization): ExactRealization {
  const convert = (name: keyof Realization): Rational[][] =>
    toRows(system[name]).map((row, i) =>
      row.map((x, j) => plus(exactly(x), exactly(system.low ? at(system.low[name], i, j) : 0))),
    );
  return { A: convert("A"), B: convert("B"), C: convert("C"), D: convert("D") };
}
