// Robust state feedback with one Lyapunov matrix (Rieber 2007, Theorem 3.5 and Corollary 3.6), in either kind of time.
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, blocks, diagonal, identity, type Matrix, product, transpose } from "../../linalg/matrix.js";
import { partition } from "../../model/plant.js";
import type { LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import {
  backedOff,
  type Goal,
  infimumOf,
  isHomogeneous,
  type Outcome,
  type Solver,
  withoutPerformance,
} from "./back-off.js";
import { type Frame, inFrame, nextFrame, type Point } from "./frame.js";
import {
  channelWeights,
  cornerMultiplier,
  cornersOf,
  dissipate,
  isAffineLft,
  normBound,
  piecesOf,
  vertices,
} from "./inequalities.js";
import { provedLevel } from "./level.js";

/** With `level` given, the smallest gain that meets it; otherwise the least level plus a `charge` on the gain. */
async function solveIn(
  plant: LftPlant,
  given: number | null,
  charge: number,
  job: Job,
): Promise<Point & { M: Matrix }> {
  const { system, parameters, nmeas, ncon, dt } = plant;
  const n = system.A.rows;
  const sdp = new SemidefiniteModel();
  const [Y, M] = [sdp.symmetric("Y", n), sdp.matrix("M", ncon, n)];
  const level = given === null ? sdp.scalar("level") : AffineMatrix.of(given);
  const multiplier = isAffineLft(plant) ? undefined : cornerMultiplier(sdp, parameters, cornersOf(parameters), true);
  for (const member of multiplier ? [system] : vertices(plant)) {
    const { A, B1, B2, C1, D11, D12 } = partition(member, nmeas, ncon);
    const pieces = piecesOf({ A, B: B1, C: C1, D: D11 }, Y, level, multiplier);
    dissipate(sdp, { ...pieces, discrete: dt > 0, NY: pieces.NY.plus(AffineMatrix.of(blocks([B2], [D12])).times(M)) });
  }
  // It bounds F Y F' and inv(Y).
  const bound = sdp.scalar("bound");
  sdp.atLeast(
    AffineMatrix.blocks([
      [bound.timesIdentity(ncon + n), AffineMatrix.blocks([[M], [identity(n)]])],
      ["*", Y],
    ]),
    0,
  );
  const size = bound.plus(Y.trace()).plus(multiplier ? normBound(sdp, multiplier) : 0);
  if (isHomogeneous(plant)) sdp.atLeast(Y, 1);
  if (given === null) sdp.atLeast(level, 0);
  const result = await (given === null
    ? sdp.minimize(level.plus(size, charge), { absoluteTolerance: 1e-9 }, job)
    : sdp.minimize(size, { tolerance: 0.3 }, job));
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
function underStateFeedback({ system, nmeas, ncon }: LftPlant, F: Matrix): Realization {
  const { A, B1, B2, C1, D11, D12 } = partition(system, nmeas, ncon);
  return { A: add(A, product(B2, F)), B: B1, C: add(C1, product(D12, F)), D: D11 };
}

/** The gain F, with the level that it is proved to keep to for every sequence of parameters within [-1, 1]. */
export async function robustGain(given: LftPlant, goal: Goal, job: Job): Promise<Outcome<{ F: Matrix }>> {
  const plant = goal.stabilityOnly ? withoutPerformance(given) : given;
  const { parameters, dt } = plant;
  const attempt = async (frame: Frame, level: number): Promise<{ F: Matrix; upper: number } | null> => {
    const point = await solveIn(inFrame(plant, frame), level / frame.level, 0, job);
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
  const solver: Solver = (framed, charge) => solveIn(framed, charge === null ? 1 : null, charge ?? 0, job);
  return backedOff(await infimumOf(plant, goal, solver, job.part(0.6)), goal, attempt, job);
}
