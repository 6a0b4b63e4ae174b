// A continuous plant under a digital controller, from one sampling instant to the next.
import { interruptedAt } from "../../engine/instance.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import { roundedExponential } from "../../engine/sampled-data.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import { block, blocks, identity, largest, type Matrix, zeros } from "../../linalg/matrix.js";
import { type Complex, formatPole, leastStableFirst, modulus, spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { type Partitioned, parsePlant } from "../../model/plant.js";

/** A plant whose controls are held for h seconds. */
export interface HeldPlant extends Partitioned {
  readonly h: number;
  /** Between samples (x, u)' = A2 (x, u) + (B1 w, 0) and z = M (x, u) + D11 w. */
  readonly A2: Matrix;
  readonly M: Matrix;
  /** [Ad Bd], which takes (x, u) to the next x. */
  readonly transition: Matrix;
}

export interface Loop {
  readonly plant: HeldPlant;
  /**
   * The loop at the samples. Its inputs are what w adds to x over a period and then, if D21 is not zero, w at the
   * instant itself. Its outputs are (x, u), and its states the plant's and then the controller's.
   */
  readonly system: WideRealization;
  /** The least stable first. */
  readonly poles: Complex[];
  readonly radius: number;
}

/** The tables of the expansion take 21 n^2 numbers for each halving of the period. */
const MAX_PLANT_STATES = 400;
/** A pole this close to the unit circle is on it, for all that rounding lets one tell. */
const MARGIN = 1e-13;

export function parseContinuousPlant(input: unknown): Partitioned {
  const plant = parsePlant(input);
  if (plant.dt > 0) {
    throw invalid(
      `The plant must be continuous, but its dt is ${plant.dt}. A discrete plant has nothing between its samples: use peakGain(closeLoop(plant, controller)) or synthesizeL1.`,
    );
  }
  requireWithin(plant.A.rows + plant.B2.cols, MAX_PLANT_STATES, "The number of the plant's states and controls");
  return plant;
}

export function parseDigitalController(input: unknown, { D22 }: Partitioned): { K: Realization; h: number } {
  const model = parseSystem(input, "controller");
  if (model.dt === 0) {
    throw invalid(
      "controller.dt is 0, but it must be the sample time, also for a static gain. Use discretize on a continuous controller.",
    );
  }
  if (model.inputs !== D22.rows || model.outputs !== D22.cols) {
    throw invalid(
      `The controller must have one input for each measurement and one output for each control, ${D22.rows} and ${D22.cols}, ` +
        `but it has ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}.`,
    );
  }
  return { K: realize(model), h: model.dt };
}

export function isZero(X: Matrix): boolean {
  return largest(X) === 0;
}

export function hold(plant: Partitioned, h: number, deadline = Infinity): HeldPlant {
  const { A, B2, C1, D12 } = plant;
  const A2 = blocks([A, B2], [zeros(B2.cols, A.cols + B2.cols)]);
  const flow = interruptedAt(deadline, () => roundedExponential(A2, h));
  const transition = block(requireFinite(flow, "The plant's motion over one period"), 0, 0, A.rows, A2.cols);
  return { ...plant, h, A2, M: blocks([C1, D12]), transition };
}

export function closeHeld(plant: HeldPlant, K: Realization, deadline = Infinity): Loop {
  const { C2, D21, D22, transition } = plant;
  const [n, m] = [transition.rows, transition.cols];
  const noise = isZero(D21) ? zeros(D21.rows, 0) : D21;
  const system = lowerFractional(
    {
      A: block(transition, 0, 0, n, n),
      B1: blocks([identity(n), zeros(n, noise.cols)]),
      B2: block(transition, 0, n, n, m - n),
      C1: block(identity(m), 0, 0, m, n),
      C2,
      D11: zeros(m, n + noise.cols),
      D12: block(identity(m), 0, n, m, m - n),
      D21: blocks([zeros(D21.rows, n), noise]),
      D22,
    },
    K,
  );
  if (!system)
    throw invalid("The loop is not well posed: with I - controller.D D22 singular, no u fits the sample of y.");
  requireFinite(blocks([system.A, system.B], [system.C, system.D]), "The closed loop");
  const poles = leastStableFirst(spectrum(system.A, deadline), true);
  return { plant, system, poles, radius: poles.length > 0 ? modulus(poles[0]) : 0 };
}

export function parseLoop(plantInput: unknown, controller: unknown): Loop {
  const plant = parseContinuousPlant(plantInput);
  const { K, h } = parseDigitalController(controller, plant);
  return closeHeld(hold(plant, h), K);
}

export function isStable({ radius }: Loop): boolean {
  return radius < 1 - MARGIN;
}

export function requireStable(loop: Loop): void {
  if (isStable(loop)) return;
  throw new PeakgainError(
    "unstable",
    `The sampled-data loop is unstable: its pole at about ${formatPole(loop.poles[0])} is not inside the unit circle. ` +
      "The controller is connected as u = K y, with no minus sign.",
  );
}

/** Only the peak gain gives a meaning to the value of w at one instant. */
export function requireFilteredSamples({ D21 }: Partitioned, gain: string): void {
  if (isZero(D21)) return;
  throw new PeakgainError(
    "unsupported",
    `The ${gain} is not defined, because D21 is not zero: a pulse in w, however short, would reach the sampler at its full height. ` +
      "Put an anti-alias filter, such as a first-order lag, between w and the measurements.",
  );
}

export function requireEnergyPlant(plant: Partitioned): void {
  requireFilteredSamples(plant, "energy-to-peak gain");
  if (isZero(plant.D11)) return;
  throw new PeakgainError(
    "unsupported",
    "The energy-to-peak gain is infinite, because D11 is not zero: a pulse of little energy and any height reaches z. Filter w or z.",
  );
}
