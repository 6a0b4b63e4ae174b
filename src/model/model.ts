// A validated system, in the form that the computations take.
import { fieldsOf, type Realization, type WideRealization } from "../engine/response.js";
import { largest, type Matrix, range, select, setBlock, zeros } from "../linalg/matrix.js";
import { exactly, type Rational, ZERO } from "../linalg/rational.js";
import { type ExactRealization, exactRealization, observerForm, rounded } from "./exact-realization.js";
import { MAX_STATES, requireWithin } from "./limits.js";

/** A realization with the exact numbers behind it, which only hard cases ask for. */
export interface States extends WideRealization {
  readonly exact: () => ExactRealization;
}

/** A discrete b / a in ascending powers of 1/z, whose numerator is too long to be worth a state matrix. */
export interface Series {
  readonly b: Float64Array;
  readonly a: Float64Array;
}

/** A rectangle of the transfer matrix, placed by its first entry. */
export interface Part {
  readonly output: number;
  readonly input: number;
  readonly form: States | Series;
}

/** The parts cover each entry once: a state-space system is one part, and a transfer matrix one for each entry. */
export interface Model {
  readonly dt: number;
  readonly outputs: number;
  readonly inputs: number;
  readonly parts: readonly Part[];
}

export function isSeries(form: States | Series): form is Series {
  return "b" in form;
}

/** Whether the model is the system as it was given, so that a bound proved for one holds for the other. */
export function isExact({ parts }: Model): boolean {
  return parts.every(({ form }) => isSeries(form) || !form.approximate);
}

/** Whether its doubles alone, without the low parts, differ from the system as it was given. */
export function isRounded({ low, approximate }: WideRealization): boolean {
  return approximate === true || (low !== undefined && fieldsOf(low).some((X) => largest(X) > 0));
}

/** The fields are named, since spreading an object and adding to it takes a microsecond. */
export function withExact({ A, B, C, D, low, approximate }: WideRealization, exact: () => ExactRealization): States {
  return { A, B, C, D, low, approximate, exact };
}

export function fromDoubles(system: WideRealization): States {
  return withExact(system, () => exactRealization(system));
}

export function fromExact(exact: ExactRealization): States {
  return withExact(rounded(exact), () => exact);
}

/** The observer form of b / a, in ascending powers of 1/z. */
export function filterStates(b: readonly Rational[], a: readonly Rational[]): States {
  const terms = range(Math.max(b.length, a.length));
  return fromExact(observerForm({ num: terms.map((k) => b[k] ?? ZERO), den: terms.map((k) => a[k] ?? ZERO) }));
}

export function statesOf(form: States | Series): States {
  if (!isSeries(form)) return form;
  requireWithin(Math.max(form.b.length, form.a.length) - 1, MAX_STATES, "The number of states of this filter");
  return filterStates(Array.from(form.b, exactly), Array.from(form.a, exactly));
}

export function modelOf(form: States | Series, dt: number): Model {
  const [outputs, inputs] = isSeries(form) ? [1, 1] : [form.D.rows, form.D.cols];
  return { dt, outputs, inputs, parts: [{ output: 0, input: 0, form }] };
}

/** The system on some of its states and outputs, in the order given. */
export function restricted(system: States, states: readonly number[], outputs = range(system.D.rows)): States {
  const inputs = range(system.D.cols);
  const cut = <T>(
    source: Record<"A" | "B" | "C" | "D", T>,
    pick: (matrix: T, rows: readonly number[], cols: readonly number[]) => T,
  ): Record<"A" | "B" | "C" | "D", T> => ({
    A: pick(source.A, states, states),
    B: pick(source.B, states, inputs),
    C: pick(source.C, outputs, states),
    D: pick(source.D, outputs, inputs),
  });
  const { A, B, C, D } = cut<Matrix>(system, select);
  return {
    A,
    B,
    C,
    D,
    low: system.low && cut<Matrix>(system.low, select),
    approximate: system.approximate,
    exact: () => cut(system.exact(), (matrix, rows, cols) => rows.map((i) => cols.map((j) => matrix[i][j]))),
  };
}

/** The model of one output. */
export function outputOf(model: Model, output: number): Model {
  const parts = model.parts.flatMap(({ output: first, input, form }): Part[] => {
    const row = output - first;
    if (isSeries(form)) return row === 0 ? [{ output: 0, input, form }] : [];
    return row >= 0 && row < form.D.rows
      ? [{ output: 0, input, form: restricted(form, range(form.A.rows), [row]) }]
      : [];
  });
  return { ...model, outputs: 1, parts };
}

interface Placed extends Omit<Part, "form"> {
  readonly system: States;
  /** The position of its first state. */
  readonly start: number;
}

/** Entries of one output with the same denominator share states. */
function placeParts({ parts }: Model): { placed: Placed[]; n: number } {
  const starts = new Map<string, number>();
  let n = 0;
  const placed = parts.map(({ output, input, form }) => {
    const system = statesOf(form);
    const key = `${output}:${select(system.A, range(system.A.rows), [0]).data.join()}`;
    const start = starts.get(key) ?? n;
    if (!starts.has(key)) n += system.A.rows;
    starts.set(key, start);
    return { output, input, system, start };
  });
  requireWithin(n, MAX_STATES, "The number of states of this transfer matrix");
  return { placed, n };
}

/** One realization of the whole model, in double-double. */
export function wholeStates(model: Model): States {
  if (model.parts.length === 1) return statesOf(model.parts[0].form);
  const { placed, n } = placeParts(model);
  const { outputs, inputs } = model;
  const assemble = (pick: (system: States) => Realization | undefined): Realization => {
    const whole = { A: zeros(n, n), B: zeros(n, inputs), C: zeros(outputs, n), D: zeros(outputs, inputs) };
    for (const { output, input, system, start } of placed) {
      const part = pick(system);
      if (!part) continue;
      setBlock(whole.A, start, start, part.A);
      setBlock(whole.B, start, input, part.B);
      setBlock(whole.C, output, start, part.C);
      setBlock(whole.D, output, input, part.D);
    }
    return whole;
  };
  return fromDoubles({ ...assemble((system) => system), low: assemble(({ low }) => low) });
}

/** One realization of the whole model, for use in doubles. `isRounded` tells whether that loses anything. */
export function realize(model: Model): Realization {
  return wholeStates(model);
}
