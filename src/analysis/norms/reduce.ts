import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import { balancedReduction, splitUnstable } from "../../linalg/balanced.js";
import { block, frobenius, range } from "../../linalg/matrix.js";
import { inParallel } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { difference } from "../../model/difference.js";
import {
  fromDoubles,
  isRounded,
  type Model,
  modelOf,
  type Part,
  type States,
  statesOf,
  wholeStates,
} from "../../model/model.js";
import { parseFields, parseSystem } from "../../model/parse.js";
import { givenPartition } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { deadlineAfter, integer, parseOptions, seconds } from "../../options.js";
import type { Bounds } from "../bounds.js";
import { gainOf, requestFor } from "../peak-gain.js";
import { type ProvedBasis, provedBases } from "./bases.js";
import { hinfOf } from "./hinf.js";
import { inTime } from "./settings.js";

/** The options of `reduce`. */
export interface ReduceOptions {
  /** The most states that the result may have, the unstable ones included. */
  order: number;
  /** Seconds; 60 by default. */
  timeLimit?: number;
}

/** The result of `reduce`. */
export interface ReducedSystem extends ExplicitStateSpace {
  /** At least the peak gain of the system less the result; of their stable parts, if there are unstable poles. */
  errorBound: number;
  /** Whether `errorBound` covers all rounding, which it does not once unstable poles are parted from the stable ones. */
  rigorous: boolean;
  /** Those of the stable part, the largest first. */
  hankelSingularValues: number[];
}

/** The error bound is within this share of the error. */
const TOLERANCE = 1e-3;
/** A basis is good enough if its Lyapunov equation loses no more digits than this. */
const CONDITION = 1e9;

function bestBasis(system: States, discrete: boolean, deadline: number): Realization {
  const condition = ({ system, certificate }: ProvedBasis): number => frobenius(system.A) * frobenius(certificate);
  const bases: ProvedBasis[] = [];
  for (const basis of provedBases(system, discrete, deadline)) {
    bases.push(basis);
    if (condition(basis) <= CONDITION) break;
  }
  return bases.sort((first, second) => condition(first) - condition(second))[0].system;
}

/** A part of a model less the same entries of `reduced`. */
function errorOf({ output, input, form }: Part, { A, B, C, D }: Realization): Part {
  const own = statesOf(form);
  const { rows, cols } = own.D;
  const other = {
    A,
    B: block(B, 0, input, A.rows, cols),
    C: block(C, output, 0, rows, A.rows),
    D: block(D, output, input, rows, cols),
  };
  return { output, input, form: difference(own, fromDoubles(other)) };
}

/** Undefined where the work finds no bound, though there is time left. */
function attempted<T>(work: () => T, deadline: number): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.code === "too-large" || performance.now() > deadline) throw error;
    return undefined;
  }
}

function errorBoundOf(model: Model, reduced: Realization, deadline: number): Pick<Bounds, "upper" | "rigorous"> {
  const error = { ...model, parts: model.parts.map((part) => errorOf(part, reduced)) };
  const request = { ...requestFor({ tolerance: TOLERANCE }), entrywise: false, deadline };
  const gain = attempted(() => gainOf(error, request), deadline);
  if (gain && (gain.converged || performance.now() > deadline)) return gain;
  // The peak gain of an entry with n states is at most 2 n + 1 times its H-infinity norm (Boyd and Doyle).
  const hinf = attempted(() => hinfOf(error, request), gain ? Infinity : deadline);
  const states = wholeStates(model).A.rows + reduced.A.rows;
  const upper = model.inputs * (2 * states + 1) * (hinf?.upper ?? Infinity);
  if (gain && gain.upper <= upper) return gain;
  if (hinf) return { upper, rigorous: false };
  throw new PeakgainError(
    "inconclusive",
    "The truncated system cannot be proved stable, as when the order parts two equal Hankel singular values. Choose another order.",
  );
}

function reduceModel(model: Model, order: number, deadline: number): ReducedSystem {
  const discrete = model.dt > 0;
  const whole = wholeStates(model);
  const parts = splitUnstable(whole, discrete);
  const kept = parts.unstable.A.rows;
  if (order < kept) {
    throw invalid(
      `order is ${order}, but the system has ${plural(kept, "pole")} that must stay, being unstable or too close to one that is. If some are hidden, call minimal first.`,
    );
  }
  const stable = kept === 0 ? model : modelOf(fromDoubles(parts.stable), model.dt);
  const balanced = balancedReduction(bestBasis(wholeStates(stable), discrete, deadline), discrete, order - kept);
  if (!balanced)
    throw new PeakgainError("inconclusive", "The Gramians could not be found: a pole is too close to the boundary.");
  const hankelSingularValues = range(parts.stable.A.rows).map((k) => balanced.values[k] ?? 0);
  if (order >= whole.A.rows && !isRounded(whole))
    return { ...exportRealization(whole, model.dt), errorBound: 0, rigorous: true, hankelSingularValues };
  const { upper, rigorous } = errorBoundOf(stable, balanced.reduced, deadline);
  return {
    ...exportRealization(inParallel(balanced.reduced, parts.unstable), model.dt),
    errorBound: upper,
    rigorous: rigorous && kept === 0,
    hankelSingularValues,
  };
}

/**
 * A system with at most `order` states that is close to the given one, by balanced truncation (Moore, "Principal
 * component analysis in linear systems"). The poles that are not stable are kept, as the last states. D is kept too, and
 * a plant stays a plant. There are fewer states if the rest add nothing that doubles can hold.
 *
 * `errorBound` is not the usual sum of Hankel singular values: it is the proved peak gain of the difference, to 0.1%. So
 * for inputs within [-1, 1], no output of the result is ever further than that from the system's. Where that proof
 * fails, it is a coarser bound from the H-infinity norm, and `rigorous` is false.
 *
 * @example
 * const small = reduce({ zeros: [], poles: [-1, -100], gain: 100, dt: 0 }, { order: 1 });
 * [small.A.length, small.errorBound.toFixed(3)]; // => [1, "0.036"]
 */
export function reduce(plant: Plant, options: ReduceOptions): ReducedSystem & Plant;
export function reduce(system: System, options: ReduceOptions): ReducedSystem;
export function reduce(system: System | Plant, options: ReduceOptions): ReducedSystem {
  const model = parseSystem(system);
  const { order, timeLimit = 60 } = parseOptions(options, { order: integer(0), timeLimit: seconds });
  const split = givenPartition(parseFields(system), model);
  const deadline = deadlineAfter(timeLimit);
  return {
    ...inTime({ deadline }, () => reduceModel(model, integer(0)(order, "order"), deadline)),
    ...split,
  };
}
