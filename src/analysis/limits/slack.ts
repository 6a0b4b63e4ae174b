// What a grid of phases and cells can hide of a continuous plant. docs/derivations/limits.md derives the terms.
import { at, block, type Matrix, product, reshape, zeros } from "../../linalg/matrix.js";
import { expandOutputs } from "../sampled-data/expansion.js";
import { isZero } from "../sampled-data/loop.js";
import type { Gains } from "./gains.js";
import type { LimitsLoop } from "./loop.js";
import { extentOf, type Source } from "./parse.js";
import { isFree } from "./persistent.js";
import { envelopes, type Stepping } from "./stepping.js";
import { withOutputs } from "./wiring.js";

/** Each term is for one cell in a period. The first two shrink with the number of cells, and the others with its square. */
export interface Slack {
  /** A source with a rate limit differs from its value in the middle of a cell. */
  readonly holding: number;
  /** It also moves between two phases, which a signal that reads it directly sees. */
  readonly drift: number;
  /** The signal bends between two phases, under the sources with a rate limit and under the others. */
  readonly rampBend: number;
  readonly freeBend: number;
  /** For each period: how the initial state makes it bend, and a bound on all that the initial state adds. */
  readonly initialBend: Float64Array;
  readonly initialSize: Float64Array;
}

export function slackOf(
  loop: LimitsLoop,
  sources: readonly Source[],
  gains: Gains,
  stepping: Stepping,
  signal: number,
): Slack {
  const { held, readings, periods, envelope } = stepping;
  const over = (row: Matrix): Float64Array => product(envelope, reshape(row, row.cols, 1)).data;
  const initialSize = over(block(readings, signal, 0, 1, readings.cols));
  const none = { holding: 0, drift: 0, rampBend: 0, freeBend: 0, initialBend: zeros(periods, 1).data, initialSize };
  if (!held) return none;
  const { h, A, B1, B2 } = held;
  const plant = withOutputs(loop.plant, [signal]);
  const overRamps = (term: (j: number) => number): number =>
    sources.reduce((sum, { maxRate }, j) => sum + (maxRate ? maxRate * Math.abs(term(j)) : 0), 0);
  const holding = (h / 2) * overRamps((j) => (isZero(block(B1, 0, j, A.rows, 1)) ? 0 : gains.alone(signal, j).upper));
  if (isZero(plant.C1) && isZero(plant.D11)) return { ...none, holding };

  const slope = product(plant.C1, A);
  const curved = { ...plant, C1: product(slope, A), D11: product(slope, B1), D12: product(slope, B2) };
  const bendUnder = (free: boolean): number => {
    const sizes = sources.map((source) => (isFree(source) === free ? extentOf(source).size : 0));
    return sizes.some((size) => size > 0) ? gains.bend(signal, curved, sizes) : 0;
  };
  const M = product(block(held.M, signal, 0, 1, held.M.cols), held.A2, held.A2);
  const chord = (h * h) / 8;
  return {
    holding,
    drift: (h / 2) * overRamps((j) => at(plant.D11, 0, j)),
    rampBend: chord * (bendUnder(false) + overRamps((j) => at(product(plant.C1, B1), 0, j))),
    freeBend: chord * bendUnder(true),
    initialBend: over(envelopes(expandOutputs({ ...held, M }, Infinity))).map((bend) => chord * bend),
    initialSize,
  };
}
