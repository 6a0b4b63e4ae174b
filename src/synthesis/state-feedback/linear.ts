// The best linear state feedback. It sizes the problem, bounds the search from above, and gives the implicit law.
import { hastened, outputGains } from "../../analysis/contractive-set.js";
import { PeakgainError } from "../../errors.js";
import { inUnits } from "../../geometry/polytope.js";
import { blocks, identity, scaled, zeros } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { parseStateSpace } from "../../model/parse-state-space.js";
import type { Job } from "../../solvers/job.js";
import { unlessAborted } from "../attempts.js";
import { synthesizeL1 } from "../l1/synthesize.js";
import { type Loop, loopOf, type StatePlant, signalsOf } from "./plant.js";

const TOLERANCE = 1e-4;
/** Seconds. A plant with a zero on the unit circle would use up any time, for ever less gain. */
const PATIENCE = 5;
/** The share of the box that a linear design leaves free, for the margins that a law adds. */
const BOX_MARGIN = 1e-3;

export interface LinearSettings {
  readonly contraction: number;
  readonly signal?: AbortSignal;
}

const halfOfTimeLeft = (job: Job): number => Math.max(1e-3, (job.deadline - performance.now()) / 2000);

async function loopAfter(
  seconds: number,
  plant: StatePlant,
  { contraction, signal }: LinearSettings,
  job: Job,
): Promise<Loop> {
  const { A, B1, B2, C, D11, D12 } = plant;
  const n = A.rows;
  const system = {
    A,
    B: blocks([B1, B2]),
    C: blocks([C], [identity(n)]),
    D: blocks([D11, D12], [zeros(n, B1.cols + B2.cols)]),
  };
  const measured = { ...exportRealization(hastened(system, contraction), 1), nmeas: n, ncon: B2.cols };
  const timeLimit = Math.min(seconds, halfOfTimeLeft(job));
  const { controller } = await synthesizeL1(measured, { tolerance: TOLERANCE, timeLimit, signal });
  const K = parseStateSpace({ ...controller }, "");
  return loopOf(plant, { ...K, A: scaled(K.A, contraction), B: scaled(K.B, contraction) });
}

/** The loop with the least peak gain among the linear ones that contract. No law can do without, so it may take longer. */
export async function optimalLoop(plant: StatePlant, settings: LinearSettings, job: Job): Promise<Loop> {
  for (let seconds = PATIENCE; ; seconds *= 4) {
    const end = performance.now() + 1000 * seconds;
    try {
      return await loopAfter(seconds, plant, settings, job);
    } catch (error) {
      const isLate = error instanceof PeakgainError && error.code === "inconclusive" && performance.now() >= end;
      if (!isLate || halfOfTimeLeft(job) <= seconds) throw error;
    }
  }
}

/** The peak of z in a loop, and the largest share of the box that a state uses. */
export function loopCosts(
  plant: StatePlant,
  loop: Loop,
  box: readonly number[],
  contraction: number,
  job: Job,
): { peak: number; used: number } {
  const gains = outputGains(hastened(signalsOf(plant, loop), contraction), 1, job).upper;
  return {
    peak: Math.max(...gains.slice(0, plant.C.rows)),
    used: Math.max(...gains.slice(plant.C.rows).map((gain, i) => gain / box[i])),
  };
}

/**
 * The best linear loop that stays in the box, or null if none was found. The states join the outputs with the weight
 * level / box, and the least level is sought at which they stay inside.
 */
export async function optimalLoopWithin(
  plant: StatePlant,
  box: readonly number[],
  peak: number,
  settings: LinearSettings,
  job: Job,
): Promise<Loop | null> {
  const { C, D11, D12 } = plant;
  const n = plant.A.rows;
  const states = inUnits(identity(n), box, null);
  let [low, high] = [peak, Infinity];
  let best: Loop | null = null;
  for (let round = 0; round < 24 && high > low * (1 + 2 * TOLERANCE) && !job.expired; round++) {
    const level = high < Infinity ? Math.sqrt(low * high) : low * 2 ** (2 ** round);
    const weighted = {
      ...plant,
      C: blocks([C], [scaled(states, level)]),
      D11: blocks([D11], [zeros(n, D11.cols)]),
      D12: blocks([D12], [zeros(n, D12.cols)]),
    };
    const loop = await loopAfter(PATIENCE, weighted, settings, job).catch(unlessAborted);
    const costs = loop && loopCosts(plant, loop, box, settings.contraction, job);
    // Where z has room to spare, the states are as small as they can be made, and more weight on them will not help.
    const isHopeless = round === 4 || (costs !== null && costs.peak < 0.9 * level * costs.used);
    if (costs && costs.used <= 1 - BOX_MARGIN) [best, high] = [loop, level];
    else if (!best && isHopeless) break;
    else low = level;
  }
  return best;
}
