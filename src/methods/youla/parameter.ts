// From a parameter Q to its controller and its closed loop.

import type { Realization } from "../../engine/response.js";
import { invalid, plural } from "../../errors.js";
import { add, blocks, type Matrix, zeros } from "../../linalg/matrix.js";
import { inSeries } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isList, parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { ExplicitStateSpace, System } from "../../model/types.js";
import { youlaController as observerBased, type Youla } from "../../synthesis/youla.js";
import { parseFactors, requireStable, type YoulaFactors } from "./factors.js";
import { delayLine } from "./taps.js";

/** A stable system; or in discrete time its taps, as `[tap][row][column]` or as the same numbers in one flat list. */
export type YoulaParameter = System | number[][][] | number[];

function parseTaps(list: ArrayLike<unknown>, rows: number, cols: number): Matrix {
  if (list.length === 0) throw invalid("Q needs at least one tap.");
  if (!isList(list[0])) {
    const data = parseVector(list, "Q");
    if (data.length % (rows * cols) === 0) return { rows: data.length / (rows * cols), cols: rows * cols, data };
    throw invalid(`Q has ${plural(data.length, "number")}, which is no whole number of ${rows} by ${cols} taps.`);
  }
  const taps = zeros(list.length, rows * cols);
  for (let k = 0; k < list.length; k++) {
    const tap = parseMatrix(list[k], `Q[${k}]`);
    if (tap.rows !== rows || tap.cols !== cols) {
      throw invalid(`Q[${k}] must be ${rows} by ${cols}, but it is ${tap.rows} by ${tap.cols}.`);
    }
    taps.data.set(tap.data, k * taps.cols);
  }
  return taps;
}

function parseParameter(Q: unknown, { U, V, dt }: Youla & { readonly dt: number }): Realization {
  const [rows, cols] = [U.D.cols, V.D.rows];
  if (isList(Q)) {
    const taps = parseTaps(Q, rows, cols);
    if (dt === 0 && taps.rows > 1) throw invalid("The plant is continuous, so Q must be a system and not taps.");
    return delayLine(taps, rows);
  }
  const model = parseSystem(Q, "Q");
  if (model.outputs !== rows || model.inputs !== cols) {
    throw invalid(`Q must be ${rows} by ${cols} to fit U and V, but it is ${model.outputs} by ${model.inputs}.`);
  }
  const system = realize(model);
  if (system.A.rows > 0 && !isSameSampleTime(model.dt, dt)) {
    throw invalid(`Q.dt is ${model.dt}, but the plant's dt is ${dt}. They must be the same.`);
  }
  requireStable(system.A, dt, "Q");
  return system;
}

/**
 * The observer-based controller whose closed loop is H + U Q V, to be connected as u = K y. It has the plant's states
 * and those of Q, and allows for D22 (Rieber 2007, Lemma B.13 and section B.6).
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const factors = youlaFactors(plant, { F: [[-2]], L: [[-2]] });
 * youlaController(factors, [-2]).D; // => [[-2]]
 */
export function youlaController(factors: YoulaFactors, Q: YoulaParameter): ExplicitStateSpace {
  const youla = parseFactors(factors);
  const controller = observerBased(youla, parseParameter(Q, youla));
  if (controller) return exportRealization(controller, youla.dt);
  throw invalid("No controller has this Q: I + D22 Wu Q.D Wy is singular, so its gain would be infinite.");
}

/**
 * The closed loop H + U Q V from w to z, formed from the factors alone. It is not a minimal realization.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const factors = youlaFactors(plant, { F: [[-2]], L: [[-2]] });
 * impulseResponse(youlaClosedLoop(factors, [-2]), { samples: 3 }).flat(2); // => [0, 1, 0]
 */
export function youlaClosedLoop(factors: YoulaFactors, Q: YoulaParameter): ExplicitStateSpace {
  const youla = parseFactors(factors);
  const { H, U, V } = youla;
  const R = inSeries(inSeries(V, parseParameter(Q, youla)), U);
  const A = blocks([H.A, zeros(H.A.rows, R.A.rows)], [zeros(R.A.rows, H.A.rows), R.A]);
  return exportRealization({ A, B: blocks([H.B], [R.B]), C: blocks([H.C, R.C]), D: add(H.D, R.D) }, youla.dt);
}
