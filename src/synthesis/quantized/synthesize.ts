import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import type { Range } from "../../analysis/ranges/range.js";
import { exportRealization } from "../../model/convert.js";
import type { System } from "../../model/types.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { bestCandidate, delayFor } from "./candidates.js";
import { parseDiscreteMeasured } from "./plant.js";
import { rangeOf } from "./ranges.js";
import { type SensorOptions, sensorChecks, sensorOf } from "./sensor.js";

/** The options of `synthesizeQuantized`. */
export interface QuantizedOptions extends SensorOptions, JobOptions {
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
  /** By default 1e-12 of the largest step. */
  absoluteTolerance?: number;
  /** The most states that the controller may have. */
  maxOrder?: number;
}

/** The result of `synthesizeQuantized`. */
export interface QuantizedDesign extends Design, Bounds {
  /** To be connected as u = K (q(y) + offset). All zero unless `removeOffset` was given. */
  offset: number[];
  /** What each output keeps to with this controller. */
  outputs: Range[];
  /** What each control keeps to. */
  controls: Range[];
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

const NO_BETTER = "No better controller was found within the order allowed and the accuracy of the arithmetic.";

/**
 * The stabilising controller that keeps the peak of y smallest when it sees y only through a quantizer, u = K q(y).
 *
 * The quantizer's error is a bounded disturbance, so this is an l1 problem (Heemels et al., "Control of Quantized Linear
 * Systems"). `upper` bounds every output from rest, and from any other state once its transient has died out. `lower`
 * holds for every stabilising linear controller and the worst sequence of errors. They agree to `tolerance`, 1e-6 by
 * default. A control that reaches y without delay is applied one sample after the reading.
 *
 * @example
 * const system = { A: [[-1.8]], B: [[0.5]], C: [[3]], dt: 1 };
 * (await synthesizeQuantized(system, { step: 0.5 })).upper.toFixed(4); // => "0.4500"
 */
export async function synthesizeQuantized(system: System, options: QuantizedOptions): Promise<QuantizedDesign> {
  const { G, dt } = parseDiscreteMeasured(system);
  const given = parseOptions(options, {
    ...sensorChecks(G.D.rows),
    ...JOB_CHECKS,
    tolerance: fraction,
    absoluteTolerance: nonnegative,
    maxOrder: integer(0),
  });
  const sensor = sensorOf(given);
  const settings = { tolerance: 1e-6, absoluteTolerance: 1e-12 * Math.max(...sensor.steps), ...given };
  const task = { G, dt, delay: delayFor(G), sensor, settings, job: new Job(given) };
  const { K, ranges, lower, upper, reason } = await bestCandidate(task);
  const converged = hasConverged(lower, upper, settings);
  return {
    controller: exportRealization(K, dt),
    lower,
    upper,
    converged,
    rigorous: false,
    offset: sensor.offset.map((x) => x + 0),
    outputs: ranges.outputs.map(rangeOf),
    controls: ranges.controls.map(rangeOf),
    ...(converged ? {} : { reason: task.job.expired ? "The time limit was reached." : (reason ?? NO_BETTER) }),
  };
}
