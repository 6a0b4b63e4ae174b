// The fast-sampled plant on an uneven grid. No controller costs more on it than between the samples.
import type { Expansion } from "../../analysis/sampled-data/expansion.js";
import { type HeldPlant, isZero } from "../../analysis/sampled-data/loop.js";
import { stacked } from "../../analysis/sampled-data/majorant.js";
import { responseSinceSample, sumOfAbsolutes } from "../../analysis/sampled-data/profile.js";
import { holdTransition } from "../../engine/response.js";
import { roundedExponential } from "../../engine/sampled-data.js";
import {
  add,
  block,
  blocks,
  build,
  type Matrix,
  product,
  range,
  select,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { requireFinite } from "../../model/finite.js";
import type { Plant } from "../../model/types.js";

/** The plant, and its motion within a period, which no controller changes. */
export interface Motion {
  readonly plant: HeldPlant;
  readonly inputs: Expansion;
  readonly outputs: Expansion;
}

/** Times are in periods. */
export interface Grid {
  /** For each output, the times after a sample at which it is read. */
  readonly phases: readonly (readonly number[])[];
  /** For each disturbance, the times before a sample at which it may change, rising from 0 to 1. */
  readonly cuts: readonly (readonly number[])[];
}

function row(X: Matrix, i: number): Matrix {
  return block(X, i, 0, 1, X.cols);
}

/**
 * The cost of a design grows with the readings, so there are few at first. With no more readings than controls, though,
 * a design would cancel them all and oscillate in between. D12 makes an output jump at the sample.
 */
export function firstGrid({ B1, C1, D12 }: HeldPlant): Grid {
  const smooth = C1.rows > D12.cols ? [1] : [0.5, 1];
  const phasesOf = (i: number): number[] => (isZero(row(C1, i)) ? [1] : isZero(row(D12, i)) ? smooth : [0, 1]);
  return { phases: range(C1.rows).map(phasesOf), cuts: range(B1.cols).map(() => [0, 1]) };
}

/** An output at one phase, as a function of (x, u) at the last sample. */
export function readout({ A2, M, h }: HeldPlant, output: number, phase: number): Matrix {
  return product(row(M, output), roundedExponential(A2, phase * h));
}

/** The state that each stretch of one disturbance leaves at the next sample, as rows. */
function stretches({ A, B1, h }: HeldPlant, input: number, cuts: readonly number[]): Matrix[] {
  const b = block(B1, 0, input, A.rows, 1);
  if (isZero(b)) return [];
  const sums = cuts.map((cut) =>
    transpose(block(requireFinite(holdTransition(A, b, cut * h), "The sampled plant"), 0, A.rows, A.rows, 1)),
  );
  return sums.slice(1).map((sum, k) => add(sum, sums[k], -1));
}

/**
 * Its disturbances are the stretches, the values at the sampler, and one that stands for all of w since the last
 * sample. No controller can answer that part, so it enters at its exact worst.
 */
export function gridPlant({ plant, inputs, outputs }: Motion, grid: Grid): Plant {
  const { C2, D11, D21, D22, transition, h } = plant;
  const [n, m, ny] = [transition.rows, transition.cols, C2.rows];
  const readings = grid.phases.flatMap((phases, output) => phases.map((phase) => ({ output, phase })));
  const M = stacked(
    readings.map(({ output, phase }) => readout(plant, output, phase)),
    m,
  );
  const direct = withRows(transpose(inputs.initial), m);
  const recent = build(M.rows, 1, (k) => {
    const { output, phase } = readings[k];
    return responseSinceSample(outputs, direct, output, phase, 1e-10).peak + sumOfAbsolutes(row(D11, output));
  });
  const held = transpose(
    stacked(
      grid.cuts.flatMap((cuts, j) => stretches(plant, j, cuts)),
      n,
    ),
  );
  const noise = select(
    D21,
    range(ny),
    range(D21.cols).filter((j) => !isZero(block(D21, 0, j, ny, 1))),
  );
  const system = {
    A: block(transition, 0, 0, n, n),
    B: blocks([held, zeros(n, noise.cols + 1), block(transition, 0, n, n, m - n)]),
    C: blocks([block(M, 0, 0, M.rows, n)], [C2]),
    D: blocks(
      [zeros(M.rows, held.cols + noise.cols), recent, block(M, 0, n, M.rows, m - n)],
      [zeros(ny, held.cols), noise, zeros(ny, 1), D22],
    ),
  };
  return { ...exportRealization(system, h), nmeas: ny, ncon: m - n };
}
