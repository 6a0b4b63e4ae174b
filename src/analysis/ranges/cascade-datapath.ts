// Filters in one of the three direct forms, section after section, as one exact linear system.
import { exactly, ONE, over, plus, type Rational, times, ZERO } from "../../linalg/rational.js";
import { fromExact, modelOf, type Series } from "../../model/model.js";
import { type Datapath, layoutOf, linearPropagation } from "./datapath.js";
import { cascadeProgram, type FilterStructure, type Operand, type Program } from "./program.js";

export type { FilterStructure };

/** A value within one sample, as a combination of the input, the states and the rounding errors. */
type Combination = Map<string, Rational>;

function variable(name: string): Combination {
  return new Map([[name, ONE]]);
}

/** The value of each sum, with its error, and the value that each state takes next. */
function evaluate({ sums, states }: Program): { stored: Combination[]; updates: Combination[] } {
  const signals = [variable("u")];
  const read = ({ kind, index }: Operand): Combination => (kind === "state" ? variable(`x${index}`) : signals[index]);
  sums.forEach((terms, k) => {
    const value = variable(`e${k}`);
    for (const { coefficient, divisor, operand } of terms) {
      const factor = over(exactly(coefficient), exactly(divisor));
      for (const [name, weight] of read(operand)) value.set(name, plus(value.get(name) ?? ZERO, times(factor, weight)));
    }
    signals.push(value);
  });
  return { stored: signals.slice(1), updates: states.map(({ next }) => read(next)) };
}

export function cascadeDatapath(sections: readonly Series[], structure: FilterStructure, dt: number): Datapath {
  const program = cascadeProgram(sections, structure);
  return {
    ...layoutOf(program),
    analyse: (request, withErrors) => {
      const { stored, updates } = evaluate(program);
      const stateNames = updates.map((_, k) => `x${k}`);
      const inputNames = ["u", ...(withErrors ? stored.map((_, k) => `e${k}`) : [])];
      const matrix = (rows: Combination[], names: string[]): Rational[][] =>
        rows.map((row) => names.map((name) => row.get(name) ?? ZERO));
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
