// What a program computes in one sample. The proofs and the generated integer code both start from this description.
import type { Realization } from "../../engine/response.js";
import { blocks, range, toRows } from "../../linalg/matrix.js";
import type { Series } from "../../model/model.js";

/** How a digital filter is computed: direct form I, II or transposed II. */
export type FilterStructure = "df1" | "df2" | "df2t";

/** A state as the last sample left it, or a signal of this sample: the inputs, and then the sums in their order. */
export interface Operand {
  readonly kind: "state" | "signal";
  readonly index: number;
}

/** The operand times coefficient / divisor. */
export interface Term {
  readonly coefficient: number;
  readonly divisor: number;
  readonly operand: Operand;
}

export interface Program {
  readonly inputs: number;
  /** Each sum is rounded and stored. No term has the coefficient 0. */
  readonly sums: Term[][];
  /** For each state, the signal whose format it has and the value that it takes at the end of the sample. */
  readonly states: { readonly signal: number; readonly next: Operand }[];
  /** Indices of signals. */
  readonly outputs: number[];
  readonly sections: number[];
}

const signalAt = (index: number): Operand => ({ kind: "signal", index });
const stateAt = (index: number): Operand => ({ kind: "state", index });

function unchanged(operand: Operand): Term {
  return { coefficient: 1, divisor: 1, operand };
}

/** The next `count` states, which must then be fed in the same order. */
function newStates({ states }: Program, count: number, after = 0): Operand[] {
  return range(count, states.length + after).map(stateAt);
}

function store({ inputs, sums }: Program, terms: Term[]): Operand {
  return signalAt(inputs + sums.push(terms.filter(({ coefficient }) => coefficient !== 0)) - 1);
}

/** Makes the states `line` hold the last values of a signal. */
function delay({ states }: Program, signal: Operand, line: Operand[]): void {
  for (const next of [signal, ...line].slice(0, line.length)) states.push({ signal: signal.index, next });
}

/** The coefficients b[k] / a[0] and -a[k] / a[0], times an operand. They are 0 past the end. */
interface Taps {
  readonly forward: (operand: Operand, k: number) => Term;
  readonly back: (operand: Operand, k: number) => Term;
}

type Builder = (program: Program, x: Operand, section: Series, taps: Taps) => Operand;

const BUILDERS: Record<FilterStructure, Builder> = {
  df1: (program, x, { b, a }, { forward, back }) => {
    const inputs = newStates(program, b.length - 1);
    const outputs = newStates(program, a.length - 1, inputs.length);
    const y = store(program, [...[x, ...inputs].map(forward), ...outputs.map((past, k) => back(past, k + 1))]);
    delay(program, x, inputs);
    delay(program, y, outputs);
    return y;
  },
  df2: (program, x, { b, a }, { forward, back }) => {
    const line = newStates(program, Math.max(b.length, a.length) - 1);
    const w = store(program, [unchanged(x), ...line.map((past, k) => back(past, k + 1))]);
    delay(program, w, line);
    return store(program, [w, ...line].map(forward));
  },
  df2t: (program, x, { b, a }, { forward, back }) => {
    const states = newStates(program, Math.max(b.length, a.length) - 1);
    const carried = (k: number): Term[] => states.slice(k, k + 1).map(unchanged);
    const y = store(program, [forward(x, 0), ...carried(0)]);
    states.forEach((state, k) => {
      delay(program, store(program, [forward(x, k + 1), back(y, k + 1), ...carried(k + 1)]), [state]);
    });
    return y;
  },
};

/** Filters in one of the three direct forms, section after section. */
export function cascadeProgram(sections: readonly Series[], structure: FilterStructure): Program {
  const program: Program = { inputs: 1, sums: [], states: [], outputs: [], sections: [] };
  let signal = signalAt(0);
  const joints = sections.map(({ b, a }) => {
    const taps: Taps = {
      forward: (operand, k) => ({ coefficient: b[k] ?? 0, divisor: a[0], operand }),
      back: (operand, k) => ({ coefficient: -(a[k] ?? 0), divisor: a[0], operand }),
    };
    signal = BUILDERS[structure](program, signal, { b, a }, taps);
    return signal.index;
  });
  return { ...program, outputs: joints.slice(-1), sections: joints.slice(0, -1) };
}

/** Each output, and then each new state, is one sum. */
export function stateSpaceProgram({ A, B, C, D }: Realization): Program {
  const [n, p, q] = [A.rows, D.rows, D.cols];
  const operands = [...range(n).map(stateAt), ...range(q).map(signalAt)];
  const sums = toRows(blocks([C, D], [A, B])).map((row) =>
    row.flatMap((coefficient, k) => (coefficient === 0 ? [] : [{ coefficient, divisor: 1, operand: operands[k] }])),
  );
  const states = range(n, q + p).map((signal) => ({ signal, next: signalAt(signal) }));
  return { inputs: q, sums, states, outputs: range(p, q), sections: [] };
}
