// A controller as the static gain [D C; B A] around its plant and a bank of delays. D22 is taken to be zero.
import type { Realization } from "../../engine/response.js";
import { transientPeak } from "../../engine/tuning.js";
import { add, block, blocks, identity, type Matrix, product, zeros } from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import type { Partitioned } from "../../model/plant.js";

export interface Loop {
  readonly controller: Realization;
  /** From w to z, with the plant's states first. */
  readonly closed: Realization;
  /** How u and the controller's next state enter the rows of [A B; C D]. */
  readonly injection: Matrix;
  /** How y and the controller's state are read from its columns. */
  readonly reading: Matrix;
}

/** A loop counts as stable if it dies out within 2^36 samples. */
const LEVELS = 36;

export function asGain({ A, B, C, D }: Realization): Matrix {
  return blocks([D, C], [B, A]);
}

export function fromGain(gain: Matrix, order: number): Realization {
  const [nu, ny] = [gain.rows - order, gain.cols - order];
  return {
    A: block(gain, nu, ny, order, order),
    B: block(gain, nu, 0, order, ny),
    C: block(gain, 0, ny, nu, order),
    D: block(gain, 0, 0, nu, ny),
  };
}

export function loopOf({ A, B1, B2, C1, C2, D11, D12, D21 }: Partitioned, controller: Realization): Loop {
  const [n, order, nz, nw] = [A.rows, controller.A.rows, D11.rows, D11.cols];
  const open = blocks([A, zeros(n, order), B1], [zeros(order, n + order + nw)], [C1, zeros(nz, order), D11]);
  const injection = blocks([B2, zeros(n, order)], [zeros(order, B2.cols), identity(order)], [D12, zeros(nz, order)]);
  const reading = blocks([C2, zeros(C2.rows, order), D21], [zeros(order, n), identity(order), zeros(order, nw)]);
  const closed = fromSystemMatrix(add(open, product(injection, asGain(controller), reading)), n + order);
  return { controller, closed, injection, reading };
}

/** How far the loop's state can grow before it dies out. Null if it does not seem to. */
export function growthOf({ closed }: Loop): number | null {
  return transientPeak(closed.A, LEVELS);
}

/** Null if the loop does not look stable. */
export function stableLoop(plant: Partitioned, controller: Realization): Loop | null {
  const loop = loopOf(plant, controller);
  return growthOf(loop) === null ? null : loop;
}
