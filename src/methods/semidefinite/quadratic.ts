import { centredOrThrow } from "../../analysis/robust/verdicts.js";
import { cornerSystems, cornersSuffice, possibleRates, unitCorners } from "../../analysis/robust-star/frozen.js";
import { change, lftSignals } from "../../analysis/robust-star/inequalities.js";
import { fullBlockMultiplier } from "../../analysis/robust-star/multiplier.js";
import { symmetricSpectrum } from "../../engine/sdp.js";
import { describe, invalid } from "../../errors.js";
import { add, block, blocks, largest, type Matrix, range, transpose } from "../../linalg/matrix.js";
import { onSignals } from "../../model/lft.js";
import { parseFields } from "../../model/parse.js";
import type { System, Uncertain } from "../../model/types.js";
import { channelSize, type Lft, lftBlocks, parseUncertain, perChannel } from "../../model/uncertain.js";
import { type Check, oneOf, parseOptions } from "../../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import { AffineMatrix, parseOperand } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";

/** The options of `quadraticTest`. */
export interface QuadraticTestOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /**
   * "stability", the default, asks for no more than that, and "gain" for the smallest bound on the energy gain. A matrix
   * [Q S; S' R] asks that its form in (w, z) have a negative sum over time. R must be positive semidefinite.
   */
  objective?: "stability" | "gain" | number[][];
  /** "full" uses a full-block multiplier even where the corners are enough. */
  multipliers?: "auto" | "full";
}

/** The result of `quadraticTest`. */
export interface QuadraticTest {
  /** False means only that no such Lyapunov function was found. */
  certified: boolean;
  /** x'Xx is the Lyapunov function, in the states of `toLft` or `toStateSpace`. */
  X?: number[][];
  /** For "gain". */
  upper?: number;
}

function objectiveCheck(lft: Lft): Check<"stability" | "gain" | Matrix> {
  const { rows: p, cols: q } = lftBlocks(lft).D11;
  return (value, name) => {
    if (value === "stability" || value === "gain") return value;
    if (!Array.isArray(value))
      throw invalid(`${name} must be "stability", "gain" or a matrix, but it is ${describe(value)}.`);
    const P = parseOperand(value, name).constant;
    if (P.rows !== p + q || P.cols !== p + q || largest(add(P, transpose(P), -1)) > 1e-12 * largest(P)) {
      throw invalid(`${name} must be a symmetric matrix of size ${p + q}, the number of inputs and outputs.`);
    }
    const R = block(P, q, q, p, p);
    if (symmetricSpectrum(R).values.data.every((value) => value >= -1e-14 * largest(R))) return P;
    throw invalid(`The part of ${name} that weighs the outputs must be positive semidefinite.`);
  };
}

/**
 * Looks for one quadratic Lyapunov function that proves a system stable, and proves its performance, however fast its
 * parameters vary (Rieber 2007, theorems B.15 to B.19). The system is discrete or continuous, with or without parameters.
 *
 * It is one semidefinite program. Throws `unstable` if the system is so at the centre or a corner of its ranges.
 *
 * @example
 * const lag = { A: [[-1]], B: [[1]], C: [[1]], dt: 0, parameters: [{ min: -1, max: 0.5, A: [[1]] }] };
 * (await quadraticTest(lag, { objective: "gain" })).upper.toFixed(4); // => "2.0000"
 */
export async function quadraticTest(
  system: System | Uncertain<System>,
  options?: QuadraticTestOptions,
): Promise<QuadraticTest> {
  const fields = parseFields(system);
  const lft = parseUncertain({ ...fields, parameters: fields.parameters ?? [] });
  const {
    objective = "stability",
    multipliers,
    ...limits
  } = parseOptions(options, {
    objective: objectiveCheck(lft),
    multipliers: oneOf("auto", "full"),
    ...STOP_CHECKS,
  });
  const corners = cornerSystems(lft);
  possibleRates(lft, corners);
  const { rows: p, cols: q } = corners[0].D;
  const sdp = new SemidefiniteModel();
  const X = sdp.symmetric("X", lft.system.A.rows);
  const level = objective === "gain" ? sdp.scalar("the level") : AffineMatrix.of(0);
  const index =
    typeof objective === "object"
      ? AffineMatrix.of(objective)
      : AffineMatrix.blockDiagonal(level.timesIdentity(q).times(-1), AffineMatrix.of(1).timesIdentity(p));
  sdp.atLeast(X, 0);
  const exact = multipliers !== "full" && cornersSuffice(lft);
  const vertices = exact ? [[]] : unitCorners(lft).map((corner) => perChannel(lft.parameters, corner));
  for (const part of exact ? corners.map((own) => ({ ...lft, system: own, parameters: [] })) : [centredOrThrow(lft)]) {
    const m = channelSize(part.parameters);
    const used = objective === "stability" ? { ...part, system: onSignals(part.system, range(m), range(m)) } : part;
    const { x, w0, w1, next, z0, z1 } = lftSignals(used);
    const storage = change(X, x, next, lft.dt > 0 ? 1 : 0, lft.dt > 0);
    const form = storage.plus(fullBlockMultiplier(sdp, vertices).congruence(blocks([w0], [z0])));
    sdp.atMost(form.plus(objective === "stability" ? 0 : index.congruence(blocks([w1], [z1]))), 0);
  }
  const result = await sdp.minimize(level, {}, new Job(limits));
  if (!result.verified && result.status !== "stopped") return { certified: false };
  const gain = objective === "gain" && { upper: Math.sqrt(result.objective) * (1 + Number.EPSILON) };
  return { certified: true, X: result.value(X), ...gain };
}
