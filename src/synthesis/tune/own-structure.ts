// The user's own function from parameters to a controller. Its derivative is taken by differences of the matrices.

import { invalid, PeakgainError, plural } from "../../errors.js";
import { add, blocks, type Matrix, reshape, scaled } from "../../linalg/matrix.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { System } from "../../model/types.js";
import type { Crossovers } from "./guesses.js";
import { type Family, logUniform, RUNAWAY, randomSign } from "./structure.js";

export type Limits = readonly (readonly [number, number])[];

/** The relative step of the central differences, whose error is about its square. */
const STEP = 1e-5;
/** Without a start or limits, a parameter is looked for within this factor of 1. */
const SPREAD = 100;

function drawWithin([min, max]: readonly [number, number], uniform: () => number): number {
  const side = min >= 0 ? 1 : max <= 0 ? -1 : randomSign(uniform);
  const [near, far] = side > 0 ? [Math.max(0, min), max] : [Math.max(0, -max), -min];
  if (far === Infinity) return side * (near + Math.max(1, near) * logUniform(uniform, 1 / SPREAD, SPREAD));
  if (far === near || uniform() < 0.4) return side * (near + (far - near) * uniform());
  return side * logUniform(uniform, near || far / SPREAD ** 2, far);
}

export function ownFamily(
  structure: (parameters: number[]) => System,
  start: number[] | undefined,
  ranges: Limits,
  { nu, ny, dt }: Crossovers,
): Family {
  const matrixAt = (x: number[]): Matrix => {
    const model = parseSystem(structure([...x]), "structure(parameters)");
    if (model.inputs !== ny || model.outputs !== nu) {
      throw invalid(
        `structure returns a controller with ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}, ` +
          `but the plant has nmeas = ${ny} and ncon = ${nu}.`,
      );
    }
    const { A, B, C, D } = realize(model);
    if (A.rows > 0 && !isSameSampleTime(model.dt, dt)) {
      throw invalid(`structure returns a controller whose dt is ${model.dt}, but the plant's dt is ${dt}.`);
    }
    return blocks([A, B], [C, D]);
  };
  const reference = start ?? ranges.map((limits) => drawWithin(limits, () => 0.61));
  const { rows } = matrixAt(reference);
  /** Where a denominator vanishes, or the order changes, the family has a gap. */
  const member = (x: number[]): Matrix | null => {
    try {
      const K = matrixAt(x);
      return K.rows === rows ? K : null;
    } catch (error) {
      if (error instanceof PeakgainError) return null;
      throw error;
    }
  };
  const sizes = ranges.map(([min, max], k) => Math.abs(reference[k]) || Math.min(1, (max - min) / 4));
  const derivative = (x: number[], K: Matrix, k: number): Matrix[] => {
    const h = STEP * Math.max(Math.abs(x[k]), 1e-3 * sizes[k]);
    const [[low, below], [high, above]] = [-h, h].map((change): [number, Matrix] => {
      const moved = Math.max(ranges[k][0], Math.min(ranges[k][1], x[k] + change));
      const near = member(x.map((value, j) => (j === k ? moved : value)));
      return near ? [moved, near] : [x[k], K];
    });
    return [reshape(scaled(add(above, below, -1), high > low ? 1 / (high - low) : 0), 1, K.data.length)];
  };
  const reach = sizes.map((size) => RUNAWAY * SPREAD * Math.max(1, size));

  return {
    order: rows - nu,
    names: ranges.map((_, k) => `parameters[${k}]`),
    origin: ranges.map(() => 0),
    sizes,
    lower: reach.map((limit) => -limit),
    upper: reach,
    gain(x) {
      const K = member(x);
      return K && { K, jacobian: blocks(...x.map((_, k) => derivative(x, K, k))) };
    },
    draw: (uniform) => ({ x: ranges.map((limits) => drawWithin(limits, uniform)), sizes }),
  };
}
