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

/** So many rounds are made even if the gains have used up the time, since they settle almost every search. */
const USUAL_ROUNDS = 8;
const MAX_PASSES = 8;

function isSame(first: readonly number[], second: readonly number[]): boolean {
  return first.every((msb, k) => msb === second[k]);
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
 * Looks for signals whose own noise alone makes each of them need a higher msb. Raising them all by a bit doubles that
 * noise, so under any formats the one that was raised least is still short.
 */
function feedsOnItself(search: Search, msbs: readonly number[], arithmetic: Arithmetic): boolean {
  let members = msbs;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const own = needed(withoutInputs(search), members, arithmetic);
    const kept = members.map((msb, k) => (own[k] > msb ? msb : -Infinity));
    if (kept.every((msb) => msb === -Infinity)) return false;
    if (isSame(kept, members)) return true;
    members = kept;
  }
  return false;
}

/**
 * A higher msb means a coarser lsb, more noise and wider ranges. All of that is monotone, so raising each msb until
 * its range fits ends at the least formats that hold together, if there are any.
 */
export function assign(search: Search, arithmetic: Arithmetic, deadline: number): Assignment | "none" | "late" {
  const { datapath, inputs } = search;
  let msbs = [...inputs, ...datapath.products].map(() => -Infinity);
  for (let round = 1; ; round++) {
    const raised = needed(search, msbs, arithmetic);
    if (raised.includes(Infinity)) return "none";
    if (isSame(raised, msbs)) break;
    msbs = raised;
    if (round < USUAL_ROUNDS) continue;
    const isPowerOfTwo = (round & (round - 1)) === 0;
    if (isPowerOfTwo && feedsOnItself(search, msbs, arithmetic)) return "none";
    if (performance.now() > deadline) return "late";
  }
  const noise = rangesWith(withoutInputs(search), msbs, arithmetic);
  return { msbs, outputError: datapath.outputs.map((signal) => magnitudeOf(noise[signal])) };
}
