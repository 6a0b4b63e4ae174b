import { closeFeedback } from "../engine/linalg.js";
import type { Realization, WideRealization } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import { blocks, zeros } from "../linalg/matrix.js";
import { fromSystemMatrix } from "../linalg/realization.js";
import { exportRealization } from "./convert.js";
import { isRounded, realize } from "./model.js";
import { parseSystem } from "./parse.js";
import { type Partitioned, parsePlant } from "./plant.js";
import { isSameSampleTime } from "./sample-time.js";
import type { ExplicitStateSpace, Plant, System } from "./types.js";

/** The loop u = K y closed around the plant, with the plant's states first. Null if it is not well posed. */
export function lowerFractional(plant: Partitioned, K: Realization): WideRealization | null {
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = plant;
  const [n, order, nz, nw, ny, nu] = [A.rows, K.A.rows, D11.rows, D11.cols, D22.rows, D22.cols];
  const closed = closeFeedback(
    blocks([A, zeros(n, order), B1], [zeros(order, n), K.A, zeros(order, nw)], [C1, zeros(nz, order), D11]),
    blocks([B2, zeros(n, ny)], [zeros(order, nu), K.B], [D12, zeros(nz, ny)]),
    blocks([zeros(nu, nu), K.D], [D22, zeros(ny, ny)]),
    blocks([zeros(nu, n), K.C, zeros(nu, nw)], [C2, zeros(ny, order), D21]),
  );
  if (!closed) return null;
  const approximate = plant.approximate || isRounded(K);
  return { ...fromSystemMatrix(closed.hi, n + order), low: fromSystemMatrix(closed.lo, n + order), approximate };
}

/** `closeLoop` before it is rounded to doubles. */
export function wideLoop(plant: Plant, controller: System): WideRealization & { readonly dt: number } {
  const open = parsePlant(plant);
  const model = parseSystem(controller, "controller");
  if (model.inputs !== open.D22.rows || model.outputs !== open.D22.cols) {
    throw invalid(
      `The controller has ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}, ` +
        `but the plant has nmeas = ${open.D22.rows} and ncon = ${open.D22.cols}.`,
    );
  }
  const K = realize(model);
  // A static gain means the same at every sample time.
  if (K.A.rows > 0 && !isSameSampleTime(model.dt, open.dt)) {
    throw invalid(`controller.dt is ${model.dt}, but the plant's dt is ${open.dt}. They must be the same.`);
  }
  const closed = lowerFractional(open, K);
  if (!closed) throw invalid("The loop is not well posed: I - controller.D D22 is singular, so u is not determined.");
  return { ...closed, dt: open.dt };
}

/**
 * The closed loop from w to z under u = K y. Its states are the plant's and then the controller's.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * closeLoop(plant, { b: [-1.5] }).A; // => [[0.5]]
 */
export function closeLoop(plant: Plant, controller: System): ExplicitStateSpace {
  const loop = wideLoop(plant, controller);
  return exportRealization(loop, loop.dt);
}
