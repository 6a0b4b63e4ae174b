import { interruptedAt } from "../../engine/instance.js";
import type { Realization } from "../../engine/response.js";
import { add, block, blocks, type Matrix, product, scaled } from "../../linalg/matrix.js";
import type { System } from "../../model/types.js";
import { deadlineAfter, oneOf, parseOptions, positive } from "../../options.js";
import { growthOver, infinityNorm, sweep, transition } from "./grid.js";
import { projectedPolynomial } from "./polynomials.js";
import { type Approximation, encloseOnGrid, type FastLiftingBounds, type Method } from "./refine.js";
import { GRID_CHECKS, GRID_DEFAULTS, type GridOptions, parseContinuous, realizationOf } from "./setting.js";

/** The options of `compressionNorm`. */
export interface CompressionOptions extends GridOptions {
  /** `"piecewise-linear"` by default. */
  approximation?: "staircase" | "piecewise-linear";
}

const CHECKS = { approximation: oneOf("staircase", "piecewise-linear"), ...GRID_CHECKS };

/** The sum of the norms of rows Ad^k, for k from 1 to count. */
function laterNorms(A: Matrix, h: number, rows: Matrix, count: number): number {
  return sweep(A, h, product(rows, transition(A, h)), count).normSum.data[0];
}

/** Theorem 5, with (16) and (20). The last subinterval is left out of the estimate. */
function staircase(system: Realization, horizon: number, subintervals: number): Approximation {
  const { A, B, C, D } = system;
  const h = horizon / subintervals;
  const growth = growthOver(A, horizon, subintervals);
  const { entries, normSum } = sweep(A, h, C, subintervals - 1, projectedPolynomial(system, h, 0));
  const norms = laterNorms(A, h, C, subintervals - 1) + growth * normSum.data[0];
  return {
    estimate: infinityNorm(blocks([D, entries])),
    errorBound: h * infinityNorm(B) * growth * (infinityNorm(C) + h * infinityNorm(A) * norms),
  };
}

/** Theorem 10, with (32) and (50). The output is linear on the last subinterval, so it peaks at one of its ends. */
function piecewiseLinear(system: Realization, horizon: number, subintervals: number): Approximation {
  const { A, B, C, D } = system;
  const h = horizon / subintervals;
  const growth = growthOver(A, horizon, subintervals);
  const step = scaled(A, h);
  // I + A h commutes with Ad, so the far end is a second set of inputs.
  const bothEnds = projectedPolynomial(system, h, 1).map((G) => blocks([G, add(G, product(step, G))]));
  const { entries, normSum } = sweep(A, h, C, subintervals - 1, bothEnds);
  const [atStart, atEnd] = [0, B.cols].map((first) => block(entries, 0, first, C.rows, B.cols));
  const norms = laterNorms(A, h, blocks([C], [add(C, product(C, step))]), subintervals - 1) + growth * normSum.data[0];
  const rate = infinityNorm(step);
  return {
    estimate: Math.max(infinityNorm(blocks([D, atStart])), infinityNorm(blocks([D, atEnd, product(C, scaled(B, h))]))),
    errorBound: 0.5 * rate * h * infinityNorm(B) * growth * (infinityNorm(C) + rate * norms),
  };
}

/**
 * The norm of the compression operator: the peak gain of a continuous system over the first `horizon` seconds. The
 * system may be unstable. With M subintervals, the error bound of the staircase falls like 1 / M, and that of the
 * piecewise-linear approximation like 1 / M^2.
 *
 * Theorems 5 and 10 of Kim and Hagiwara's paper on the compression operator (docs/methods/lifting.md), with D added.
 * Rounding is estimated, not proved, so `rigorous` is false. The tolerance is 1e-9 by default.
 *
 * @example
 * const growing = { num: [1], den: [1, -1], dt: 0 };
 * compressionNorm(growing, 1).upper.toFixed(6); // => (Math.E - 1).toFixed(6)
 * compressionNorm(growing, 1, { approximation: "staircase", subintervals: 100 }).lower.toFixed(4); // => "1.6912"
 */
export function compressionNorm(system: System, horizon: number, options?: CompressionOptions): FastLiftingBounds {
  const model = parseContinuous(system);
  const length = positive(horizon, "horizon");
  const settings = { ...GRID_DEFAULTS, ...parseOptions(options, CHECKS) };
  const stepped = settings.approximation === "staircase";
  return interruptedAt(deadlineAfter(settings.timeLimit), () => {
    const states = realizationOf(model, settings.balance);
    const method: Method = {
      system: states,
      length,
      tailBound: 0,
      order: stepped ? 0 : 1,
      attained: stepped,
      approximate: (subintervals) => (stepped ? staircase : piecewiseLinear)(states, length, subintervals),
    };
    return encloseOnGrid(method, settings.tolerance, settings.subintervals);
  });
}
