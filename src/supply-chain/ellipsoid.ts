// The paper's design, in a form whose two inequalities are about the same policy.
import { present } from "../engine/call.js";
import { solve } from "../engine/linalg.js";
import { PeakgainError } from "../errors.js";
import { transpose } from "../linalg/matrix.js";
import { parsePlant } from "../model/plant.js";
import { fraction, parseOptions } from "../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../solvers/job.js";
import { AffineMatrix } from "../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../solvers/sdp/model.js";
import { type Swings, swingsOf } from "./bullwhip.js";
import { boxRadius, type Chain, type ParsedChain, parseChain, plantOf } from "./chain.js";
import { DEGENERATE } from "./ordering.js";
import { neverChanging, type Policy, parsePolicy } from "./policy.js";

/** The options of `ellipsoidOrdering`. */
export interface EllipsoidOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /** The ellipsoid shrinks by 1 - lambda in a period. By default the best is searched. */
  lambda?: number;
}

/** `order` and `inventory` are the policy's true swings. */
export interface EllipsoidOrdering extends Swings {
  /** The policy with the least bound. */
  policy: Policy;
  /** The ellipsoid's bound on the swing of the orders: `gamma` times the radius of the disturbance box. */
  upper: number;
  /** The bound on the swing of the orders, for disturbances of Euclidean length 1. */
  gamma: number;
  /** The ellipsoid shrinks by 1 - lambda in a period. */
  lambda: number;
  /** Whether the best policy at this lambda is never to change the order. */
  degenerate: boolean;
  /** Sentences on what makes the policy a poor one to follow. */
  warnings: string[];
}

/** A smaller lambda never does worse, so the search goes down these. */
const RATES = [0.5, 0.1, 0.01];

async function solveAt(chain: ParsedChain, lambda: number, job: Job): Promise<{ policy: Policy; gamma: number }> {
  const { A, B1, B2 } = parsePlant(plantOf(chain));
  const sdp = new SemidefiniteModel();
  const [Q, Y] = [sdp.symmetric("Q", A.rows), sdp.matrix("Y", 1, A.rows)];
  const [gw, mu, gamma] = ["gw", "mu", "gamma"].map((name) => sdp.scalar(name));
  const Fw = gw.times([[0, 1]]);
  const X = AffineMatrix.product(A, Q).plus(AffineMatrix.product(B2, Y));
  const W = AffineMatrix.product(B2, Fw).plus(B1);
  const invariance = AffineMatrix.blocks([
    [Q.times(1 - lambda), 0, "*"],
    [0, mu.timesIdentity(2), "*"],
    [X.times(-1), W.times(-1), Q],
  ]);
  const peak = AffineMatrix.blocks([
    [Q.times(lambda), 0, "*"],
    [0, gamma.minus(mu).timesIdentity(2), "*"],
    [Y, Fw, gamma],
  ]);
  for (const inequality of [invariance, peak]) sdp.atLeast(inequality, 0);
  const result = await sdp.minimize(gamma, {}, job);
  const Fx = solve(result.matrix(Q), transpose(result.matrix(Y)));
  if (!Fx) throw new PeakgainError("solver-failed", `The best ellipsoid at lambda = ${lambda} is flat.`);
  return { policy: { state: Array.from(Fx.data), forecast: result.scalar(gw) }, gamma: result.objective };
}

/**
 * Li and Dorfler's design: the policy without a memory that has the smallest ellipsoid bound on the swing of the
 * orders, by a semidefinite program. It ignores the inventory, so prefer `optimalOrdering`.
 *
 * For lambda up to beta (2 - beta), with beta the perish rate, the optimum is never to change the order. That policy is
 * then returned with `degenerate` set, where a solver would return noise.
 *
 * @example
 * const chain = { backlogRate: 0.1, perishRate: 0, demandDeviation: 1000, forecastError: 200 };
 * const { upper, order } = await ellipsoidOrdering(chain);
 * [upper.toFixed(0), order.upper.toFixed(0)]; // => ["1720", "1400"]
 */
export async function ellipsoidOrdering(chain: Chain, options?: EllipsoidOptions): Promise<EllipsoidOrdering> {
  const parsed = parseChain(chain);
  const given = parseOptions(options, { lambda: fraction, ...STOP_CHECKS });
  const job = new Job(given);
  const finished = (policy: Policy, gamma: number, lambda: number): EllipsoidOrdering => {
    const swings = swingsOf(parsed, parsePolicy(policy, parsed), false);
    const [upper, degenerate] = [boxRadius(parsed) * gamma, gamma === 0];
    if (swings.order.lower > upper) {
      throw new PeakgainError("solver-failed", `The policy for lambda = ${lambda} does not keep to its bound.`);
    }
    return { policy, upper, gamma, lambda, ...swings, degenerate, warnings: degenerate ? [DEGENERATE] : [] };
  };
  const drop = parsed.perishRate * (2 - parsed.perishRate);
  const idle = given.lambda ?? drop / 2;
  if (drop > 0 && idle <= drop) return finished(neverChanging(parsed), 0, idle);
  let best: EllipsoidOrdering | undefined;
  for (const lambda of given.lambda === undefined ? RATES : [given.lambda]) {
    const { policy, gamma } = await solveAt(parsed, lambda, job);
    if (!best || gamma < best.gamma) best = finished(policy, gamma, lambda);
    // Orders must follow both disturbances when they are constant, so gamma is at least the root of 2.
    if (gamma <= Math.SQRT2 * (1 + 1e-6) || job.expired) break;
  }
  return present(best ?? null);
}
