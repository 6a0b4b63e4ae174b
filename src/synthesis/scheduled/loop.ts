// A scheduled controller in closed loop, and in sampled form.

import { invalid, plural } from "../../errors.js";
import { blocks, identity, range, toRows, transpose, zeros } from "../../linalg/matrix.js";
import { sideBySide, staticGain } from "../../linalg/realization.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { discretize } from "../../model/discretize.js";
import { requireFinite } from "../../model/finite.js";
import { merged, onSignals } from "../../model/lft.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { parseList } from "../../model/parse-numbers.js";
import { partition } from "../../model/plant.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { Plant, Uncertain } from "../../model/types.js";
import {
  channelSize,
  type ExplicitLft,
  exportUncertain,
  type Lft,
  type LftPlant,
  lftBlocks,
} from "../../model/uncertain.js";
import { parseOptions } from "../../options.js";
import { type CentredPlant, parseCentredPlant } from "../robust/plant.js";
import {
  advance,
  column,
  exportScheduled,
  normalizedValues,
  parseScheduled,
  parseSized,
  requireDiscrete,
  type Scheduled,
  type ScheduledController,
} from "./controller.js";
import { isIllPosed } from "./well-posed.js";

/** The result of `simulateScheduled`. */
export interface ScheduledSimulation {
  /** z1, as `[time][output]`. */
  outputs: number[][];
  /** u, as `[time][control]`. */
  controls: number[][];
}

/** The options of `simulateScheduled`. */
export interface ScheduledSimulationOptions {
  /** As `[time][parameter]`, in the plant's own units. */
  parameters: number[][];
  /** The disturbance as `[time][input]`; zero by default. */
  input?: number[][];
  /** The plant's first state; zero by default. The controller starts from rest. */
  initialState?: number[];
}

/** The loop from w1 to z1 and then u, with the plant's states first. */
export function closedLoop(plant: LftPlant, K: Lft): Lft {
  const [r, own] = [channelSize(plant.parameters), channelSize(K.parameters)];
  const { nmeas, ncon } = plant;
  const [p, q] = [plant.system.D.rows - nmeas, plant.system.D.cols - ncon];
  // The controller's channel passes through the plant as further controls and measurements, and so does a tap on u.
  const { A, B, C, D } = plant.system;
  const tapped = { A, B, C: blocks([C], [zeros(ncon, A.rows)]), D: blocks([D], [zeros(ncon, q), identity(ncon)]) };
  const both = sideBySide(tapped, staticGain(identity(2 * own)));
  const [rows, cols] = [tapped.D.rows, D.cols];
  const outputs = [
    ...range(r),
    ...range(own, rows),
    ...range(p - r, r),
    ...range(ncon, D.rows),
    ...range(own, rows + own),
    ...range(nmeas, p),
  ];
  const inputs = [...range(r), ...range(own, cols + own), ...range(q - r, r), ...range(own, cols), ...range(ncon, q)];
  const system = lowerFractional(partition(onSignals(both, outputs, inputs), own + nmeas, own + ncon), K.system);
  if (!system) throw invalid("The loop is not well posed: I - controller.D D22 is singular, so u is not determined.");
  return merged({ system, parameters: [...plant.parameters, ...K.parameters], dt: plant.dt }, plant.parameters.length);
}

function parsePair(input: unknown, controller: unknown): [CentredPlant, Scheduled] {
  const [plant, K] = [parseCentredPlant(input), parseScheduled(controller)];
  const { rows, cols } = lftBlocks(K).D11;
  if (cols !== plant.nmeas || rows !== plant.ncon) {
    throw invalid(
      `The controller has ${plural(cols, "input")} and ${plural(rows, "output")}, but the plant has ${plural(plant.nmeas, "measurement")} and ${plural(plant.ncon, "control")}.`,
    );
  }
  if (!isSameSampleTime(K.dt, plant.dt)) {
    throw invalid(`controller.dt is ${K.dt}, but the plant's dt is ${plant.dt}. They must be the same.`);
  }
  const [own, given] = [K, plant].map(({ ranges }) => ranges.map(({ min, max }) => `${min} to ${max}`).join(", "));
  if (own !== given) throw invalid(`The controller is for the ranges ${own}, but the plant's are ${given}.`);
  return [plant, K];
}

/**
 * The loop from w1 to z1 under a scheduled controller, as an uncertain system with the plant's states first. Its
 * parameters run from -1 to 1 over the plant's ranges. All of the controller's dynamics are in it, hidden ones too.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { controller } = await synthesizeScheduled(plant);
 * closeScheduledLoop(plant, controller).parameters; // => [{ min: -1, max: 1, repeat: 2 }]
 */
export function closeScheduledLoop(plant: Uncertain<Plant>, controller: ScheduledController): ExplicitLft {
  const [open, K] = parsePair(plant, controller);
  const loop = closedLoop(open, K);
  const { rows, cols } = loop.system.D;
  return exportUncertain({ ...loop, system: onSignals(loop.system, range(rows - open.ncon), range(cols)) });
}

/**
 * The response of a discrete plant under a scheduled controller to a sequence of parameters: the outputs z1 and the
 * controls u, each as `[time][signal]`.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { controller } = await synthesizeScheduled(plant);
 * const { outputs } = simulateScheduled(plant, controller, { parameters: [[3], [0], [2]], initialState: [1] });
 * outputs.map(([z]) => Math.abs(z).toFixed(2)); // => ["1.00", "0.00", "0.00"]
 */
export function simulateScheduled(
  plant: Uncertain<Plant>,
  controller: ScheduledController,
  options: ScheduledSimulationOptions,
): ScheduledSimulation {
  const [open, K] = parsePair(plant, controller);
  requireDiscrete(K);
  const loop = closedLoop(open, K);
  const { A, D11 } = lftBlocks(loop);
  const listOf =
    (of: string) =>
    (value: unknown, name: string): ArrayLike<unknown> =>
      parseList(value, name, of);
  const {
    parameters,
    input,
    initialState: state,
  } = parseOptions(options, {
    parameters: listOf("rows, one for each sample"),
    input: listOf("rows, one for each sample"),
    initialState: (value, name) => parseSized(value, name, open.system.A.rows, "state"),
  });
  if (!parameters)
    throw invalid("Give the sequence of parameters as the option parameters, with a row for each sample.");
  if (input && input.length !== parameters.length) {
    throw invalid(`input has ${plural(input.length, "sample")}, but parameters has ${parameters.length}.`);
  }
  requireWithin(parameters.length * D11.rows, MAX_RESPONSE, "The number of values in the response");
  let x = zeros(A.rows, 1);
  x.data.set(state ?? []);
  const samples = range(parameters.length).map((k) => {
    const w = input ? column(parseSized(input[k], `input[${k}]`, D11.cols, "disturbance")) : zeros(D11.cols, 1);
    const [next, output] = advance(loop, x, w, normalizedValues(parameters[k], `parameters[${k}]`, K.ranges));
    x = next;
    return toRows(transpose(requireFinite(output, "The response")))[0];
  });
  return {
    outputs: samples.map((row) => row.slice(0, -open.ncon)),
    controls: samples.map((row) => row.slice(-open.ncon)),
  };
}

/**
 * A continuous scheduled controller sampled every `dt` seconds by Tustin's method, which keeps the way that it depends
 * on the parameters. The design's guarantee is for continuous time: choose `dt` well below the loop's time constants.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [0], [1]], D: [[0, 0], [0, 1], [0, 0]], dt: 0, nmeas: 1, ncon: 1 };
 * const { controller } = await synthesizeScheduled({ ...plant, parameters: [{ min: -2, max: -1, A: [[1]] }] }, { norm: "hinf" });
 * discretizeScheduled(controller, 0.01).dt; // => 0.01
 */
export function discretizeScheduled(controller: ScheduledController, dt: number): ScheduledController {
  const K = parseScheduled(controller);
  const sampled = { ...exportScheduled(K), ...discretize(exportRealization(K.system, K.dt), dt, { method: "tustin" }) };
  if (!isIllPosed(parseScheduled(sampled))) return sampled;
  throw invalid(
    `At some parameters the controller has a pole at 2 / dt = ${2 / dt}, where Tustin's form does not exist. Choose a smaller dt.`,
  );
}
