// The hidden dynamics of a controller that rebuilds w0. The copy's error obeys the copy's own equations with y = u = 0.
// It stays zero from rest, so no gain from w1 shows it, but it is a mode of the loop and has to decay for every sequence
// of parameters.
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import {
  add,
  block,
  blockDiagonal,
  blocks,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { rowSpaces } from "../../linalg/null-space.js";
import { dual } from "../../linalg/realization.js";
import { onSignals } from "../../model/lft.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { provedNorms } from "../design.js";
import { robustGain } from "../quadratic/state-feedback.js";
import { lumped, smallGain } from "../robust/small-gain.js";
import { type Copy, observablePart } from "./copy.js";
import { isWellPosed } from "./well-posed.js";

/**
 * - `direct`: z0 follows from the signals of the moment, so there is no copy.
 * - `observer`: the part of y that w1 does not reach corrects the copy.
 * - `none`: the copy runs in open loop, and is stable as it is.
 */
export type ScheduledRepair = "direct" | "observer" | "none";

/** From (w0, y, u) to z0, with hidden dynamics that are proved stable. */
export interface Estimator {
  readonly system: Realization;
  readonly repair: ScheduledRepair;
}

/** The observer need not be optimal, and a loose one has small gains. */
const OBSERVER_SLACK = 1;

function onEstimate(system: Realization, r: number): Realization {
  return onSignals(system, range(r), range(system.D.cols));
}

/** The copy with the residual added to z0 so that z0 depends as little as it can on the copy's state. */
function leaningOnResidual({ system, sizes }: Copy, r: number): Copy {
  const { A, B, C, D } = system;
  const clean = C.rows - r;
  const { pseudoInverse } = rowSpaces(block(C, r, 0, clean, A.rows), 1e-6 * (sizes[r] ?? 0));
  const gain = scaled(product(block(C, 0, 0, r, A.rows), pseudoInverse), -1);
  const mix = blocks([identity(r), gain], [zeros(clean, r), identity(clean)]);
  return { system: { A, B, C: product(mix, C), D: product(mix, D) }, sizes };
}

/** The gain on the residual, by the dual of robust state feedback. With no residual, this only tests stability. */
async function observerGain(copy: Realization, { parameters, dt }: LftPlant, job: Job): Promise<Matrix | null> {
  const [n, r] = [copy.A.rows, channelSize(parameters)];
  const clean = copy.D.rows - r;
  const { A, B, C, D } = dual(onSignals(copy, range(r + clean), range(r)));
  // Noise on each state and each residual keeps the gain moderate.
  const rate = dt > 0 ? 1 : largest(A) || 1;
  const system = {
    A,
    B: blocks([block(B, 0, 0, n, r), scaled(identity(n), rate), block(B, 0, r, n, clean)]),
    C: blocks([C], [identity(n)], [zeros(clean, n)]),
    D: blocks(
      [block(D, 0, 0, r, r), zeros(r, n), block(D, 0, r, r, clean)],
      [zeros(n + clean, r), blockDiagonal(zeros(n, n), identity(clean))],
    ),
  };
  const outcome = await robustGain(
    { system, parameters, dt, nmeas: 0, ncon: clean },
    { tolerance: OBSERVER_SLACK },
    job,
  );
  return outcome instanceof PeakgainError ? null : transpose(outcome.F);
}

function passesSmallGain(copy: Realization, { parameters, dt }: LftPlant, job: Job): boolean {
  const r = channelSize(parameters);
  const norms = dt > 0 && r > 0 && provedNorms(onSignals(copy, range(r), range(r)), job.deadline + GRACE);
  return norms ? smallGain(lumped([...norms, range(r).fill(0)], r)) !== null : false;
}

/** The first of the repairs whose hidden dynamics can be proved stable. Null if none can. */
export async function stableEstimator(copy: Copy, plant: LftPlant, job: Job): Promise<Estimator | null> {
  const r = channelSize(plant.parameters);
  const leaning = leaningOnResidual(copy, r);
  const openLoop = ({ system, sizes }: Copy): Realization =>
    observablePart({ system: onEstimate(system, r), sizes: sizes.slice(0, r) });
  const direct = openLoop(leaning);
  if (direct.A.rows === 0 && isWellPosed(block(direct.D, 0, 0, r, r))) return { system: direct, repair: "direct" };

  for (const system of copy.system.D.rows > r ? [leaning, copy].map(observablePart) : []) {
    const L = system.A.rows > 0 && (await observerGain(system, plant, job));
    if (!L) continue;
    const { A, B, C, D } = system;
    const corrected = (X: Matrix, residual: Matrix): Matrix =>
      add(X, product(L, block(residual, r, 0, L.cols, X.cols)));
    return { system: onEstimate({ A: corrected(A, C), B: corrected(B, D), C, D }, r), repair: "observer" };
  }
  const system = openLoop(copy);
  const isStable =
    passesSmallGain(system, plant, job) || (system.A.rows > 0 && (await observerGain(system, plant, job)));
  return isStable ? { system, repair: "none" } : null;
}
