// The head of an impulse response, and the two bounds on its tail (Rieber 2007, section 2.2).

import { parseSettings } from "../../analysis/norms/settings.js";
import { gainOf, requestFor } from "../../analysis/peak-gain.js";
import { modelOfRealization } from "../../analysis/robust/small-gain.js";
import { starNormOf } from "../../analysis/robust/star-norm.js";
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { block, type Matrix, product, range } from "../../linalg/matrix.js";
import { hankelFactors } from "../../linalg/realization.js";
import { inUnits, naturalUnits, stateUnits } from "../../linalg/state-scaling.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { integer, oneOf, parseOptions } from "../../options.js";

/** The options of `truncatedGain`. */
export interface TruncatedGainOptions {
  /** The last Markov parameter of the head: the thesis' N. */
  last: number;
  /** "hankel" is (2.7) and "star" is corollary 2.2. "best", the default, takes the smaller for each output. */
  tail?: "hankel" | "star" | "best";
}

/** The result of `truncatedGain`. */
export interface TruncatedGain {
  /** The gain of the Markov parameters 0 to `last`, which is a lower bound. */
  head: number;
  /** A bound on the gain of the others. */
  tail: number;
  /** A bound on the whole gain. */
  upper: number;
}

const MAX_LAST = 1e6;

function timesPower({ A, B }: Realization, exponent: number): Matrix {
  let result = B;
  for (let power = A, rest = exponent; rest > 0; power = product(power, power), rest >>= 1) {
    if (rest & 1) result = product(power, result);
  }
  return result;
}

/** `tail` has the tail's Markov parameters, from its first power of A on. */
function hankelBound(tail: Realization): number {
  const factors = hankelFactors(tail);
  if (!factors)
    throw new PeakgainError("inconclusive", "The Gramians were not found: a pole is too close to the circle.");
  return 2 * Math.sqrt(tail.B.cols) * svd(factors.cross).values.data.reduce((sum, value) => sum + value, 0);
}

/** (2.8), whose feedthrough is the first of those Markov parameters. */
function starBound({ A, B, C }: Realization): number {
  const shifted = modelOfRealization({ A, B: product(A, B), C, D: product(C, B) }, 1);
  return starNormOf(shifted, parseSettings({})).gainBound;
}

/**
 * The peak gain of a discrete system as the sum of its first Markov parameters and a bound on the rest (Rieber 2007,
 * section 2.2). These are the thesis' bounds in plain floating point; `peakGain` is tighter and covers rounding.
 *
 * @example
 * const { head, tail } = truncatedGain({ b: [1], a: [1, -0.5] }, { last: 2, tail: "star" });
 * [head.toFixed(4), tail.toFixed(4)]; // => ["1.7500", "0.2500"]
 */
export function truncatedGain(system: System, options: TruncatedGainOptions): TruncatedGain {
  const model = parseSystem(system);
  const lastCheck = integer(0, MAX_LAST);
  const settings = parseOptions(options, { last: lastCheck, tail: oneOf("hankel", "star", "best") });
  const [last, method] = [lastCheck(settings.last, "last"), settings.tail ?? "best"];
  if (model.dt === 0) throw invalid("Markov parameters belong to a discrete system, but this one's dt is 0.");
  gainOf(model, requestFor({ tolerance: 0.5 }));
  const { lower: head, entries } = gainOf(model, requestFor({ horizon: last + 1, tolerance: 1e-12 }));
  const heads = entries.upper.map((row) => row.reduce((sum, entry) => sum + entry, 0));
  const given = realize(model);
  const whole = inUnits(given, stateUnits(given, naturalUnits(given).states));
  if (whole.A.rows === 0) return { head, tail: 0, upper: Math.max(...heads) };
  const rest = { ...whole, B: timesPower(whole, last) };
  const rows = range(model.outputs).map((i) => ({ ...rest, C: block(rest.C, i, 0, 1, rest.A.rows) }));
  const tails =
    method === "star"
      ? [starBound(rest)]
      : rows.map((row) => Math.min(hankelBound(row), method === "best" ? starBound(row) : Infinity));
  const tail = Math.max(...tails);
  const upper = method === "best" ? Math.max(...heads.map((own, i) => own + tails[i])) : Math.max(...heads) + tail;
  return { head, tail, upper };
}
