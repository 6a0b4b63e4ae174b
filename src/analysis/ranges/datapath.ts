// An implementation of a system: the signals that it stores, and how inputs and rounding errors reach them.
import { lowerEnd, upperEnd } from "../../linalg/interval.js";
import { range } from "../../linalg/matrix.js";
import type { Model } from "../../model/model.js";
import { hasConverged, normTolerances } from "../bounds.js";
import { type Request, rowSums } from "../enclosure.js";
import { enclose } from "../peak-gain.js";
import type { Program } from "./program.js";
import { AT_REST, added, type Range, type Swing, swingsOf, through } from "./range.js";

export interface Propagation {
  /** The range of every signal, given those of the inputs and, if it was asked for, of each stored signal's error. */
  readonly ranges: (inputs: readonly Range[], errors?: readonly Range[]) => Range[];
  /** Whether the ranges are the least possible, to the tolerance. */
  readonly converged: boolean;
}

/** The signals are the inputs, and then the results that are rounded and stored. */
export interface Datapath {
  /** For each stored signal, the number of products that are summed for it. */
  readonly products: readonly number[];
  /** Indices of signals. A state that only delays a signal has that signal's index. */
  readonly outputs: readonly number[];
  readonly states: readonly number[];
  readonly sections: readonly number[];
  readonly analyse: (request: Request, withErrors: boolean) => Propagation;
}

export function layoutOf({ sums, states, outputs, sections }: Program): Omit<Datapath, "analyse"> {
  return { products: sums.map((terms) => terms.length), outputs, states: states.map(({ signal }) => signal), sections };
}

/** The swing of each entry of a model, output by output. */
export function analyseSwings(model: Model, request: Request): { swings: Swing[]; converged: boolean } {
  const enclosure = enclose(model, { ...request, signed: true });
  const converged = rowSums(enclosure.absolute, model.inputs).every((row) => {
    const [lower, upper] = [lowerEnd(row), upperEnd(row)];
    return hasConverged(lower, upper, normTolerances(request.tolerance, lower, enclosure.scale));
  });
  return { swings: swingsOf(enclosure), converged };
}

/** For a model from the inputs, and then perhaps the errors, to the stored signals. */
export function linearPropagation(model: Model, request: Request): Propagation {
  const { swings, converged } = analyseSwings(model, request);
  const ranges = (inputs: readonly Range[], errors: readonly Range[] = []): Range[] => {
    const sources = [...inputs, ...errors];
    const stored = range(model.outputs).map((i) =>
      sources.reduce((total, source, j) => added(total, through(swings[i * model.inputs + j], source)), AT_REST),
    );
    return [...inputs, ...stored];
  };
  return { ranges, converged };
}
