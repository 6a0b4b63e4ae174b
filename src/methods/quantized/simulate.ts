import { quantizedLoop } from "../../engine/quantized.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import {
  add,
  block,
  blocks,
  build,
  largest,
  type Matrix,
  product,
  range,
  reshape,
  rowVector,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { inSeries } from "../../linalg/realization.js";
import { requireFinite } from "../../model/finite.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { parseVector } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { integer, parseOptions } from "../../options.js";
import { type SensorOptions, sensorChecks, sensorOf } from "../../synthesis/quantized/sensor.js";
import { held, parseQuantizedLoop, type QuantizedLoop } from "./loop.js";

/** The options of `simulateQuantized`. */
export interface QuantizedSimulationOptions extends SensorOptions {
  /** How many readings are taken, from sample 0. */
  samples: number;
  /** The state of `toStateSpace(system)` at time 0; zero by default. The controller starts from rest. */
  initialState?: number[];
  /** For a continuous system: at how many evenly spaced times of each period y is given; 1 by default. */
  substeps?: number;
}

/** The result of `simulateQuantized`. */
export interface QuantizedSimulation {
  /** The seconds at which `outputs` are given. */
  times: number[];
  /** y, as `[time][output]`. */
  outputs: number[][];
  /** q(y), with one row for each sample. */
  readings: number[][];
  /** u, with one row for each sample. */
  controls: number[][];
}

/** The map from the state and the control at a sample to y at each substep, one below the other. */
function readout({ G, continuous, dt }: QuantizedLoop, substeps: number): Matrix {
  const later = range(substeps - 1, 1).map((k) => {
    const { A, B } = held(continuous ?? G, (k * dt) / substeps);
    return [product(G.C, A), add(product(G.C, B), G.D)];
  });
  return blocks([G.C, G.D], ...later);
}

/**
 * The loop u = K q(y) with the real quantizer in it (Heemels et al., sections 3 and 7), stepped in double precision.
 * For a continuous system the control is held for the controller's `dt`, and y is exact between the samples too.
 *
 * @example
 * const system = { A: [[2]], B: [[1]], C: [[1]], dt: 1 };
 * simulateQuantized(system, { b: [-2] }, { step: 1, samples: 3, initialState: [0.375] }).outputs; // => [[0.375], [0.75], [-0.5]]
 */
export function simulateQuantized(
  system: System,
  controller: System,
  options: QuantizedSimulationOptions,
): QuantizedSimulation {
  const loop = parseQuantizedLoop(system, controller);
  const { G, K, dt } = loop;
  const [n, order, p] = [G.A.rows, K.A.rows, G.D.rows];
  const checks = { ...sensorChecks(p), samples: integer(1), initialState: parseVector, substeps: integer(1, 10_000) };
  const settings = parseOptions(options, checks);
  const { initialState = new Float64Array(n), substeps = 1 } = settings;
  const sensor = sensorOf(settings);
  const samples = integer(1)(settings.samples, "The option samples");
  if (initialState.length !== n) {
    throw invalid(
      `initialState has ${plural(initialState.length, "number")}, but the system has ${plural(n, "state")}.`,
    );
  }
  if (substeps > 1 && !loop.continuous)
    throw invalid("substeps is for a continuous system: a discrete one has nothing between its samples.");
  requireWithin(
    samples * (n + order + G.D.cols + p * (substeps + 1)),
    MAX_RESPONSE,
    "The number of values in the simulation",
  );
  const open = inSeries(K, G);
  if (largest(open.D) > 0) {
    const cause =
      "The reading reaches y at once, through controller.D and D, so the quantized loop may have no solution or several.";
    throw new PeakgainError("unsupported", `${cause} Delay the control by one sample.`);
  }
  const initial = blocks([zeros(1, order), rowVector(initialState)]);
  const history = requireFinite(quantizedLoop(open, initial, sensor, samples), "The response");
  const readings = block(history, 0, order + n, samples, p);
  const corrected = add(
    readings,
    build(samples, p, (_, i) => sensor.offset[i]),
  );
  const control = product(blocks([block(history, 0, 0, samples, order), corrected]), transpose(blocks([K.C, K.D])));
  const output = product(blocks([block(history, 0, order, samples, n), control]), transpose(readout(loop, substeps)));
  return {
    times: range(samples * substeps).map((k) => (k * dt) / substeps),
    outputs: toRows(reshape(requireFinite(output, "The response"), samples * substeps, p)),
    readings: toRows(readings),
    controls: toRows(requireFinite(control, "The response")),
  };
}
