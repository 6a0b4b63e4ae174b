// A system, continuous or discrete, under a given digital controller.

import { holdTransition, type Realization } from "../../engine/response.js";
import { invalid, plural } from "../../errors.js";
import { block } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import { parseMeasured } from "../../synthesis/quantized/plant.js";

export interface QuantizedLoop {
  /** The system from one sample to the next. */
  readonly G: Realization;
  /** The system as given, if it is continuous. */
  readonly continuous: Realization | null;
  readonly K: Realization;
  readonly dt: number;
}

/** The continuous system over `h` seconds of a held control. */
export function held(system: Realization, h: number): Realization {
  const { rows: n, cols: m } = system.B;
  const transition = requireFinite(holdTransition(system.A, system.B, h), "The sampled system");
  return { A: block(transition, 0, 0, n, n), B: block(transition, 0, n, n, m), C: system.C, D: system.D };
}

export function parseQuantizedLoop(system: unknown, controller: unknown): QuantizedLoop {
  const { G, dt } = parseMeasured(system);
  const model = parseSystem(controller, "controller");
  if (model.inputs !== G.D.rows || model.outputs !== G.D.cols) {
    throw invalid(
      `The controller must take the system's ${plural(G.D.rows, "output")} to its ${plural(G.D.cols, "input")}, ` +
        `but it takes ${model.inputs} to ${model.outputs}.`,
    );
  }
  const K = realize(model);
  if (dt === 0) {
    if (model.dt === 0)
      throw invalid("controller.dt is 0, but it must be the time between two readings of the quantizer.");
    return { G: held(G, model.dt), continuous: G, K, dt: model.dt };
  }
  if (K.A.rows > 0 && !isSameSampleTime(model.dt, dt)) {
    throw invalid(`controller.dt is ${model.dt}, but the system's dt is ${dt}. They must be the same.`);
  }
  return { G, continuous: null, K, dt };
}
