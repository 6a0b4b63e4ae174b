import type { Realization } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import { add, blocks, identity, type Matrix, range, scaled, zeros } from "../linalg/matrix.js";
import { inSeries, sideBySide, staticGain } from "../linalg/realization.js";
import { parseOptions } from "../options.js";
import { commonSampleTime, type Operand, parseOperand, requireFewStates } from "./connect.js";
import { exportRealization } from "./convert.js";
import { realize } from "./model.js";
import { parseSystem } from "./parse.js";
import type { ExplicitStateSpace, Plant, System } from "./types.js";

/** A number, or a system with one input and one output, weighs each channel alike. At least one must be given. */
export interface SensitivityWeights {
  /** On the error e = w - G u, which is S w. */
  w1?: System | number;
  /** On the control u, which is K S w. */
  w2?: System | number;
  /** On the output G u, which is T w. */
  w3?: System | number;
}

/** The weight for a signal with this many channels. Without one, the signal has no output. */
function fitted(weight: Operand | undefined, channels: number, signal: string): Realization {
  if (!weight) return staticGain(zeros(0, channels));
  const { system, name } = weight;
  if (system.D.cols === channels) return system;
  if (system.D.data.length > 1) {
    throw invalid(`${name} has ${plural(system.D.cols, "input")}, but the system has ${plural(channels, signal)}.`);
  }
  requireFewStates(channels * system.A.rows);
  return sideBySide(...range(channels).map(() => system));
}

/** From (w, u) to (e, u, G u, e), with one copy of the states of G. */
function loopSignals({ A, B, C, D }: Realization): Realization {
  const [n, p, q] = [A.rows, D.rows, D.cols];
  const output = { C, D: blocks([zeros(p, p), D]) };
  const error = { C: scaled(C, -1), D: add(blocks([identity(p), zeros(p, q)]), output.D, -1) };
  const control = { C: zeros(q, n), D: blocks([zeros(q, p), identity(q)]) };
  const stacked = (name: "C" | "D"): Matrix =>
    blocks(...[error, control, output, error].map((signal) => [signal[name]]));
  return { A, B: blocks([zeros(n, p), B]), C: stacked("C"), D: stacked("D") };
}

/**
 * The plant whose closed loop is [w1 S; w2 K S; w3 T], where S = inv(I + G K) and T = I - S. Its inputs are the
 * reference w and the control u, and it measures the error w - G u, so u = K y is the usual negative feedback.
 *
 * The states of G appear once, before those of the weights, so an unstable G gives a plant that can be stabilised.
 *
 * @example
 * const plant = mixedSensitivity({ num: [1], den: [1, -2], dt: 1 }, { w1: 1, w2: 0.1 });
 * [plant.A.length, plant.C.length, plant.nmeas, plant.ncon]; // => [1, 3, 1, 1]
 */
export function mixedSensitivity(system: System, weights: SensitivityWeights): ExplicitStateSpace & Plant {
  const model = parseSystem(system);
  const { w1, w2, w3 } = parseOptions(weights, { w1: parseOperand, w2: parseOperand, w3: parseOperand });
  const given = [w1, w2, w3].filter((weight) => weight !== undefined);
  if (given.length === 0)
    throw invalid("There is nothing to minimise: give at least one of the weights w1, w2 and w3.");
  const G = realize(model);
  const dt = commonSampleTime([{ name: "system", system: G, dt: model.dt }, ...given]);
  const { inputs, outputs } = model;
  const filters = [fitted(w1, outputs, "output"), fitted(w2, inputs, "input"), fitted(w3, outputs, "output")];
  requireFewStates(filters.reduce((count, { A }) => count + A.rows, G.A.rows));
  const plant = inSeries(loopSignals(G), sideBySide(...filters, staticGain(identity(outputs))));
  return { ...exportRealization(plant, dt), nmeas: outputs, ncon: inputs };
}
