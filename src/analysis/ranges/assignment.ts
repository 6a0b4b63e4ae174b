// The search for formats that hold their signals together with the noise that they cause.
import type { Datapath, Propagation } from "./datapath.js";
import { AT_REST, magnitudeOf, type Range } from "./range.js";
import { type Arithmetic, leastMsb, roundingError } from "./word.js";

export interface Search {
  readonly datapath: Datapath;
  readonly propagation: Propagation;
  readonly inputs: readonly Range[];
  /** Whether all signals, the inputs too, must share one format. */
  readonly shared?: boolean;
}

export interface Assignment {
  /** For every signal. Minus infinity marks one that is always zero. */
  readonly msbs: number[];
  /** For every output, the most that the rounding changes it. */
  readonly outputError: number[];
}

function rangesWith(search: Search, msbs: readonly number[], arithmetic: Arithmetic): Range[] {
  const { datapath, propagation, inputs } = search;
  const errors = datapath.products.map((count, k) => roundingError(msbs[inputs.length + k], count, arithmetic));
  return propagation.ranges(inputs, errors);
}

/** The msbs that the signals need while they are rounded as `msbs` says. */
function needed(search: Search, msbs: readonly number[], arithmetic: Arithmetic): number[] {
  const own = rangesWith(search, msbs, arithmetic).map((range) => leastMsb(range, arithmetic.wordLength));
  return search.shared ? own.fill(own.reduce((x, y) => Math.max(x, y))) : own;
}

function withoutInputs(search: Search): Search {
  return { ...search, inputs: search.inputs.map(() => AT_REST) };
}

/**
 * A higher msb means a coarser lsb, more noise and wider ranges. All of that is monotone, so raising each msb until
 * its range fits ends at the least formats that hold together. Null if there are none.
 */
export function assign(search: Search, arithmetic: Arithmetic): Assignment | null {
  const { datapath, inputs } = search;
  let msbs = [...inputs, ...datapath.products].map(() => -Infinity);
  for (;;) {
    const raised = needed(search, msbs, arithmetic);
    if (raised.includes(Infinity)) return null;
    if (raised.every((msb, k) => msb === msbs[k])) break;
    msbs = raised;
  }
  const noise = rangesWith(withoutInputs(search), msbs, arithmetic);
  return { msbs, outputError: datapath.outputs.map((signal) => magnitudeOf(noise[signal])) };
}
