// Filters in one of the three direct forms, section after section, as one exact linear system.
import { range } from "../../linalg/matrix.js";
import { exactly, negated, ONE, over, plus, type Rational, times, ZERO } from "../../linalg/rational.js";
import { fromExact, modelOf, type Series } from "../../model/model.js";
import { type Datapath, linearPropagation } from "./datapath.js";

export type Structure = "df1" | "df2" | "df2t";

/** A value within one sample, as a combination of the input, the states and the rounding errors. */
type Combination = Map<string, Rational>;
type Term = [Rational, Combination];

interface Signal {
  readonly index: number;
  readonly value: Combination;
}

function variable(name: string): Combination {
  return new Map([[name, ONE]]);
}

/** Records the program of one sample. */
class Program {
  readonly stored: Combination[] = [];
  readonly products: number[] = [];
  /** For each state, the signal whose format it has and the value that it takes next. */
  readonly states: Signal[] = [];

  /** The values of `count` new states, which `remember` or `delay` must then feed in the same order. */
  newStates(count: number, after = 0): Combination[] {
    return range(count, this.states.length + after).map((k) => variable(`x${k}`));
  }

  /** A sum of products, rounded once. */
  store(terms: Term[]): Signal {
    const value = variable(`e${this.stored.length}`);
    for (const [factor, combination] of terms) {
      for (const [name, weight] of combination) value.set(name, plus(value.get(name) ?? ZERO, times(factor, weight)));
    }
    this.products.push(terms.filter(([factor]) => factor.num !== 0n).length);
    return { index: this.stored.push(value), value };
  }

  remember(signal: Signal): void {
    this.states.push(signal);
  }

  /** Makes the states `line` hold the last values of a signal. */
  delay({ index, value }: Signal, line: Combination[]): void {
    for (const next of [value, ...line].slice(0, line.length)) this.remember({ index, value: next });
  }
}

function weighted(coefficients: Rational[], values: Combination[]): Term[] {
  return coefficients.map((coefficient, k) => [coefficient, values[k]]);
}

/** `feedback` is -a[1], -a[2], ... */
type Builder = (program: Program, x: Signal, b: Rational[], feedback: Rational[]) => Signal;

const BUILDERS: Record<Structure, Builder> = {
  df1: (program, x, b, feedback) => {
    const inputs = program.newStates(b.length - 1);
    const outputs = program.newStates(feedback.length, inputs.length);
    const y = program.store([...weighted(b, [x.value, ...inputs]), ...weighted(feedback, outputs)]);
    program.delay(x, inputs);
    program.delay(y, outputs);
    return y;
  },
  df2: (program, x, b, feedback) => {
    const line = program.newStates(Math.max(b.length - 1, feedback.length));
    const w = program.store([[ONE, x.value], ...weighted(feedback, line)]);
    program.delay(w, line);
    return program.store(weighted(b, [w.value, ...line]));
  },
  df2t: (program, x, b, feedback) => {
    const states = program.newStates(Math.max(b.length - 1, feedback.length));
    const carried = (k: number): Term[] => (k < states.length ? [[ONE, states[k]]] : []);
    const y = program.store([[b[0], x.value], ...carried(0)]);
    for (const k of range(states.length)) {
      program.remember(program.store([[b[k + 1] ?? ZERO, x.value], [feedback[k] ?? ZERO, y.value], ...carried(k + 1)]));
    }
    return y;
  },
};

export function cascadeDatapath(sections: readonly Series[], structure: Structure, dt: number): Datapath {
  const program = new Program();
  let signal: Signal = { index: 0, value: variable("u") };
  const joints = sections.map(({ b, a }) => {
    const normalized = (p: Float64Array): Rational[] => Array.from(p, (x) => over(exactly(x), exactly(a[0])));
    signal = BUILDERS[structure](program, signal, normalized(b), normalized(a).slice(1).map(negated));
    return signal.index;
  });
  const { stored, states, products } = program;
  return {
    products,
    outputs: joints.slice(-1),
    states: states.map(({ index }) => index),
    sections: joints.slice(0, -1),
    analyse: (request, withErrors) => {
      const stateNames = states.map((_, k) => `x${k}`);
      const inputNames = ["u", ...(withErrors ? stored.map((_, k) => `e${k}`) : [])];
      const matrix = (rows: Combination[], names: string[]): Rational[][] =>
        rows.map((row) => names.map((name) => row.get(name) ?? ZERO));
      const updates = states.map(({ value }) => value);
      const system = fromExact({
        A: matrix(updates, stateNames),
        B: matrix(updates, inputNames),
        C: matrix(stored, stateNames),
        D: matrix(stored, inputNames),
      });
      return linearPropagation(modelOf(system, dt), request);
    },
  };
}
