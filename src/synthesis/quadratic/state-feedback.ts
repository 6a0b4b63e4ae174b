// Robust state feedback with one Lyapunov matrix (Rieber 2007, Theorem 3.5 and Corollary 3.6), in either kind of time.
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, blocks, identity, type Matrix, product, transpose } from "../../linalg/matrix.js";
import { partition } from "../../model/plant.js";
import type { LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { backedOff, type Goal, type Outcome, withoutPerformance } from "./back-off.js";
import { diagonal, type Frame, firstFrame, inFrame, leastLevel, nextFrame, type Point } from "./frame.js";
import { channelWeights, cornerMultiplier, cornersOf, dissipate, isAffineLft, piecesOf, vertices } from "./inequalities.js";
import { provedLevel } from "./level.js";

/** Y stays within this factor of the frame's unit, so that a round cannot leave the next one without digits. */
const SPREAD = 1e4;

/** With `level` given, the smallest gain that meets it; otherwise the least level. */
async function solveIn(plant: LftPlant, given: number | null, bounded: boolean, job: Job): Promise<Point & { M: Matrix }> {
  const { system, parameters, nmeas, ncon, dt } = plant;
  const n = system.A.rows;
  const sdp = new SemidefiniteModel();
  const [Y, M] = [sdp.symmetric("Y", n), sdp.matrix("M", ncon, n)];
  const objective = sdp.scalar("objective");
  const level = given === null ? objective : AffineMatrix.of(given);
  const multiplier = isAffineLft(plant) ? undefined : cornerMultiplier(sdp, parameters, cornersOf(parameters), true);
  for (const member of multiplier ? [system] : vertices(plant)) {
    const { A, B1, B2, C1, D11, D12 } = partition(member, nmeas, ncon);
    const pieces = piecesOf({ A, B: B1, C: C1, D: D11 }, Y, level, multiplier);
    dissipate(sdp, { ...pieces, discrete: dt > 0, NY: pieces.NY.plus(AffineMatrix.of(blocks([B2], [D12])).times(M)) });
  }
  sdp.atLeast(Y, bounded ? 1 / SPREAD : 0);
  if (bounded) sdp.atMost(Y, SPREAD);
  if (given !== null) {
    const stacked = AffineMatrix.blocks([[M], [identity(n)]]);
    sdp.atLeast(AffineMatrix.blocks([[objective.timesIdentity(ncon + n), stacked], ["*", Y]]), 0);
  }
  const result = await sdp.minimize(objective, given === null ? { absoluteTolerance: 1e-9 } : { tolerance: 0.1 }, job);
  return {
    status: result.status,
    verified: result.verified,
    level: result.unverifiedMatrix(level).data[0],
    Y: result.unverifiedMatrix(Y),
    M: result.unverifiedMatrix(M),
    weights: multiplier && channelWeights(result.unverifiedMatrix(multiplier)),
  };
}

/** The plant under u = F x, from w to z. */
export function underStateFeedback({ system, nmeas, ncon }: LftPlant, F: Matrix): Realization {
  const { A, B1, B2, C1, D11, D12 } = partition(system, nmeas, ncon);
  return { A: add(A, product(B2, F)), B: B1, C: add(C1, product(D12, F)), D: D11 };
}

/** The gain F, with the level that it is proved to keep to for every sequence of parameters within [-1, 1]. */
export async function robustGain(given: LftPlant, goal: Goal, job: Job): Promise<Outcome<{ F: Matrix }>> {
  const plant = goal.stabilityOnly ? withoutPerformance(given) : given;
  const { parameters, dt } = plant;
  const attempt = async (frame: Frame, level: number): Promise<{ F: Matrix; upper: number } | null> => {
    const point = await solveIn(inFrame(plant, frame), level / frame.level, false, job);
    const gain = point.verified && solve(point.Y, transpose(point.M));
    const next = gain && nextFrame(frame, point);
    if (!gain || !next) return null;
    const F = product(diagonal(frame.controls), transpose(gain), frame.T);
    const loop = inFrame({ system: underStateFeedback(plant, F), parameters, dt, nmeas: 0, ncon: 0 }, next);
    const proved = isAffineLft(loop)
      ? await provedLevel(vertices(loop), dt > 0, null, job)
      : await provedLevel([loop.system], dt > 0, { parameters, corners: cornersOf(parameters) }, job);
    return proved === null ? null : { F, upper: proved * next.level };
  };
  const first = firstFrame(plant);
  const minimize = (frame: Frame, round: number): Promise<Point> =>
    solveIn(inFrame(plant, frame), goal.stabilityOnly ? 1 : null, round > 0 && !goal.stabilityOnly, job);
  return backedOff(await leastLevel(first, minimize, 0.01 * goal.tolerance, job.part(0.6)), goal, attempt, job);
}
