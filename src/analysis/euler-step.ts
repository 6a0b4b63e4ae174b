// A set that is invariant for x+ = x + step (A x + B d) is invariant for dx/dt = A x + B d, by convexity.
import type { Realization } from "../engine/response.js";
import { invalid, PeakgainError } from "../errors.js";
import { add, identity, type Matrix, scaled } from "../linalg/matrix.js";
import { formatPole, leastStableFirst, spectrum } from "../linalg/spectrum.js";
import type { Job } from "../solvers/job.js";
import { outputGains } from "./contractive-set.js";

/** The share by which the Euler system may overstate a gain, where the step is ours to choose. */
export const EULER_COST = 0.01;
const MAX_HALVINGS = 14;

export function eulerSystem({ A, B, C, D }: Realization, step: number): Realization {
  return { A: add(identity(A.rows), A, step), B: scaled(B, step), C, D };
}

/** The Euler system is stable for the steps below this one. */
function longestStep(A: Matrix, what: string): number {
  const poles = leastStableFirst(spectrum(A), false);
  if (!(poles[0].re < 0)) {
    throw new PeakgainError(
      "unstable",
      `${what} is unstable: its pole at about ${formatPole(poles[0])} is not left of the imaginary axis.`,
    );
  }
  return Math.min(...poles.map(({ re, im }) => (-2 * re) / (re * re + im * im)));
}

export function requireStableStep(A: Matrix, step: number, what: string): number {
  const longest = longestStep(A, what);
  if (step < longest) return step;
  throw invalid(`eulerStep must be below ${longest}, or the Euler system is unstable, but it is ${step}.`);
}

/** The longest step, by halving, at which the Euler system's gain to each output is within its target. */
export function stepWithin(loop: Realization, targets: (gains: number[]) => number[], what: string, job: Job): number {
  let step = longestStep(loop.A, what) / 2;
  const limits = targets(outputGains(loop, 0, job).upper);
  const fits = (): boolean => outputGains(eulerSystem(loop, step), 1, job).upper.every((gain, i) => gain <= limits[i]);
  for (let halvings = 0; halvings < MAX_HALVINGS && !fits(); halvings++) step /= 2;
  return step;
}

export function requireNoStep(step: number | undefined): void {
  if (step !== undefined) throw invalid("eulerStep is for continuous time, but dt is not 0.");
}
