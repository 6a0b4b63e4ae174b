import { solve } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import { add, blocks, build, at, identity, largest, type Matrix, product, zeros } from "../linalg/matrix.js";
import { exportRealization } from "./convert.js";
import { realize } from "./model.js";
import { parseSystem } from "./parse.js";
import { type Partitioned, parsePlant } from "./plant.js";
import type { ExplicitStateSpace, Plant, System } from "./types.js";

/** inv(I - K D22), or null if rounding in that difference could change the inverse by more than about 1%. */
function loopInverse(K: Matrix, D22: Matrix): Matrix | null {
  const inverse = solve(add(identity(K.rows), product(K, D22), -1), identity(K.rows));
  if (!inverse) return null;
  const absolute = (X: Matrix): Matrix => build(X.rows, X.cols, (i, j) => Math.abs(at(X, i, j)));
  const sensitivity = product(absolute(inverse), absolute(K), absolute(D22));
  // The diagonal does not change with the units of the controls.
  return largest(build(1, K.rows, (_, j) => at(sensitivity, j, j))) < 1e14 ? inverse : null;
}

/** The loop u = K y closed around the plant, with the plant's states first. Null if it is not well posed. */
export function lowerFractional(plant: Partitioned, K: Realization): Realization | null {
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = plant;
  const inverse = loopInverse(K.D, D22);
  if (!inverse) return null;
  const n = A.rows;
  const order = K.A.rows;
  const uState = product(inverse, blocks([product(K.D, C2), K.C]));
  const uInput = product(inverse, K.D, D21);
  const yState = add(blocks([C2, zeros(C2.rows, order)]), product(D22, uState));
  const yInput = add(D21, product(D22, uInput));
  return {
    A: add(blocks([A, zeros(n, order)], [zeros(order, n), K.A]), blocks([product(B2, uState)], [product(K.B, yState)])),
    B: blocks([add(B1, product(B2, uInput))], [product(K.B, yInput)]),
    C: add(blocks([C1, zeros(C1.rows, order)]), product(D12, uState)),
    D: add(D11, product(D12, uInput)),
  };
}

/**
 * The closed loop from w to z under u = K y. Its states are the plant's and then the controller's.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * closeLoop(plant, { b: [-1.5] }).A; // => [[0.5]]
 */
export function closeLoop(plant: Plant, controller: System): ExplicitStateSpace {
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
  if (K.A.rows > 0 && Math.abs(model.dt - open.dt) > 1e-12 * open.dt) {
    throw invalid(`controller.dt is ${model.dt}, but the plant's dt is ${open.dt}. They must be the same.`);
  }
  const closed = lowerFractional(open, K);
  if (!closed) throw invalid("The loop is not well posed: I - controller.D D22 is singular, so u is not determined.");
  return exportRealization(closed, open.dt);
}
