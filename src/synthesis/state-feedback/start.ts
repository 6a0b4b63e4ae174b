// From the user's plant to a discrete problem with a linear loop to start from.
import { requireDecay } from "../../analysis/contractive-set.js";
import { EULER_COST, eulerSystem, requireNoStep, requireStableStep, stepWithin } from "../../analysis/euler-step.js";
import { balancingScales } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { absoluteRowSums, inUnits } from "../../geometry/polytope.js";
import { add, frobenius, product, transpose } from "../../linalg/matrix.js";
import { type Complex, excess, formatPole, modulus, spectrum } from "../../linalg/spectrum.js";
import type { Job } from "../../solvers/job.js";
import { requireRoomInBox } from "./controlled-set.js";
import { loopCosts, optimalLoop, optimalLoopWithin } from "./linear.js";
import { eulerPlant, type Loop, loopOf, performanceOf, type StatePlant, type TimedPlant } from "./plant.js";
import { type Problem, scaledProblem } from "./problem.js";

export interface StartSettings {
  readonly stateBox?: readonly number[];
  readonly contraction?: number;
  readonly eulerStep?: number;
  readonly signal?: AbortSignal;
}

/** The default Euler step, as a share of the time constant of the plant's fastest mode. */
const STEP_SHARE = 0.1;
const SHORTER_STEPS = 6;
const LOOP = "The loop under the given controller";

function timingOf(dt: number, eulerStep: number | undefined): Problem["timing"] {
  return eulerStep === undefined ? { dt } : { dt, eulerStep };
}

/** The problem of converting a given controller. */
export function fromController(plant: TimedPlant, K: Realization, settings: StartSettings, job: Job): Problem {
  let { eulerStep } = settings;
  let [original, loop]: [StatePlant, Loop] = [plant, loopOf(plant, K)];
  if (plant.dt > 0) requireNoStep(eulerStep);
  else {
    const targets = (gains: number[]): number[] => gains.map(() => (1 + EULER_COST) * Math.max(...gains));
    eulerStep =
      eulerStep === undefined
        ? stepWithin(performanceOf(plant, loop), targets, LOOP, job)
        : requireStableStep(loop.A, eulerStep, LOOP);
    original = eulerPlant(plant, eulerStep);
    loop = loopOf(original, eulerSystem(K, eulerStep));
  }
  requireDecay(loop.A, settings.contraction ?? 1, eulerStep ? "The Euler system of the loop" : LOOP);
  const { stateBox, contraction = 1 } = settings;
  const used = stateBox ? loopCosts(original, loop, stateBox, contraction, job).used : 0;
  if (used > 1) {
    throw new PeakgainError("infeasible", `${LOOP} leaves stateBox, which would have to be ${used} times as wide.`);
  }
  return scaledProblem(original, timingOf(plant.dt, eulerStep), loop, settings, job);
}

function defaultStep({ A }: StatePlant): number {
  const scales = Array.from(balancingScales(A));
  const size = Math.max(...absoluteRowSums(inUnits(A, scales, scales)));
  const fastest = Math.max(...spectrum(A).map(modulus));
  // A chain of integrators has no time scale of its own, and its computed poles are rounding.
  return STEP_SHARE / (fastest > 1e-3 * size || size > 1 ? Math.max(fastest, Math.min(1, 1e-3 * size)) : 1);
}

function beyondReach(error: unknown): boolean {
  return error instanceof PeakgainError && error.code === "not-stabilizable";
}

/** Of the modes that `isSlow` picks, the one that a feedback moves least. */
function fixedMode({ A, B2 }: StatePlant, isSlow: (pole: Complex) => boolean): Complex | undefined {
  const reach = product(B2, transpose(B2));
  const moved = spectrum(add(A, reach, (frobenius(A) || 1) / (frobenius(reach) || 1)));
  const shift = ({ re, im }: Complex): number =>
    Math.min(...moved.map((pole) => Math.hypot(pole.re - re, pole.im - im)));
  return spectrum(A)
    .filter(isSlow)
    .sort((a, b) => shift(a) - shift(b))[0];
}

/** Names the cause in the user's terms, since the linear design saw a plant whose time had been changed. */
function refusal(plant: TimedPlant, { contraction = 1, eulerStep }: StartSettings, cause: unknown): unknown {
  if (!beyondReach(cause)) return cause;
  const factor = (pole: Complex): number =>
    eulerStep ? Math.hypot(1 + eulerStep * pole.re, eulerStep * pole.im) : modulus(pole);
  const mode = fixedMode(plant, (pole) => factor(pole) >= contraction * (1 - 1e-7));
  if (!mode) return cause;
  const fact = `no control reaches its mode at ${formatPole(mode)}`;
  if (excess(mode, plant.dt > 0) >= -1e-13) {
    return new PeakgainError("not-stabilizable", `The plant is not stabilizable: ${fact}, which does not decay.`, {
      cause,
    });
  }
  const demand = `the contraction ${contraction}${eulerStep ? ` at the eulerStep ${eulerStep}` : ""}`;
  return new PeakgainError("infeasible", `The plant cannot meet ${demand}: ${fact}, which decays too slowly.`, {
    cause,
  });
}

/** The problem of the direct design, with the best linear loop, which keeps to the box if any was found that does. */
export async function fromPlant(plant: TimedPlant, settings: StartSettings, job: Job): Promise<Problem> {
  const { stateBox, contraction = 1, signal } = settings;
  if (plant.dt > 0) requireNoStep(settings.eulerStep);
  let eulerStep = plant.dt > 0 ? undefined : (settings.eulerStep ?? defaultStep(plant));
  for (let tries = 0; ; tries++) {
    const original = eulerStep ? eulerPlant(plant, eulerStep) : plant;
    let loop: Loop;
    try {
      loop = await optimalLoop(original, { contraction, signal }, job);
    } catch (error) {
      // A lightly damped mode that no control reaches is unstable in the Euler system until the step is short.
      const mayShorten = eulerStep && !settings.eulerStep && contraction === 1 && tries < SHORTER_STEPS;
      if (!eulerStep || !mayShorten || !beyondReach(error)) throw refusal(plant, { contraction, eulerStep }, error);
      eulerStep /= 4;
      continue;
    }
    const problem = scaledProblem(original, timingOf(plant.dt, eulerStep), loop, settings, job);
    const costs = stateBox && loopCosts(original, loop, stateBox, contraction, job);
    if (!costs || costs.used <= 1) return problem;
    await requireRoomInBox(problem, job);
    const within = await optimalLoopWithin(original, stateBox, costs.peak, { contraction, signal }, job);
    return within ? scaledProblem(original, problem.timing, within, settings, job) : problem;
  }
}
