import { interruptedAt } from "../../engine/instance.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { blocks, largest } from "../../linalg/matrix.js";
import type { Model } from "../../model/model.js";
import type { System } from "../../model/types.js";
import { deadlineAfter, parseOptions, positive } from "../../options.js";
import { constantsOf, DEFAULT_SCHEME, type FastLiftingScheme, SCHEME_CHECKS } from "./constants.js";
import { growthOver, infinityNorm, sweep } from "./grid.js";
import { derivatives, projectedPolynomial, taylorPolynomial } from "./polynomials.js";
import { type Approximation, encloseOnGrid, type FastLiftingBounds, type Method } from "./refine.js";
import { GRID_CHECKS, GRID_DEFAULTS, type GridOptions, parseContinuous, realizationOf } from "./setting.js";
import { publishedStateGain, searchDecay, sufficientTruncation, tailBeyond } from "./tail.js";

/** The options of `fastLiftingGain`. */
export interface FastLiftingOptions extends FastLiftingScheme, GridOptions {
  /** The time H at which the grid ends and the tail bound takes over. By default, late enough for the tolerance. */
  truncation?: number;
  /** The time q of the paper's tail bound, with |exp(A q)| < 1. By default a sharper bound is used. */
  tailStep?: number;
  /** Counts only this many seconds, as for `peakGain`. There is then no tail, and the system may be unstable. */
  horizon?: number;
}

/** The result of `fastLiftingGain`. */
export interface FastLiftingGain extends FastLiftingBounds {
  /** The time that the grid covers. */
  truncation: number;
  /** A bound on the part of the gain beyond `truncation`. */
  tailBound: number;
}

const CHECKS = { ...SCHEME_CHECKS, truncation: positive, tailStep: positive, horizon: positive, ...GRID_CHECKS };

/** Theorems 1 and 2. */
function approximateGain(
  system: Realization,
  scheme: Required<FastLiftingScheme>,
  length: number,
  subintervals: number,
): Approximation {
  const { A, C, D } = system;
  const { approximation, order, alpha } = scheme;
  const h = length / subintervals;
  const growth = growthOver(A, length, subintervals);
  const slopes = derivatives(system, h, order + 1, alpha);
  const polynomial =
    approximation === "input" ? projectedPolynomial(system, h, order) : taylorPolynomial(slopes.slice(0, -1), alpha);
  const { entries, rowSums } = sweep(A, h, C, subintervals, polynomial);
  return {
    estimate: infinityNorm(blocks([D, entries])),
    errorBound: largest(rowSums) * infinityNorm(slopes[order + 1]) * growth * constantsOf(scheme).errorConstant,
  };
}

function splitOffTail(
  model: Model,
  system: Realization,
  { horizon, truncation, tailStep, tolerance }: FastLiftingOptions & { tolerance: number },
  deadline: number,
): Pick<Method, "length" | "tailBound"> {
  if (horizon !== undefined && (truncation ?? tailStep) !== undefined) {
    throw invalid("With a horizon there is no tail, so truncation and tailStep do not apply. Give one or the other.");
  }
  if (horizon !== undefined || system.A.rows === 0) return { length: horizon ?? truncation ?? 0, tailBound: 0 };
  const found = searchDecay(model, system, deadline);
  const decay = tailStep === undefined ? found : { ...found, stateGain: publishedStateGain(system, tailStep, found) };
  const length = truncation ?? sufficientTruncation(system, decay, tolerance);
  return { length, tailBound: tailBeyond(system, decay, length) };
}

/**
 * The peak gain of a continuous system by fast lifting: on each of N equal subintervals the impulse response is replaced
 * by a polynomial, whose absolute value is integrated exactly. The error bound falls like 1 / N^(order + 1).
 *
 * Theorem 3 of Kim, Choi and Hagiwara, "Computing the L-infinity-Induced Norm of LTI Systems". Rounding is estimated,
 * not proved, so `rigorous` is false. The tolerance is 1e-9 by default. See docs/methods/lifting.md.
 *
 * @example
 * const lag = { num: [1], den: [1, 0.6, 1], dt: 0 };
 * fastLiftingGain(lag).upper.toFixed(7); // => "2.1863680"
 * fastLiftingGain(lag, { approximation: "input", order: 0, truncation: 80, subintervals: 400 }).lower.toFixed(4); // => "2.1827"
 */
export function fastLiftingGain(system: System, options?: FastLiftingOptions): FastLiftingGain {
  const model = parseContinuous(system);
  const settings = { ...DEFAULT_SCHEME, ...GRID_DEFAULTS, ...parseOptions(options, CHECKS) };
  const deadline = deadlineAfter(settings.timeLimit);
  return interruptedAt(deadline, () => {
    const states = realizationOf(model, settings.balance);
    const { length, tailBound } = splitOffTail(model, states, settings, deadline);
    const method: Method = {
      system: states,
      length,
      tailBound,
      order: settings.order,
      attained: settings.approximation === "input" && settings.order === 0,
      approximate: (subintervals) => approximateGain(states, settings, length, subintervals),
    };
    return { ...encloseOnGrid(method, settings.tolerance, settings.subintervals), truncation: length, tailBound };
  });
}
