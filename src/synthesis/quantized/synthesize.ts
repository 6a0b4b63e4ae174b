import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import type { Range } from "../../analysis/ranges/range.js";
import type { Sensor } from "../../engine/quantized.js";
import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import {
  add,
  block,
  blocks,
  build,
  identity,
  largest,
  product,
  range,
  select,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { inSeries, staticGain } from "../../linalg/realization.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import { exportRealization } from "../../model/convert.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Partitioned } from "../../model/plant.js";
import type { System } from "../../model/types.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { synthesizeL1 } from "../l1/synthesize.js";
import { integratesEveryOutput, type OneSidedOptimum, oneSidedOptimum } from "./one-sided.js";
import { errorPlant, joinedPlant, parseDiscreteMeasured } from "./plant.js";
import { type LoopRanges, loopRanges, peakOf, rangeOf } from "./ranges.js";
import { biasOf, type SensorOptions, sensorChecks, sensorOf } from "./sensor.js";

export interface QuantizedOptions extends SensorOptions, JobOptions {
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
  /** By default 1e-12 of the largest step. */
  absoluteTolerance?: number;
  /** The most states that the controller may have. */
  maxOrder?: number;
}

export interface QuantizedDesign extends Design, Bounds {
  /** To be connected as u = K (q(y) + offset). All zero unless `removeOffset` was given. */
  offset: number[];
  /** What each output and each control keeps to with this controller. */
  outputs: Range[];
  controls: Range[];
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

interface Task {
  readonly G: Realization;
  readonly dt: number;
  /** What comes between the designed controller and the system. */
  readonly delay: Realization;
  readonly sensor: Sensor;
  readonly settings: Omit<QuantizedOptions, keyof SensorOptions> & { tolerance: number; absoluteTolerance: number };
  readonly job: Job;
}

interface Candidate {
  readonly K: Realization;
  readonly ranges: LoopRanges;
  readonly upper: number;
  readonly lower: number;
  readonly reason?: string;
}

/** Milliseconds that the last proof may take, however late it starts. */
const PROOF_TIME = 2000;

const NO_BETTER = "No better controller was found within the order allowed and the accuracy of the arithmetic.";
const ONE_SIDED =
  "For errors of one sign the optimum is found only with an integrator behind every output, or with as many independent " +
  "controls as outputs and no pole or zero on or very near the unit circle. With the offset removed, the peak is no larger and has no such limit.";

/** A one-sample delay on each control that reaches y at once: the quantizer would otherwise sit in an algebraic loop. */
function delayFor({ D }: Realization): Realization {
  const direct = range(D.cols).filter((j) => largest(block(D, 0, j, D.rows, 1)) > 0);
  const C = select(identity(D.cols), range(D.cols), direct);
  const B = transpose(C);
  return { A: zeros(C.cols, C.cols), B, C, D: add(identity(D.cols), product(C, B), -1) };
}

function evaluated({ G, delay, sensor, settings, job }: Task, designed: Realization): Omit<Candidate, "lower"> {
  const K = largest(blocks([designed.C, designed.D])) === 0 ? staticGain(designed.D) : inSeries(designed, delay);
  const deadline = Math.max(job.deadline, performance.now() + PROOF_TIME);
  const ranges = loopRanges(G, K, sensor, { tolerance: Math.min(1e-9, settings.tolerance / 1000), deadline });
  return { K, ranges, upper: peakOf(ranges.outputs).upper };
}

/** The l1 design for `plant`. The peak of y is at least its gain plus `shift`, and at most `factor` times that. */
async function l1Candidate(task: Task, plant: Partitioned, shift: number, factor: number): Promise<Candidate> {
  const { tolerance, absoluteTolerance, maxOrder, signal } = task.settings;
  const { controller, lower, reason } = await synthesizeL1(joinedPlant(plant, task.dt), {
    tolerance: 0.99 * tolerance,
    absoluteTolerance,
    signal,
    timeLimit: Math.max(task.job.deadline - performance.now(), GRACE) / 1000,
    maxOrder: maxOrder === undefined ? undefined : maxOrder - task.delay.A.rows,
    onProgress: (gain) => task.job.report({ lower: gain.lower + shift, upper: factor * (gain.upper + shift) }),
  });
  return { ...evaluated(task, realize(parseSystem(controller))), lower: lower + shift, reason };
}

/** With integrators the mean error adds half its step to each output: a constant, or a disturbance that nothing measures. */
function integratingCandidate(task: Task, plant: Partitioned): Promise<Candidate> {
  const { steps } = task.sensor;
  if (steps.every((step) => step === steps[0])) return l1Candidate(task, plant, steps[0] / 2, 1);
  const { B1, D11, D21 } = plant;
  const widened = {
    ...plant,
    B1: blocks([B1, zeros(B1.rows, 1)]),
    D11: blocks([D11, build(steps.length, 1, (i) => steps[i] / 2)]),
    D21: blocks([D21, zeros(steps.length, 1)]),
  };
  return l1Candidate(task, widened, 0, 1);
}

/** Null if the step runs out of time, or its loop cannot be proved stable. */
async function unlessInconclusive<T>(step: () => T | Promise<T>): Promise<T | null> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof PeakgainError && ["inconclusive", "unstable"].includes(error.code)) return null;
    throw error;
  }
}

/** The first realization of the optimum that meets the tolerance, or else the best one within the order. */
async function realizedOptimum(task: Task, optimum: OneSidedOptimum): Promise<Candidate | null> {
  const { settings, job, delay } = task;
  let best: Candidate | null = null;
  for (const K of optimum.controllers) {
    if (K.A.rows + delay.A.rows > (settings.maxOrder ?? Infinity)) break;
    const tried = await unlessInconclusive(() => evaluated(task, K));
    if (tried && (!best || tried.upper < best.upper)) {
      best = { ...tried, lower: optimum.lowerBound(tried.ranges.closedLoop) };
      job.report({ lower: best.lower, upper: best.upper });
    }
    await job.breathe();
    if (job.expired || (best && hasConverged(best.lower, best.upper, settings))) break;
  }
  return best;
}

/** Where the exact design falls short, the one for errors of both signs competes. Its lower bound holds here too. */
async function oneSidedCandidate(task: Task, plant: Partitioned): Promise<Candidate> {
  const { settings, job } = task;
  const optimum = await unlessInconclusive(() => oneSidedOptimum(plant, settings.tolerance, job.part(0.4)));
  const exact = optimum && (await realizedOptimum(task, optimum));
  if (exact && (job.expired || hasConverged(exact.lower, exact.upper, settings))) return exact;
  const symmetric = await l1Candidate(task, plant, 0, 2);
  const best = exact && exact.upper < symmetric.upper ? exact : symmetric;
  const lower = Math.max(symmetric.lower, optimum?.lowerBound(best.ranges.closedLoop) ?? 0);
  return { ...best, lower, reason: optimum ? undefined : ONE_SIDED };
}

/**
 * In the direction of a mode that does not decay, every stabilising controller passes the error on to y in full. This
 * is often the optimum itself when such modes are all on the unit circle.
 */
function unavoidablePeak(sensor: Sensor, integrating: boolean): number {
  const peak = integrating ? (1 + Math.abs(biasOf(sensor))) * Math.max(...sensor.steps) : Math.min(...sensor.steps);
  return (peak / 2) * (1 - 1e-10);
}

async function bestCandidate(task: Task): Promise<Candidate> {
  const { G, delay, sensor, settings, job } = task;
  const radius = Math.max(0, ...spectrum(G.A, job.deadline + PROOF_TIME).map(modulus));
  if (radius < 1 - 1e-9) return { ...evaluated(task, staticGain(zeros(G.D.cols, G.D.rows))), lower: 0 };
  if ((settings.maxOrder ?? Infinity) < delay.A.rows) {
    throw invalid(`maxOrder must be at least ${delay.A.rows}: each control that reaches y at once takes a delay.`);
  }
  const plant = errorPlant(inSeries(delay, G), sensor.steps);
  const integrating = integratesEveryOutput(G, sensor.steps);
  const oneSided = integrating ? integratingCandidate : oneSidedCandidate;
  const best = await (biasOf(sensor) === 0 ? l1Candidate(task, plant, 0, 1) : oneSided(task, plant));
  const least = radius < 1 - 1e-13 ? 0 : unavoidablePeak(sensor, integrating);
  // A controller that beats a bound shows that a pole taken to be on the circle lies just inside it.
  return { ...best, lower: Math.max(0, ...[best.lower, least].filter((bound) => bound <= best.upper)) };
}

/**
 * The stabilising controller that keeps the peak of y smallest when it sees y only through a quantizer, u = K q(y).
 *
 * The quantizer's error is a bounded disturbance, so this is an l1 problem (Heemels et al., on the control of quantized
 * systems). `upper` bounds every output from rest, and from any other state once its transient has died out. `lower`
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
