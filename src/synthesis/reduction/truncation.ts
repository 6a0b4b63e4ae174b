// Balanced truncation of a controller, weighted by its effect on the closed loop (Ceton, Wortelboer and Bosgra 1993).
import { qr, solve, svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, block, blocks, identity, product, transpose } from "../../linalg/matrix.js";
import { dual, observabilityFactor, truncated } from "../../linalg/realization.js";
import { growthOf, type Loop } from "./loop.js";

export interface Balanced {
  /** Its states are in order of their effect on the closed loop. */
  readonly controller: Realization;
  readonly effects: Float64Array;
}

/** States below this share of the first one's effect are rounding. */
const NOISE = 1e-14;
const POOR_GROWTH = 1e5;

/** Null if rounding makes it fail. */
export function balancedInLoop({ controller, closed }: Loop): Balanced | null {
  const order = controller.A.rows;
  const [observed, reached] = [closed, dual(closed)].map((system) => {
    const Z = observabilityFactor(system);
    return Z && block(Z, 0, Z.cols - order, Z.rows, order);
  });
  if (!observed || !reached) return null;
  // The rotations of the SVD settle in far fewer sweeps on a pivoted triangular factor (Drmac and Veselic 2008).
  const { Q, R } = qr(product(observed, transpose(reached)), 0.01 * NOISE, order, Infinity);
  const { U, values, V } = svd(transpose(R));
  const hankel = { U: product(Q, V), values, V: U };
  const { data } = hankel.values;
  const effects = data.slice(0, order).filter((value) => value > NOISE * data[0]);
  return { controller: truncated(controller, { observed, reached }, hankel, effects.length), effects };
}

/** The controller in a basis in which the loop's gain is quick to prove. A copy of a plant in a poor basis is not. */
export function wellConditioned(loop: Loop): Realization {
  const isPoor = (growthOf(loop) ?? Infinity) > POOR_GROWTH;
  return (isPoor && balancedInLoop(loop)?.controller) || loop.controller;
}

/** The first `order` states alone, and then with the others held at their steady state, which keeps the DC gain. */
export function* shortened({ A, B, C, D }: Realization, order: number): Generator<Realization, void> {
  const dropped = A.rows - order;
  const kept = {
    A: block(A, 0, 0, order, order),
    B: block(B, 0, 0, order, B.cols),
    C: block(C, 0, 0, C.rows, order),
    D,
  };
  yield kept;
  if (dropped === 0) return;
  const fast = add(identity(dropped), block(A, order, order, dropped, dropped), -1);
  const steady = solve(fast, blocks([block(A, order, 0, dropped, order), block(B, order, 0, dropped, B.cols)]));
  if (!steady) return;
  const [fromStates, fromInputs] = [block(steady, 0, 0, dropped, order), block(steady, 0, order, dropped, B.cols)];
  const [intoStates, intoOutputs] = [block(A, 0, order, order, dropped), block(C, 0, order, C.rows, dropped)];
  yield {
    A: add(kept.A, product(intoStates, fromStates)),
    B: add(kept.B, product(intoStates, fromInputs)),
    C: add(kept.C, product(intoOutputs, fromStates)),
    D: add(D, product(intoOutputs, fromInputs)),
  };
}
