import { type Bounds, hasConverged, normTolerances } from "../../analysis/bounds.js";
import { NORM_CHECKS, type NormOptions, requestFor } from "../../analysis/peak-gain.js";
import type { Range } from "../../analysis/ranges/range.js";
import { sampledDataGain } from "../../analysis/sampled-data/gain.js";
import type { Sensor } from "../../engine/quantized.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { around, lowerEnd } from "../../linalg/interval.js";
import { block, type Matrix } from "../../linalg/matrix.js";
import { formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { exportPlant } from "../../model/plant.js";
import type { System } from "../../model/types.js";
import { parseOptions } from "../../options.js";
import { errorPlant } from "../../synthesis/quantized/plant.js";
import { type Excursion, type LoopRanges, loopRanges, peakOf, rangeOf } from "../../synthesis/quantized/ranges.js";
import { type SensorOptions, sensorChecks, sensorOf } from "../../synthesis/quantized/sensor.js";
import { parseQuantizedLoop, type QuantizedLoop } from "./loop.js";

/** The options of `quantizedPeak`. */
export interface QuantizedPeakOptions extends SensorOptions, NormOptions {}

/** The result of `quantizedPeak`. */
export interface QuantizedPeak extends Bounds {
  /** What each output keeps to. */
  outputs: Range[];
  /** What each control keeps to. */
  controls: Range[];
  /** For a continuous system: bounds on the peak at the sampling instants alone. */
  atSamples?: { lower: number; upper: number };
}

type Limits = Record<"tolerance" | "deadline", number>;

function rangesAtSamples({ G, K }: QuantizedLoop, sensor: Sensor, limits: Limits): LoopRanges {
  try {
    return loopRanges(G, K, sensor, limits);
  } catch (error) {
    const closed =
      error instanceof PeakgainError && error.code === "unstable" && lowerFractional(errorPlant(G, sensor.steps), K);
    if (!closed) throw error;
    const pole = formatPole(leastStableFirst(spectrum(closed.A), true)[0]);
    const message = `The loop is unstable: its pole at about ${pole} is not inside the unit circle.`;
    throw new PeakgainError("unstable", `${message} The controller is connected as u = K q(y), with no minus sign.`);
  }
}

/** A constant error settles to a constant output, so only the radius changes between the samples. */
function betweenSamples(
  system: Realization,
  { K, dt }: QuantizedLoop,
  { steps }: Sensor,
  atSamples: readonly Excursion[],
  { tolerance, deadline }: Limits,
): Excursion[] {
  const plant = errorPlant(system, steps);
  return atSamples.map(({ centre, radius }, i) => {
    const row = (X: Matrix): Matrix => block(X, i, 0, 1, X.cols);
    const single = exportPlant({ ...plant, C1: row(plant.C1), D11: row(plant.D11), D12: row(plant.D12) }, 0);
    const timeLimit = Math.max(1e-3, (deadline - performance.now()) / 1000 / (atSamples.length - i));
    const gain = sampledDataGain(single, exportRealization(K, dt), { tolerance: tolerance / 2, timeLimit });
    const lower = Math.min(gain.upper, Math.max(gain.lower, lowerEnd(radius)));
    return { centre, radius: { lower: around(lower, 0, 0, 0).lower, upper: around(gain.upper, 0, 0, 0).upper } };
  });
}

/**
 * The peak of y under a given controller that sees it through a quantizer, u = K q(y) (Heemels et al., sections 4 and 7).
 *
 * `upper` holds from rest, and from any other state once its transient has died out. `lower` is reached by the worst
 * sequence of errors within the quantizer's range, which the quantizer itself need not make. For a continuous system the
 * control is held for the controller's `dt`, and the bounds cover all times between the samples. They agree to
 * `tolerance`: by default 1e-9, or 1e-7 for a continuous system.
 *
 * @example
 * const system = { A: [[-1.8]], B: [[0.5]], C: [[3]], dt: 1 };
 * quantizedPeak(system, { b: [1.2] }, { step: 0.5 }).upper.toFixed(6); // => "0.450000"
 */
export function quantizedPeak(system: System, controller: System, options: QuantizedPeakOptions): QuantizedPeak {
  const loop = parseQuantizedLoop(system, controller);
  const settings = parseOptions(options, { ...sensorChecks(loop.G.D.rows), ...NORM_CHECKS });
  const sensor = sensorOf(settings);
  const { tolerance = loop.continuous ? 1e-7 : 1e-9 } = settings;
  const { deadline } = requestFor(settings);
  const sampled = rangesAtSamples(loop, sensor, { tolerance: tolerance / 4, deadline });
  const outputs = loop.continuous
    ? betweenSamples(loop.continuous, loop, sensor, sampled.outputs, { tolerance, deadline })
    : sampled.outputs;
  const { lower, upper } = peakOf(outputs);
  return {
    lower,
    upper,
    converged: hasConverged(lower, upper, normTolerances(tolerance, lower, sampled.scale)),
    rigorous: false,
    outputs: outputs.map(rangeOf),
    controls: sampled.controls.map(rangeOf),
    ...(loop.continuous ? { atSamples: peakOf(sampled.outputs) } : {}),
  };
}
