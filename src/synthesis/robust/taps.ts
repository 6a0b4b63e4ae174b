// The taps of Q for one weighted plant. Many of these are solved in a row, so none is turned into a controller here.
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { type Matrix, scaled, zeros } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type Certificate, certify, lowerBound } from "../l1/certificate.js";
import { circleCertificates } from "../l1/circle.js";
import { estimateCost, type Matching, matchingProblem } from "../l1/matching.js";
import { solveRecursive } from "../l1/recursive.js";
import { rounds } from "../l1/rounds.js";
import { stabilizingGains } from "../stabilize.js";
import { type Youla, youlaFactors } from "../youla.js";

export interface Taps {
  readonly problem: Matching;
  readonly q: Matrix;
  /** The multipliers of the loop's samples. */
  readonly G: Matrix;
  readonly estimate: number;
  certify(): Promise<Certificate | null>;
}

/** Without inner factors the cost may fall like 1 / taps for ever. */
const MAX_TAPS = { inner: 8192, other: 1024 };
/** Factors that cannot be inner get their poles inside the first of these circles that all modes can be moved into. */
const RADII = [0.85, 0.95, 0.99, 0.999];
const FIRST_TAPS = 32;

function problemOf(youla: Youla, tolerance: number, job: Job): Promise<Matching> {
  return job.prepare(() => matchingProblem(youla, Math.max(1e-14, Math.min(1e-7, 1e-3 * tolerance))));
}

/** No control reaches z, or no measurement shows w: the signs of the one loop are its certificate. */
function fixedLoop(problem: Matching): Taps {
  const G = { ...problem.H, data: problem.H.data.map(Math.sign) };
  return { problem, q: zeros(1, 0), G, estimate: problem.unit, certify: async () => certify(problem, G) };
}

async function innerTaps(problem: Matching, tolerance: number, job: Job): Promise<Taps> {
  let best = { q: zeros(1, problem.T.D.cols), estimate: Infinity };
  let certificate: Certificate | null = null;
  let [lower, idle] = [0, 0];
  for await (const round of rounds(problem, tolerance, job)) {
    const gap = best.estimate - lower;
    if (round.certificate && lowerBound(round.certificate) > lower) {
      [certificate, lower] = [round.certificate, lowerBound(round.certificate)];
    }
    if (round.estimate < best.estimate) best = round;
    idle = best.estimate - lower < 0.9 * gap ? 0 : idle + 1;
    if (best.estimate - lower <= tolerance * Math.max(best.estimate, 1e-3) || idle > 3) break;
    if (round.q.rows >= MAX_TAPS.inner) break;
  }
  return { problem, ...best, G: certificate?.G ?? zeros(1, problem.H.cols), certify: async () => certificate };
}

/** Factors that are inner on a smaller circle, and so have their poles inside it. Null if a mode cannot be moved there. */
function withinRadius(youla: Youla, radius: number): Youla | null {
  const { plant } = youla;
  const [A, B1, B2] = [plant.A, plant.B1, plant.B2].map((X) => scaled(X, 1 / radius));
  const stretched = { ...plant, A, B1, B2 };
  const shrunk = (system: Realization): Realization => ({
    ...system,
    A: scaled(system.A, radius),
    B: scaled(system.B, radius),
  });
  try {
    const { H, U, V, L, ...gains } = youlaFactors(stretched, stabilizingGains(stretched));
    return { ...gains, plant, L: scaled(L, radius), H: shrunk(H), U: shrunk(U), V: shrunk(V), inner: false };
  } catch (error) {
    if (error instanceof PeakgainError) return null;
    throw error;
  }
}

/**
 * With a zero on the unit circle, the loop's sum is fixed, and a mild charge on the energy after the taps would let part
 * of it escape into a long tail. So the charge is high, and the taps grow until they stop paying.
 */
async function circleTaps(youla: Youla, tolerance: number, job: Job): Promise<Taps> {
  const strongest = async (): Promise<Certificate | null> => {
    let best: Certificate | null = null;
    for await (const found of circleCertificates(await problemOf(youla, tolerance, job), tolerance, job)) {
      if (!best || lowerBound(found) > lowerBound(best)) best = found;
    }
    return best;
  };
  const solve = async (problem: Matching, taps: number, tail: number): Promise<Taps> => {
    const solution = await solveRecursive(
      { ...problem, tail },
      taps,
      (0.1 * tolerance) / Math.max(1, problem.unit),
      job,
    );
    const { q, G } = solution ?? { q: zeros(1, problem.T.D.cols), G: zeros(1, problem.H.cols) };
    return { problem, q, G, estimate: estimateCost(problem, q), certify: strongest };
  };
  const damped = RADII.reduce<Youla | null>((found, radius) => found ?? withinRadius(youla, radius), null);
  const problem = await problemOf(damped ?? youla, tolerance, job);
  const charge = Math.min(1e9, (30 * Math.max(1, problem.unit)) / tolerance);
  let best = await solve(problem, FIRST_TAPS, charge);
  for (let taps = 2 * FIRST_TAPS; taps <= MAX_TAPS.other && !job.expired; taps *= 2) {
    const [last, longer] = [best, await solve(problem, taps, charge)];
    if (longer.estimate < last.estimate) best = longer;
    if (Math.abs(longer.estimate - last.estimate) <= 3 * tolerance * last.estimate) return best;
  }
  if (job.expired) return best;
  // The loop is too slow to end within the taps.
  const slow = await problemOf(youla, tolerance, job);
  const gentle = await solve(slow, MAX_TAPS.other / 4, slow.tail);
  return gentle.estimate < best.estimate ? gentle : best;
}

/** The best taps for these factors, or for others of the same plant. */
export async function optimalTaps(youla: Youla, tolerance: number, job: Job): Promise<Taps> {
  const isFixed = youla.U.D.cols * youla.V.D.rows === 0;
  if (!isFixed && !youla.inner) return circleTaps(youla, tolerance, job);
  const problem = await problemOf(youla, tolerance, job);
  return isFixed ? fixedLoop(problem) : innerTaps(problem, tolerance, job);
}
