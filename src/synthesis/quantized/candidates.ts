// The designs that compete for a loop with a quantizer. Each is proved on the system as it was given.
import { hasConverged, type Tolerances } from "../../analysis/bounds.js";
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
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Partitioned } from "../../model/plant.js";
import { exportPlant } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { secondsLeft } from "../attempts.js";
import { synthesizeL1 } from "../l1/synthesize.js";
import { leastResponse } from "./interpolant.js";
import { integratesEveryOutput, type OneSidedOptimum, oneSidedOptimum } from "./one-sided.js";
import { errorPlant } from "./plant.js";
import { type LoopRanges, loopRanges, peakOf } from "./ranges.js";
import { MAX_SCALAR_ORDER, scalarLoop } from "./scalar-loop.js";
import { biasOf } from "./sensor.js";

export interface Task {
  readonly G: Realization;
  readonly dt: number;
  /** What comes between the designed controller and the system. */
  readonly delay: Realization;
  readonly sensor: Sensor;
  readonly settings: Tolerances & { readonly maxOrder?: number; readonly signal?: AbortSignal };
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

const ON_CIRCLE =
  "With a pole or zero on the unit circle, the optimum may be approached only by ever longer or slower controllers.";
const ONE_SIDED =
  "With several inputs or outputs, the optimum for errors of one sign is found only with an integrator behind every output, or with as many independent " +
  "controls as outputs and no pole or zero on or very near the unit circle. With the offset removed, the peak is no larger and has no such limit.";

/** A one-sample delay on each control that reaches y at once: the quantizer would otherwise sit in an algebraic loop. */
export function delayFor({ D }: Realization): Realization {
  const direct = range(D.cols).filter((j) => largest(block(D, 0, j, D.rows, 1)) > 0);
  const C = select(identity(D.cols), range(D.cols), direct);
  const B = transpose(C);
  return { A: zeros(C.cols, C.cols), B, C, D: add(identity(D.cols), product(C, B), -1) };
}

function proved({ G, sensor, settings, job }: Task, K: Realization): Omit<Candidate, "lower"> {
  const deadline = Math.max(job.deadline, performance.now() + PROOF_TIME);
  const ranges = loopRanges(G, K, sensor, { tolerance: Math.min(1e-9, settings.tolerance / 1000), deadline });
  return { K, ranges, upper: peakOf(ranges.outputs).upper };
}

/** The l1 design for `plant`. The peak of y is at least its gain plus `shift`, and at most `factor` times that. */
async function l1Candidate(task: Task, plant: Partitioned, shift: number, factor: number): Promise<Candidate> {
  const { tolerance, absoluteTolerance, maxOrder, signal } = task.settings;
  const { controller, lower, reason } = await synthesizeL1(exportPlant(plant, task.dt), {
    tolerance: 0.99 * tolerance,
    absoluteTolerance,
    signal,
    timeLimit: secondsLeft(task.job.deadline),
    maxOrder: maxOrder === undefined ? undefined : maxOrder - task.delay.A.rows,
    onProgress: (gain) => task.job.report({ lower: gain.lower + shift, upper: factor * (gain.upper + shift) }),
  });
  return { ...proved(task, inSeries(realize(parseSystem(controller)), task.delay)), lower: lower + shift, reason };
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
    const tried = await unlessInconclusive(() => proved(task, inSeries(K, delay)));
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

/** Poles and zeros on the circle slow the general design down, but in one loop they are only more conditions. */
async function withInterpolation(task: Task, general: Candidate): Promise<Candidate> {
  const { sensor, settings, job } = task;
  const loop = scalarLoop(task);
  if (loop.zeros.circle.length + loop.poles.circle.length === 0) return general;
  const found = await leastResponse(loop, { tolerance: settings.tolerance, oneSided: biasOf(sensor) !== 0 }, job);
  const K = found?.K && found.K.A.rows <= (settings.maxOrder ?? Infinity) ? found.K : null;
  const tried = K && (await unlessInconclusive(() => proved(task, K)));
  const best = tried && tried.upper < general.upper ? tried : general;
  const lower = ((found?.lower ?? 0) * sensor.steps[0]) / 2;
  return {
    ...best,
    lower: Math.max(general.lower, lower <= best.upper ? lower : 0),
    reason: settings.maxOrder === undefined ? ON_CIRCLE : undefined,
  };
}

/**
 * In the direction of a mode that does not decay, every stabilising controller passes the error on to y in full. This
 * is often the optimum itself when such modes are all on the unit circle.
 */
function unavoidablePeak(sensor: Sensor, integrating: boolean): number {
  const peak = integrating ? (1 + Math.abs(biasOf(sensor))) * Math.max(...sensor.steps) : Math.min(...sensor.steps);
  return (peak / 2) * (1 - 1e-10);
}

export async function bestCandidate(task: Task): Promise<Candidate> {
  const { G, delay, sensor, settings, job } = task;
  const radius = Math.max(0, ...spectrum(G.A, job.deadline + PROOF_TIME).map(modulus));
  if (radius < 1 - 1e-9) return { ...proved(task, staticGain(zeros(G.D.cols, G.D.rows))), lower: 0 };
  if ((settings.maxOrder ?? Infinity) < delay.A.rows) {
    throw invalid(`maxOrder must be at least ${delay.A.rows}: each control that reaches y at once takes a delay.`);
  }
  const plant = errorPlant(inSeries(delay, G), sensor.steps);
  const integrating = integratesEveryOutput(G, sensor.steps);
  const oneSided = integrating ? integratingCandidate : oneSidedCandidate;
  const isScalar = G.D.data.length === 1 && G.A.rows <= MAX_SCALAR_ORDER;
  const first = isScalar ? { ...task, job: job.part(0.75) } : task;
  let best = await (biasOf(sensor) === 0 ? l1Candidate(first, plant, 0, 1) : oneSided(first, plant));
  if (isScalar && !job.expired && !hasConverged(best.lower, best.upper, settings))
    best = await withInterpolation(task, best);
  const least = radius < 1 - 1e-13 ? 0 : unavoidablePeak(sensor, integrating);
  // A controller that beats a bound shows that a pole taken to be on the circle lies just inside it.
  return { ...best, lower: Math.max(0, ...[best.lower, least].filter((bound) => bound <= best.upper)) };
}
