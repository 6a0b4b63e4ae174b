import type { Range } from "../../analysis/ranges/range.js";
import { quantizeRows } from "../../engine/quantized.js";
import { reshape, rowVector, toRows } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import { isList, parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { exportPlant } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { parseOptions } from "../../options.js";
import { errorPlant, parseMeasured } from "../../synthesis/quantized/plant.js";
import { biasOf, type QuantizerOptions, sensorChecks, sensorOf } from "../../synthesis/quantized/sensor.js";

/**
 * What a quantizer reads for `signal[time][channel]`, or for a flat list with one channel, and the range of its error
 * y - q(y) on each channel (Heemels et al., section 4).
 *
 * @example
 * quantizeSignal([-0.25, 0.2, 0.3], { step: 0.5 }).readings; // => [-0.5, 0, 0.5]
 * quantizeSignal([0.2], { step: 0.5, quantizer: "ceil" }).errors; // => [{ min: -0.5, max: 0 }]
 */
export function quantizeSignal<Signal extends number[] | number[][]>(
  signal: Signal,
  options: QuantizerOptions,
): { readings: Signal extends number[] ? number[] : number[][]; errors: Range[] };
export function quantizeSignal(signal: unknown, options: QuantizerOptions): { readings: unknown; errors: Range[] } {
  const isFlat = isList(signal) && !isList(signal[0]);
  const values = isFlat
    ? reshape(rowVector(parseVector(signal, "signal")), signal.length, 1)
    : parseMatrix(signal, "signal");
  const { step, quantizer } = sensorChecks(values.cols);
  const sensor = sensorOf(parseOptions(options, { step, quantizer }));
  const readings = toRows(requireFinite(quantizeRows(values, sensor), "A reading"));
  const bias = biasOf(sensor);
  const errors = sensor.steps.map((size) => ({ min: ((bias - 1) * size) / 2, max: ((bias + 1) * size) / 2 }));
  return { readings: isFlat ? readings.flat() : readings, errors };
}

/**
 * The generalized plant from (w, u) to (y, y - e), where the quantizer's error e is w times half of each step (Heemels
 * et al., equation (5), which has `step: 2`). The peak gain of its closed loop is the peak of y. Add outputs to it to
 * charge for the control too.
 *
 * @example
 * quantizedPlant({ A: [[2]], B: [[1]], C: [[3]], dt: 1 }, { step: 0.5 }).D; // => [[0, 0], [-0.25, 0]]
 */
export function quantizedPlant(system: System, options: Pick<QuantizerOptions, "step">): ExplicitStateSpace & Plant {
  const { G, dt } = parseMeasured(system);
  const { steps } = sensorOf(parseOptions(options, { step: sensorChecks(G.D.rows).step }));
  return exportPlant(errorPlant(G, steps), dt);
}
