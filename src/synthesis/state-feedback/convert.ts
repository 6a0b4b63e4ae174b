// A dynamic linear controller made into a memoryless one (Blanchini and Sznaier, Theorem 1).
import { type ContractiveRows, contractiveRows, normalized } from "../../analysis/contractive-set.js";
import type { HullFailure } from "../../engine/geometry.js";
import { project } from "../../geometry/hull.js";
import { blocks } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import type { CertifiedLaw } from "./certificate.js";
import { capacityFor, explicitLaw, type Mesh } from "./explicit-law.js";
import { performanceOf, plantStates, signalsOf } from "./plant.js";
import { affordableMargin, allowance, type Problem } from "./problem.js";
import type { Shortlist } from "./shortlist.js";

/** What the set of the closed loop is held to, in the problem's units. */
export interface Targets {
  readonly peak: number;
  readonly box: readonly number[];
  readonly contraction: number;
}

/** The largest contractive set of the loop. The box may be left out, with no half-widths. */
export function loopSet(
  { plant, loop }: Problem,
  { peak, box, contraction }: Targets,
  job: Job,
): Promise<ContractiveRows> {
  const signals = box.length > 0 ? signalsOf(plant, loop) : performanceOf(plant, loop);
  return contractiveRows(signals, [...new Array<number>(plant.C.rows).fill(peak), ...box], contraction, job);
}

/** The law on the projection of a loop's set on the plant's states. A vertex gets the control of a preimage. */
export async function projectedLaw(
  set: ContractiveRows,
  problem: Problem,
  mesh: Mesh,
  job: Job,
): Promise<CertifiedLaw | HullFailure> {
  const { plant, loop } = problem;
  const map = blocks([plantStates(plant, loop)], [loop.U]);
  const settings = { tolerance: mesh.tolerance, capacity: 2 * capacityFor(mesh.maxFacets) };
  const pairs = await job.prepare(() => project(normalized(set), map, plant.A.rows, settings));
  return typeof pairs === "string" ? pairs : explicitLaw(pairs, problem, mesh, job);
}

/** Offers the converted law that is within the tolerance of the loop's gain. Returns why there is none, if so. */
export async function offerConversion(
  problem: Problem,
  tolerance: number,
  maxFacets: number,
  shortlist: Shortlist,
  job: Job,
): Promise<HullFailure | undefined> {
  const { box, contraction, linearPeak } = problem;
  const margin = affordableMargin(problem, tolerance, job);
  const targets = {
    peak: linearPeak + 0.6 * allowance(problem, tolerance, linearPeak),
    box: box.map((width) => width * (1 - margin / 16)),
    contraction: contraction * (1 - margin),
  };
  const law = await projectedLaw(
    await loopSet(problem, targets, job),
    problem,
    { tolerance: margin / 3, maxFacets },
    job,
  );
  if (typeof law === "string") return law;
  return shortlist.offer(law) ? undefined : "broken";
}
