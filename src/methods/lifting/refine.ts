// From an approximation with its error bound to `Bounds`, on the grid given or on one that is fine enough.
import { type Bounds, hasConverged, normTolerances } from "../../analysis/bounds.js";
import { overflow } from "../../analysis/peak-gain.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { infinityNorm } from "./grid.js";
import { sensitivityOf } from "./rounding.js";

/** The result of `compressionNorm`. */
export interface FastLiftingBounds extends Bounds {
  /** The norm of the approximating operator. */
  estimate: number;
  /** The paper's bound on the error of `estimate`, in exact arithmetic. */
  errorBound: number;
  /** An estimate of the rounding error, by which `lower` and `upper` are widened. */
  rounding: number;
  /** How many equal parts the time was cut into. */
  subintervals: number;
}

export type Approximation = Pick<FastLiftingBounds, "estimate" | "errorBound">;

export interface Method {
  readonly system: Realization;
  /** The time that the grid covers, and a bound on what lies beyond it. */
  readonly length: number;
  readonly tailBound: number;
  /** The error bound falls like 1 / subintervals^(order + 1). */
  readonly order: number;
  /** Whether the estimate is reached by some input, and so a lower bound itself. */
  readonly attained: boolean;
  readonly approximate: (subintervals: number) => Approximation;
}

/** Limits on a grid that the caller did not choose. */
const MOST_SUBINTERVALS = 1e7;
const MOST_FLOPS = 2e10;

function gridEnclosure(method: Method, tolerance: number): (subintervals: number) => FastLiftingBounds {
  const { system, length, tailBound, attained, approximate } = method;
  const sensitivity = system.A.rows > 0 ? sensitivityOf(system, length) : undefined;
  return (subintervals) => {
    const { estimate, errorBound } = sensitivity
      ? approximate(subintervals)
      : { estimate: infinityNorm(system.D), errorBound: 0 };
    if (!Number.isFinite(estimate + errorBound)) throw overflow();
    const rounding = (sensitivity?.rounding(subintervals) ?? 0) + (system.D.cols + 2) * Number.EPSILON * estimate;
    const lower = Math.max(0, estimate - (attained ? 0 : errorBound) - rounding);
    const upper = estimate + errorBound + tailBound + rounding;
    if (!Number.isFinite(upper)) throw overflow();
    const converged = hasConverged(lower, upper, normTolerances(tolerance, lower, sensitivity?.scale ?? 0));
    return { lower, upper, converged, rigorous: false, estimate, errorBound, rounding, subintervals };
  };
}

export function encloseOnGrid(method: Method, tolerance: number, subintervals?: number): FastLiftingBounds {
  const enclose = gridEnclosure(method, tolerance);
  if (subintervals !== undefined) return enclose(subintervals);
  const { A, B, C } = method.system;
  const flops = 2 * C.data.length * (A.rows + (method.order + 1) * B.cols);
  const most = Math.ceil(Math.min(MOST_SUBINTERVALS, MOST_FLOPS / flops));
  let best = enclose(Math.min(most, 16 + Math.ceil(2 * infinityNorm(A) * method.length)));
  while (!best.converged && best.subintervals < most && best.errorBound > best.rounding + method.tailBound / 4) {
    const wanted = Math.max((tolerance * best.estimate) / 4, best.rounding);
    const factor = Math.max(2, (best.errorBound / wanted) ** (1 / (method.order + 1)));
    try {
      best = enclose(Math.min(most, Math.ceil(best.subintervals * Math.min(factor, 1000))));
    } catch (error) {
      // The time limit has ended this grid, and the last one stands.
      if (error instanceof PeakgainError && error.code === "inconclusive") break;
      throw error;
    }
  }
  return best;
}
