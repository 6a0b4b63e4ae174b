// The controller with the least worst peak gain, for a plant whose first channels are closed by time-varying blocks.
import { PeakgainError } from "../../errors.js";
import { block, frobenius, blocks as joined, range, scaled, zeros } from "../../linalg/matrix.js";
import { markovParameters } from "../../linalg/sequence.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { scalePlant } from "../plant-scaling.js";
import { reduceOrder } from "../reduction/search.js";
import { branchAndBound, MAX_BRANCHED_BLOCKS } from "./branch.js";
import { weighted } from "./fixed-scale.js";
import { optional, ScaleSearch } from "./iteration.js";
import { RobustJudge, type RobustLoop } from "./judge.js";
import type { Scales } from "./small-gain.js";

export interface PeakSettings {
  readonly tolerance: number;
  /** Whether to search all scales for a lower bound, where there are few enough. */
  readonly global: boolean;
}

export interface PeakDesign extends RobustLoop {
  readonly lower: number;
  /** The plant's own scale, beside which a gain may be nothing. */
  readonly size: number;
}

/**
 * Where the infimum is not attained, the last digits take hundreds of states. A controller with more than HIGH_ORDER
 * states beyond the plant's may lose this share of its gain to shed them, unless that would reopen a closed gap.
 */
const orderPrice = (tolerance: number): number => Math.min(0.01, 50 * tolerance);
const HIGH_ORDER = 30;
/** Stands for the rounding in centring the plant and realizing the controller, on the plant's own scale. */
const ROUNDING = 1e-11;
/** The search over all scales seldom finds a better loop than the descent, so it gets this long or this share of the time. */
const BRANCHING = { milliseconds: 30_000, share: 0.1 };
/** Proving the gain of a loop costs the cube of its order. */
const VERY_HIGH_ORDER = 100;

/** The sizes of z0 and z1 over the first samples, which take the user's units out of the first step. */
function roughScales({ A, B1, B2, C1, D11, D12 }: Partitioned, blocks: number): Scales {
  const growth = Math.max(1, ...spectrum(A).map(modulus));
  const open = { A: scaled(A, 1 / growth), B: joined([B1, B2]), C: C1, D: joined([D11, D12]) };
  const samples = markovParameters(open, 2 * A.rows + 8, false);
  const size = (i: number, first: number, count: number): number =>
    frobenius(block(samples, 0, i * open.D.cols + first, samples.rows, count));
  const disturbed = (i: number): number => size(i, blocks, D11.cols - blocks);
  const largestOf = (sizes: (i: number) => number): number => Math.max(...range(D11.rows - blocks, blocks).map(sizes));
  const gain = largestOf(disturbed) || largestOf((i) => size(i, 0, open.D.cols)) || 1;
  // A signal that w1 does not reach without feedback gets the size at which it matters to z1.
  const signals = range(blocks).map((j) => disturbed(j) || gain / (largestOf((i) => size(i, j, 1)) || gain));
  return { signals, gain };
}

/** The plant from w0 to z0 alone. Its last block plays the part of w1 and z1: a gain below 1 means stability. */
function loopThroughBlocks(plant: Partitioned, blocks: number): Partitioned {
  const { A, B1, C1, D11, D12, D21 } = plant;
  return {
    ...plant,
    B1: block(B1, 0, 0, A.rows, blocks),
    C1: block(C1, 0, 0, blocks, A.rows),
    D11: block(D11, 0, 0, blocks, blocks),
    D12: block(D12, 0, 0, blocks, D12.cols),
    D21: block(D21, 0, 0, D21.rows, blocks),
  };
}

/**
 * Finds a loop that is stable for all blocks. Where the spectral radius stalls above 1, this is the same design with one
 * block fewer. Returns whether it is proved that there is no such loop.
 */
async function stabilize(search: ScaleSearch, global: boolean, job: Job): Promise<boolean> {
  await search.stabilize(job);
  const { signals, gain } = search.scales;
  const last = signals.length - 1;
  if (search.best || last < 0 || job.expired) return false;
  const start = { signals: signals.slice(0, last).map((x) => x / signals[last]), gain: 1 };
  const inner = new ScaleSearch(loopThroughBlocks(search.plant, last + 1), start, 1e-2);
  let isHopeless = await stabilize(inner, global, job);
  await optional(inner.descend(job, 0.9));
  if (inner.best && inner.gain >= 1 && last <= (global ? MAX_BRANCHED_BLOCKS : 1) && !job.expired) {
    isHopeless = (await branchAndBound(inner, job, () => {}, 1)) >= 1;
  }
  for (const size of inner.gain < 1 ? [1e1, 1e3, 1e5] : []) {
    const scales = [...inner.scales.signals, 1].map((x) => x * size * signals[last]);
    if (!search.best) await search.step({ signals: scales, gain: gain * size ** 2 }, job);
  }
  return isHopeless;
}

function noStableLoop({ radius }: ScaleSearch, isProved: boolean, job: Job): PeakgainError {
  const reached = `The best one found tolerates ${(100 / radius).toPrecision(3)}% of each range about its centre.`;
  return isProved
    ? new PeakgainError(
        "infeasible",
        `No linear controller passes the small-gain test, which lets each parameter be any operator of its size. ${reached}`,
      )
    : new PeakgainError(
        "inconclusive",
        `No controller was found${job.expired ? " within the time limit" : ""} that is stable for all the parameters. ${reached}`,
      );
}

/** Offers the judge controllers for the best loop, until one is as good as the loop itself. */
function realizeBest({ best, tolerance }: ScaleSearch, judge: RobustJudge): void {
  if (!best) return;
  for (const form of best.step.controllers(0.1 * tolerance)) {
    const isWithin = (share: number): boolean => (judge.best()?.gain ?? Infinity) <= best.scales.gain * (1 + share);
    if (form.A.rows > VERY_HIGH_ORDER && isWithin(orderPrice(tolerance))) return;
    judge.offer(form);
    if (isWithin(0.1 * tolerance)) return;
  }
}

/** Sheds states for as long as the gain stays below `goal`, on the plant weighted so that a norm of 1 ensures that. */
async function lowestOrder(
  search: ScaleSearch,
  judge: RobustJudge,
  first: RobustLoop,
  goal: number,
  job: Job,
): Promise<RobustLoop> {
  let room = goal / first.gain - 1;
  let scales: Scales | null = null;
  for (; room > 1e-12; room /= 2) {
    scales = search.scalesOf(first.norms, 1 + room);
    if (scales && scales.gain <= goal) break;
  }
  if (!scales || !(room > 1e-12) || job.expired) return first;
  judge.unit = goal;
  const task = { plant: weighted(search.plant, scales), budget: null, floor: 1 - room, goal: 1 };
  await reduceOrder(task, judge, Infinity, job);
  return judge.best(Infinity, 1) ?? first;
}

/** The first `blocks` inputs and outputs of the plant are w0 and z0, and each block has a gain of at most 1. */
export async function robustPeakDesign(
  plant: Partitioned,
  blocks: number,
  settings: PeakSettings,
  job: Job,
): Promise<PeakDesign> {
  const { tolerance } = settings;
  const start = roughScales(plant, blocks);
  const units = scalePlant(weighted(plant, start), spectrum(plant.A, job.deadline + GRACE));
  const inverse = { signals: start.signals.map((x) => 1 / x), gain: 1 / start.gain };
  const search = new ScaleSearch(
    { ...weighted(units, inverse), D22: zeros(plant.D22.rows, plant.D22.cols) },
    start,
    tolerance,
  );
  const judge = new RobustJudge(plant, units, blocks, job);
  const report = (lower: number): void => {
    const upper = judge.best()?.gain;
    if (upper !== undefined) job.report({ lower: Math.min(lower, upper), upper });
  };

  const local = job.part(0.5);
  const isHopeless = await stabilize(search, settings.global, local);
  if (!search.best) throw noStableLoop(search, isHopeless, local);
  await optional(search.descend(local));
  realizeBest(search, judge);
  report(0);
  const descended = search.best;
  const isGlobal = settings.global && blocks <= MAX_BRANCHED_BLOCKS && !job.expired;
  const share = BRANCHING.milliseconds / Math.abs(job.deadline - performance.now());
  const branching = job.part(Math.min(0.7, Math.max(BRANCHING.share, share)));
  const lower = isGlobal ? await branchAndBound(search, branching, report) : 0;
  if (search.best !== descended) realizeBest(search, judge);

  const first = judge.best();
  if (!first) {
    const cause = job.expired ? "within the time limit" : "because the closed loop is too ill-conditioned or too slow";
    throw new PeakgainError("inconclusive", `No controller could be verified ${cause}.`);
  }
  const within = lower * (1 + 0.99 * tolerance);
  const goal = first.gain < within ? within : first.gain * (1 + 0.5 * tolerance);
  let found = await lowestOrder(search, judge, first, goal, job.part(0.5));
  if (goal !== within && found.controller.A.rows > plant.A.rows + HIGH_ORDER) {
    found = await lowestOrder(search, judge, first, Math.max(goal, search.gain * (1 + orderPrice(tolerance))), job);
  }
  const { controller, norms, gain } = found;
  return { controller, norms, gain: gain + ROUNDING * start.gain, lower: Math.min(lower, gain), size: start.gain };
}
