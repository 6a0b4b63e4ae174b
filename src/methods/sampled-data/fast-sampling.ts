// The plant with w held, and z read, several times in each period.
import { gainOf, requestFor } from "../../analysis/peak-gain.js";
import { hold, parseContinuousPlant, parseLoop, requireStable } from "../../analysis/sampled-data/loop.js";
import { holdTransition } from "../../engine/response.js";
import { block, blocks, identity, product, setBlock, zeros } from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { closeLoop } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { requireFinite } from "../../model/finite.js";
import { MAX_CHANNELS, requireWithin } from "../../model/limits.js";
import { parseSystem } from "../../model/parse.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { integer, positive } from "../../options.js";

/** The result of `fastSampledGain`. */
export interface FastSampledGain {
  /** The peak gain of `system`, which rises to the true one as the steps are refined. */
  lower: number;
  /** The closed loop around `fastSampledPlant`. */
  system: ExplicitStateSpace;
}

/**
 * The discrete plant that results when w is held, and z is read, `steps` times in each period `dt`.
 *
 * It has `steps` times as many disturbances and outputs, step after step; y and u are unchanged. One step gives
 * `discretize` (Sivashankar and Khargonekar, "Induced norms for sampled-data systems", Proposition 3.2).
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * fastSampledPlant(plant, 1, 2).B; // => [[0.5, 0.5, 1]]
 */
export function fastSampledPlant(plant: Plant, dt: number, steps: number): ExplicitStateSpace & Plant {
  const continuous = parseContinuousPlant(plant);
  positive(dt, "The sample time dt");
  integer(1)(steps, "steps");
  const { A, B1, C2, D11, D21, D22 } = continuous;
  const [n, nz, nw, ny, nu] = [A.rows, D11.rows, D11.cols, D22.rows, D22.cols];
  requireWithin(
    Math.max(steps * nw + nu, steps * nz + ny),
    MAX_CHANNELS,
    "The number of inputs or outputs",
    " Take fewer steps.",
  );
  const { M, transition } = hold(continuous, dt / steps);
  const entering = block(requireFinite(holdTransition(A, B1, dt / steps), "The sampled plant"), 0, n, n, nw);

  // x, u and the outputs as functions of the state at the sample, all the steps of w, and u.
  const width = n + steps * nw + nu;
  const u = blocks([zeros(nu, width - nu), identity(nu)]);
  const outputs = zeros(steps * nz + ny, width);
  let x = blocks([identity(n), zeros(n, width - n)]);
  for (let step = 0; step < steps; step++) {
    const both = blocks([x], [u]);
    setBlock(outputs, step * nz, 0, product(M, both));
    setBlock(outputs, step * nz, n + step * nw, D11);
    x = product(transition, both);
    setBlock(x, 0, n + step * nw, entering);
  }
  setBlock(outputs, steps * nz, 0, blocks([C2, D21, zeros(ny, (steps - 1) * nw), D22]));
  return { ...exportRealization(fromSystemMatrix(blocks([x], [outputs]), n), dt), nmeas: ny, ncon: nu };
}

/**
 * The lower bound on `sampledDataGain` that fast sampling gives, with the discrete loop that it belongs to.
 *
 * One step is the usual analysis at the samples. It bounds the peak gain only, not the integral gain, and ignores
 * the rounding of the sampled plant (Sivashankar and Khargonekar, "Induced norms for sampled-data systems",
 * Proposition 3.2).
 *
 * @example
 * const A = [[-0.2, -4], [4, -0.2]];
 * const plant = { A, B: [[-1, 1], [1, 1]], C: [[1, 0], [1, 1]], D: [[1, 0], [0, 0]], dt: 0, nmeas: 1, ncon: 1 };
 * [1, 16].map((steps) => fastSampledGain(plant, { b: [0.5], dt: 2 }, steps).lower.toFixed(2)); // => ["2.46", "8.59"]
 */
export function fastSampledGain(plant: Plant, controller: System, steps: number): FastSampledGain {
  const loop = parseLoop(plant, controller);
  const system = closeLoop(fastSampledPlant(plant, loop.plant.h, steps), controller);
  requireStable(loop);
  return { lower: gainOf(parseSystem(system), requestFor({})).lower, system };
}
