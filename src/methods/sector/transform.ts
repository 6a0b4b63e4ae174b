// The loop transforms of Apkarian and Noll, section 4.1.
import { requireChannels } from "../../analysis/sector/sector.js";
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { invalid, plural } from "../../errors.js";
import {
  add,
  block,
  blockDiagonal,
  blocks,
  identity,
  product,
  range,
  scaled,
  select,
  zeros,
} from "../../linalg/matrix.js";
import { inSeries, sideBySide, staticGain } from "../../linalg/realization.js";
import { commonSampleTime } from "../../model/connect.js";
import { fromDoubles, realize, type States } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isList, parseMatrix } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import type { Check } from "../../options.js";

/** A matrix or a system from (q, p) to (q~, p~), with as many of each as there are nonlinear channels. */
export type Multiplier = System | number[][];

export function multiplierCheck(loop: Pick<Realization, "D">, dt: number): Check<Realization> {
  return (value, name) => {
    const model = isList(value) ? null : parseSystem(value, name);
    const psi = model ? realize(model) : staticGain(parseMatrix(value, name));
    const { rows, cols } = psi.D;
    if (rows !== cols || rows % 2 !== 0)
      throw invalid(
        `${name} must take (q, p) to (q~, p~), all of one size, but it has ${plural(cols, "input")} and ${plural(rows, "output")}.`,
      );
    requireChannels(rows / 2, name, loop.D.rows, loop.D.cols);
    const own = { name: "system", system: { ...psi, A: identity(1) }, dt };
    if (model) commonSampleTime([own, { name, system: psi, dt: model.dt }]);
    return psi;
  };
}

/** The system whose first `count` inputs have changed places with these outputs. Null if they are not determined by them. */
export function exchanged({ A, B, C, D }: Realization, first: number, count: number): Realization | null {
  const [n, m] = [A.rows, D.cols];
  const inverse = solve(block(D, first, 0, count, count), identity(count));
  if (!inverse) return null;
  const rest = block(D, first, count, count, m - count);
  const fromStates = blocks([scaled(product(inverse, block(C, first, 0, count, n)), -1)], [zeros(m - count, n)]);
  const fromInputs = blocks(
    [inverse, scaled(product(inverse, rest), -1)],
    [zeros(m - count, count), identity(m - count)],
  );
  const kept = range(D.rows).filter((i) => i < first || i >= first + count);
  return {
    A: add(A, product(B, fromStates)),
    B: product(B, fromInputs),
    C: blocks([select(add(C, product(D, fromStates)), kept, range(n))], [fromStates]),
    D: blocks([select(product(D, fromInputs), kept, range(m))], [fromInputs]),
  };
}

export function withOutputs(system: Realization, first: number, count: number): Realization {
  const { C, D } = system;
  return { ...system, C: block(C, first, 0, count, C.cols), D: block(D, first, 0, count, D.cols) };
}

/**
 * (Psi11 G + Psi12) inv(Psi21 G + Psi22) on the first channels of the system, whose other channels stay. The states are
 * the system's and then those of Psi. Null if it is not well posed.
 */
export function transformed({ A, B, C, D }: Realization, psi: Realization): States | null {
  const [k, n, others] = [psi.D.rows / 2, A.rows, D.rows - psi.D.rows / 2];
  const withInput = {
    A,
    B,
    C: blocks([block(C, 0, 0, k, n)], [zeros(k, n)], [block(C, k, 0, others, n)]),
    D: blocks(
      [block(D, 0, 0, k, D.cols)],
      [blockDiagonal(identity(k), zeros(0, D.cols - k))],
      [block(D, k, 0, others, D.cols)],
    ),
  };
  const result = exchanged(inSeries(withInput, sideBySide(psi, staticGain(identity(others)))), k, k);
  return result && { ...fromDoubles(withOutputs(result, 0, D.rows)), approximate: true };
}
