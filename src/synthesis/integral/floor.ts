// What is known of a plant with integrators before any design: a lower bound, and the sizes of its signals.
import { PeakgainError } from "../../errors.js";
import { block, blocks, frobenius, identity, range, zeros } from "../../linalg/matrix.js";
import { inSeries, staticGain } from "../../linalg/realization.js";
import { spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { verify } from "../design.js";
import { type Certificate, lowerBound } from "../l1/certificate.js";
import { circleCertificates } from "../l1/circle.js";
import { matchingProblem } from "../l1/matching.js";
import { type ScaledPlant, scalePlant } from "../plant-scaling.js";
import { stabilizingGains } from "../stabilize.js";
import { type Youla, youlaController, youlaFactors } from "../youla.js";

export interface Floor {
  readonly certificate: Certificate | null;
  /** The size of what the controller has to cancel. */
  readonly size: number;
  /** How large each measurement typically gets. */
  readonly gains: number[];
}

async function factorsOf(plant: Partitioned, job: Job): Promise<{ units: ScaledPlant; youla: Youla }> {
  const poles = spectrum(plant.A, job.deadline + GRACE);
  const units = scalePlant(plant, poles);
  return { units, youla: await job.prepare(() => youlaFactors(units, stabilizingGains(units, poles))) };
}

/** The plant with its last `weights.length` states, each times its weight, as further outputs z. */
export function withSumsCharged(plant: Partitioned, weights: readonly number[]): Partitioned {
  const { A, C1, D11, D12 } = plant;
  const count = weights.length;
  const rows = block(identity(A.rows), A.rows - count, 0, count, A.rows);
  return {
    ...plant,
    C1: blocks([C1], [{ ...rows, data: rows.data.map((x, k) => x * weights[Math.floor(k / A.rows)]) }]),
    D11: blocks([D11], [zeros(count, D11.cols)]),
    D12: blocks([D12], [zeros(count, D12.cols)]),
  };
}

/** About the peak gain of each measurement under the central controller. */
function measurementGains(
  plant: Partitioned,
  { controls, measurements }: ScaledPlant,
  youla: Youla,
  job: Job,
): number[] {
  const K = youlaController(youla, staticGain(zeros(youla.Wu.cols, youla.Wy.rows)));
  const central = K && inSeries(inSeries(staticGain(measurements), K), staticGain(controls));
  const watched = { ...plant, C1: plant.C2, D11: plant.D21, D12: plant.D22 };
  const rows = central && verify(watched, central, 0.1, job.deadline + GRACE)?.gain.entries.upper;
  return range(plant.C2.rows).map((i) => rows?.[i].reduce((sum, gain) => sum + gain) || 1 / frobenius(measurements));
}

/** z does not see the integrators, so they are zeros at 1, and the bound is that for zeros on the unit circle. */
export async function floorOf(plain: Partitioned, plant: Partitioned, tolerance: number, job: Job): Promise<Floor> {
  const { units, youla } = await factorsOf(plant, job).catch(async (error: unknown) => {
    if (!(error instanceof PeakgainError) || error.code !== "not-stabilizable") throw error;
    await factorsOf(plain, job);
    throw new PeakgainError(
      "not-stabilizable",
      "Integral action is impossible: constant controls cannot set the integrated measurements to every value, because the plant has a zero at DC. " +
        "A velocity is such a measurement where its position is bounded. Integrate fewer or other measurements.",
    );
  });
  const problem = await job.prepare(() => matchingProblem(youla, 1e-9));
  let certificate: Certificate | null = null;
  let previous = 0;
  for await (const found of circleCertificates(problem, tolerance, job)) {
    if (lowerBound(found) > (certificate ? lowerBound(certificate) : 0)) certificate = found;
    if (!found.steady) continue;
    if (certificate === found && lowerBound(found) < previous * (1 + tolerance / 6)) break;
    previous = lowerBound(found);
  }
  return { certificate, size: units.size, gains: measurementGains(plant, units, youla, job) };
}
