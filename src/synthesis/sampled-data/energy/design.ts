// The energy-to-peak design: the worst phase of each controller joins the grid, until the bounds meet.
import { hasConverged } from "../../../analysis/bounds.js";
import type { Spatial } from "../../../analysis/sampled-data/energy.js";
import { evenPhases } from "../../../analysis/sampled-data/equivalent.js";
import { type SampledDataGain, sampledDataGain } from "../../../analysis/sampled-data/gain.js";
import { type HeldPlant, requireEnergyPlant } from "../../../analysis/sampled-data/loop.js";
import type { Realization } from "../../../engine/response.js";
import { PeakgainError, plural } from "../../../errors.js";
import { blocks, largest, zeros } from "../../../linalg/matrix.js";
import { staticGain } from "../../../linalg/realization.js";
import { exportRealization } from "../../../model/convert.js";
import { requireWithin } from "../../../model/limits.js";
import type { ExplicitStateSpace, Plant } from "../../../model/types.js";
import type { Job } from "../../../solvers/job.js";
import { secondsLeft } from "../../attempts.js";
import { designOnPhases, type EnergyMethod, meanDesign } from "./on-phases.js";

export interface EnergyRequest {
  readonly spatial: Spatial;
  readonly tolerance: number;
  readonly maxOrder?: number;
}

export interface Judged {
  readonly controller: ExplicitStateSpace;
  readonly gain: SampledDataGain;
}

export interface FoundDesign extends Judged {
  readonly lower: number;
  readonly converged: boolean;
  readonly reason: string;
}

/** The most states and controls for which each method stays within the solver's variables. */
export const MAX_SIZE: Record<EnergyMethod, number> = { kalman: 99, lmi: 27 };
const FIRST_PHASES = 16;
/** Fictitious noise gives a stable filter where w misses a mode on the axis. The less there is, the slower that filter. */
const NOISES = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
const MAX_ROUNDS = 50;
/** A gain below this share of the plant's own scale counts as zero. */
const NEGLIGIBLE = 1e-7;

/** The true gain under a controller. Null unless the loop is shown to be stable. */
export function judge(
  plant: Plant,
  K: Realization,
  h: number,
  { spatial, tolerance }: EnergyRequest,
  job: Job,
): Judged | null {
  if (!(largest(blocks([K.A, K.B], [K.C, K.D])) < Infinity)) return null;
  const controller = exportRealization(K, h);
  const timeLimit = secondsLeft(job.deadline);
  try {
    const options = { norm: "energy-to-peak", spatial, tolerance: Math.min(1e-7, tolerance / 100), timeLimit } as const;
    return { controller, gain: sampledDataGain(plant, controller, options) };
  } catch (error) {
    if (error instanceof PeakgainError && error.code !== "unsupported") return null;
    throw error;
  }
}

/** The phase, with one a quarter of the way to each neighbour, as the peak moves with the controller. */
function withPhase(phases: readonly number[], t: number): number[] {
  const before = phases.filter((other) => other < t).at(-1) ?? t;
  const after = phases.find((other) => other > t) ?? t;
  return [...new Set([...phases, t, t + (before - t) / 4, t + (after - t) / 4])].sort((a, b) => a - b);
}

/** The best bounds so far, and the controller of the upper one. */
class Search {
  best: Judged | null = null;
  lower = 0;
  scale = 0;

  constructor(
    readonly plant: Plant,
    readonly held: HeldPlant,
    readonly request: EnergyRequest,
    readonly job: Job,
  ) {}

  get converged(): boolean {
    const tolerances = { tolerance: this.request.tolerance, absoluteTolerance: NEGLIGIBLE * this.scale };
    return this.best !== null && hasConverged(this.lower, this.best.gain.upper, tolerances);
  }

  offer(K: Realization | null): Judged | null {
    const found = K && judge(this.plant, K, this.held.h, this.request, this.job);
    if (found && found.gain.upper < (this.best?.gain.upper ?? Infinity)) this.best = found;
    if (this.best) this.job.report({ lower: Math.min(this.lower, this.best.gain.upper), upper: this.best.gain.upper });
    return found;
  }

  /** Adds phases for as long as it is they that keep the bounds apart. Returns the last grid. */
  async refine(method: EnergyMethod, start: number[], noise = 0): Promise<number[]> {
    const { held, job } = this;
    const { spatial, tolerance } = this.request;
    const request = { spatial, method, noise, tolerance: Math.max(1e-10, tolerance / 20) };
    let phases = start;
    for (let round = 0; round < MAX_ROUNDS && !this.converged && !job.expired; round++) {
      const design = await designOnPhases(held, phases, request, job).catch((error) => {
        if (job.expired && error.code === "inconclusive") return null;
        throw error;
      });
      if (!design) break;
      [this.lower, this.scale] = [Math.max(this.lower, (await job.attempt(design.lower)) ?? 0), design.scale];
      const gain = this.offer(design.controller)?.gain;
      if (!gain || gain.lower <= design.level * (1 + tolerance / 10) || phases.includes(gain.phase)) break;
      phases = withPhase(phases, gain.phase);
    }
    return phases;
  }
}

export async function designEnergyToPeak(
  plant: Plant,
  held: HeldPlant,
  request: EnergyRequest,
  job: Job,
): Promise<FoundDesign> {
  const { maxOrder = Infinity } = request;
  const { h, A, A2, D22 } = held;
  requireEnergyPlant(held);
  requireWithin(A2.rows, MAX_SIZE.kalman, "The number of the plant's states and controls");
  if (maxOrder < A.rows) {
    const message = `The energy-to-peak design has the plant's ${plural(A.rows, "state")}, but maxOrder is ${maxOrder}.`;
    throw new PeakgainError("unsupported", `${message} Reduce the plant first.`);
  }
  const search = new Search(plant, held, request, job);
  const even = [...evenPhases(h, FIRST_PHASES), h];
  // These two are at hand if the time runs out.
  search.offer(staticGain(zeros(D22.cols, D22.rows)));
  if (!search.converged) search.offer(await job.prepare(() => meanDesign(held, even)));
  let phases = await search.refine("kalman", even);
  if (A2.rows <= MAX_SIZE.lmi) await search.refine("lmi", phases);
  for (const noise of NOISES) phases = await search.refine("kalman", phases, noise);
  const { best, lower, converged } = search;
  const reason = job.expired
    ? "The time limit was reached."
    : "The plant is too ill-conditioned for this tolerance, or has a mode on the imaginary axis that w does not reach.";
  if (!best) throw new PeakgainError("inconclusive", `No stabilising controller was found. ${reason}`);
  return { ...best, lower: Math.min(lower, best.gain.upper), converged, reason };
}
