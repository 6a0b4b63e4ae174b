// The energy-to-peak design: the worst phase of each controller joins the grid, until the bounds meet.
import { hasConverged } from "../../../analysis/bounds.js";
import type { Spatial } from "../../../analysis/sampled-data/energy.js";
import { evenPhases } from "../../../analysis/sampled-data/equivalent.js";
import { type SampledDataGain, sampledDataGain } from "../../../analysis/sampled-data/gain.js";
import { type HeldPlant, requireEnergyPlant } from "../../../analysis/sampled-data/loop.js";
import type { Realization } from "../../../engine/response.js";
import { PeakgainError, plural } from "../../../errors.js";
import { blocks, largest, transpose, zeros } from "../../../linalg/matrix.js";
import { staticGain } from "../../../linalg/realization.js";
import { exportRealization } from "../../../model/convert.js";
import { requireWithin } from "../../../model/limits.js";
import type { ExplicitStateSpace, Plant } from "../../../model/types.js";
import { GRACE, type Job } from "../../../solvers/job.js";
import { designOnPhases, type EnergyMethod } from "./on-phases.js";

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
  const timeLimit = Math.max(job.deadline - performance.now(), GRACE) / 1000;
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

export async function designEnergyToPeak(
  plant: Plant,
  held: HeldPlant,
  request: EnergyRequest,
  job: Job,
): Promise<FoundDesign> {
  const { spatial, tolerance, maxOrder = Infinity } = request;
  const { h, A, A2, D22 } = held;
  requireEnergyPlant(held);
  requireWithin(A2.rows, MAX_SIZE.kalman, "The number of the plant's states and controls");
  if (maxOrder < A.rows) {
    const message = `The energy-to-peak design has the plant's ${plural(A.rows, "state")}, but maxOrder is ${maxOrder}.`;
    throw new PeakgainError("unsupported", `${message} Reduce the plant first.`);
  }
  let best = judge(plant, staticGain(transpose(zeros(D22.rows, D22.cols))), h, request, job);
  let [lower, scale] = [0, 0];
  let phases = [...evenPhases(h, FIRST_PHASES), h];
  const converged = (): boolean =>
    best !== null && hasConverged(lower, best.gain.upper, { tolerance, absoluteTolerance: NEGLIGIBLE * scale });
  for (const method of ["kalman", "lmi"] as const) {
    for (let round = 0; round < MAX_ROUNDS && A2.rows <= MAX_SIZE[method] && !converged() && !job.expired; round++) {
      const design = await designOnPhases(
        held,
        phases,
        { spatial, method, tolerance: Math.max(1e-10, tolerance / 20) },
        job,
      ).catch((error) => {
        if (best && job.expired && error.code === "inconclusive") return null;
        throw error;
      });
      if (!design) break;
      [lower, scale] = [Math.max(lower, design.lower), design.scale];
      const found = design.controller && judge(plant, design.controller, h, request, job);
      if (found && found.gain.upper < (best?.gain.upper ?? Infinity)) best = found;
      if (best) job.report({ lower: Math.min(lower, best.gain.upper), upper: best.gain.upper });
      if (!found || found.gain.lower <= design.level * (1 + tolerance / 10) || phases.includes(found.gain.phase)) break;
      phases = withPhase(phases, found.gain.phase);
    }
  }
  const reason = job.expired
    ? "The time limit was reached."
    : "The semidefinite program is too ill-conditioned for this tolerance.";
  if (!best) throw new PeakgainError("inconclusive", `No stabilising controller was found. ${reason}`);
  return { ...best, lower: Math.min(lower, best.gain.upper), converged: converged(), reason };
}
