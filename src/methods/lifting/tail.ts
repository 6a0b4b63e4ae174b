// The part of the gain beyond a time H is at most |C exp(A H)| times the gain from the inputs to the state.
import { inconclusive, refuteStability } from "../../analysis/instability.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { blocks, type Matrix, product } from "../../linalg/matrix.js";
import { fromDoubles, type Model, statesOf } from "../../model/model.js";
import { doubledTransitions, infinityNorm, sweep } from "./grid.js";
import { projectedPolynomial } from "./polynomials.js";

/** After more squarings than these, rounding alone could make exp(A q) contract. */
const DOUBLINGS = 42;
/** A transient this large leaves no digits in what follows it. */
const HUMP = 1e16;
const COARSE_GRID = 512;

export interface Decay {
  /** A time q with |exp(A q)| <= 1/2, and that exponential. */
  readonly step: number;
  readonly flow: Matrix;
  /** A bound on the integral of |exp(A t) B| over all time. */
  readonly stateGain: number;
}

/**
 * Doubles q until |exp(A q)| <= 1/2, which shows stability. The integral over [0, q] grows by 1 + |exp(A q)| at most
 * with each doubling. That is never more than the paper's q |B| exp(|A| q), which overflows for a stiff system.
 */
export function searchDecay(model: Model, system: Realization, deadline: number): Decay {
  const rate = infinityNorm(system.A);
  let step = 1 / (8 * rate);
  let integral = step * infinityNorm(system.B) * Math.exp(rate * step);
  for (const flow of Number.isFinite(step) ? doubledTransitions(system.A, step, DOUBLINGS) : []) {
    const contraction = infinityNorm(flow);
    if (contraction <= 0.5) return { step, flow, stateGain: integral / (1 - contraction) };
    if (!(contraction < HUMP)) break;
    integral *= 1 + contraction;
    step *= 2;
  }
  for (const { form } of model.parts) refuteStability(statesOf(form), false, deadline);
  throw inconclusive(fromDoubles(system), false, Infinity, deadline);
}

/** Equation (41) of Kim, Choi and Hagiwara, for the caller's q. */
export function publishedStateGain({ A, B }: Realization, step: number, found: Decay): number {
  const contraction = infinityNorm(doubledTransitions(A, step, 1)[0]);
  const margin = 1 - contraction - 4 * A.rows * Number.EPSILON;
  if (!(margin > 0)) {
    throw invalid(
      `tailStep must make the norm of exp(A tailStep) less than 1, but at ${step} it is ${contraction.toPrecision(4)}. ` +
        `Leave it out, or take ${found.step}.`,
    );
  }
  const stateGain = (step * infinityNorm(B) * Math.exp(infinityNorm(A) * step)) / margin;
  if (Number.isFinite(stateGain)) return stateGain;
  throw invalid(`tailStep is too long: at ${step} the tail bound overflows. Leave it out.`);
}

export function tailBeyond({ A, C }: Realization, { stateGain }: Decay, time: number): number {
  const [flow] = doubledTransitions(A, time, 1);
  return stateGain * (infinityNorm(product(C, flow)) + A.rows * Number.EPSILON * infinityNorm(C) * infinityNorm(flow));
}

/** The first multiple of the decay's step beyond which the tail takes up a quarter of the tolerance at most. */
export function sufficientTruncation(system: Realization, { step, flow, stateGain }: Decay, tolerance: number): number {
  const { A, C, D } = system;
  const h = step / COARSE_GRID;
  const { entries } = sweep(A, h, C, COARSE_GRID, projectedPolynomial(system, h, 0));
  const negligible = Number.EPSILON * infinityNorm(C);
  const allowed = (tolerance / 4) * Math.max(negligible, infinityNorm(blocks([entries, D])) / stateGain || 0);
  let steps = 1;
  for (let rows = product(C, flow); infinityNorm(rows) > Math.max(allowed, 1e-300); rows = product(rows, flow)) steps++;
  return steps * step;
}
