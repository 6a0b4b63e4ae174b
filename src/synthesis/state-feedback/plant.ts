// A plant whose whole state is measured, and linear loops around it.

import { present } from "../../engine/call.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import { invalid, plural } from "../../errors.js";
import { inUnits } from "../../geometry/polytope.js";
import { add, blocks, identity, largest, type Matrix, product, range, scaled, zeros } from "../../linalg/matrix.js";
import { lowerFractional } from "../../model/close-loop.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { kindOf, parseFields, parseSystem } from "../../model/parse.js";
import { partition } from "../../model/plant.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import { type Check, integer } from "../../options.js";

/** x+ = A x + B1 d + B2 u (or its derivative) and z = C x + D11 d + D12 u. */
export type StatePlant = Readonly<Record<"A" | "B1" | "B2" | "C" | "D11" | "D12", Matrix>> &
  Pick<WideRealization, "approximate">;

export type TimedPlant = StatePlant & { readonly dt: number };

/** A plant under a linear controller, with the plant's states first: s+ = A s + B d and u = U s. */
export type Loop = Readonly<Record<"A" | "B" | "U", Matrix>>;

/** The user's x and u are these times the scaled ones. They are powers of two. */
export type Units = Readonly<Record<"states" | "controls", readonly number[]>>;

const MAX_STATES = 100;

export function parseStatePlant(input: unknown): TimedPlant {
  const fields = parseFields(input, "plant");
  if (kindOf(fields, "plant") !== "state-space") {
    throw invalid(
      "The plant must be in state-space form, { A, B, C, D, dt, nmeas, ncon }: the law is a function of its state.",
    );
  }
  const model = parseSystem(fields);
  const system = realize(model);
  const n = system.A.rows;
  if (n === 0) throw invalid("The plant has no states, so there is nothing to feed back.");
  requireWithin(n, MAX_STATES, "The number of states for state feedback");
  if (model.inputs < 2)
    throw invalid("ncon cannot be met: a plant needs at least 2 inputs (w, then u), but this one has 1.");
  const ncon = integer(1, model.inputs - 1)(fields.ncon, "ncon, the number of controls among the inputs,");
  const nmeas = integer(0, model.outputs - 1)(fields.nmeas, "nmeas, the number of measurements among the outputs,");
  const { A, B1, B2, C1, C2, D11, D12, D21, D22, approximate } = partition(system, nmeas, ncon);
  if (nmeas > 0 && (nmeas !== n || largest(blocks([add(C2, identity(n), -1), D21, D22])) > 0)) {
    throw invalid(
      `State feedback measures the whole state, but the last ${plural(nmeas, "output")} of the plant ${nmeas === 1 ? "is" : "are"} not x itself. ` +
        `Leave the measurements out and give nmeas = 0, or end the outputs with the ${plural(n, "state")}.`,
    );
  }
  return { A, B1, B2, C: C1, D11, D12, dt: model.dt, approximate };
}

/** A linear controller from the state to the controls. */
export function controllerCheck(plant: TimedPlant): Check<Realization> {
  return (value, name) => {
    const model = parseSystem(value, name);
    if (model.inputs !== plant.A.rows || model.outputs !== plant.B2.cols) {
      throw invalid(
        `${name} has ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}, ` +
          `but the plant has ${plural(plant.A.rows, "state")} and ${plural(plant.B2.cols, "control")}.`,
      );
    }
    const K = realize(model);
    if (K.A.rows > 0 && !isSameSampleTime(model.dt, plant.dt)) {
      throw invalid(`${name}.dt is ${model.dt}, but the plant's dt is ${plant.dt}. They must be the same.`);
    }
    return K;
  };
}

export function eulerPlant(plant: StatePlant, step: number): StatePlant {
  const { A, B1, B2 } = plant;
  return { ...plant, A: add(identity(A.rows), A, step), B1: scaled(B1, step), B2: scaled(B2, step) };
}

export function plantInUnits({ A, B1, B2, C, D11, D12 }: StatePlant, { states, controls }: Units): StatePlant {
  return {
    A: inUnits(A, states, states),
    B1: inUnits(B1, states, null),
    B2: inUnits(B2, states, controls),
    C: inUnits(C, null, states),
    D11,
    D12: inUnits(D12, null, controls),
  };
}

export function loopInUnits({ A, B, U }: Loop, { states, controls }: Units): Loop {
  const all = range(A.rows).map((k) => states[k] ?? 1);
  return { A: inUnits(A, all, all), B: inUnits(B, all, null), U: inUnits(U, controls, all) };
}

/** The loop from d to z under u = K x, in double-double. */
export function closedLoop({ A, B1, B2, C, D11, D12 }: StatePlant, K: Realization): WideRealization {
  const n = A.rows;
  const measured = { C2: identity(n), D21: zeros(n, B1.cols), D22: zeros(n, B2.cols) };
  const loop = lowerFractional({ A, B1, B2, C1: C, D11, D12, ...measured }, K);
  requireFinite(loop?.A ?? null, "The closed loop");
  return present(loop);
}

export function loopOf(plant: StatePlant, K: Realization): Loop {
  const { A, B } = closedLoop(plant, K);
  return { A, B, U: blocks([K.D, K.C]) };
}

/** The map from the states of a loop to those of its plant. */
export function plantStates(plant: StatePlant, loop: Loop): Matrix {
  const n = plant.A.rows;
  return blocks([identity(n), zeros(n, loop.A.rows - n)]);
}

/** The loop from d to z. */
export function performanceOf(plant: StatePlant, loop: Loop): Realization {
  const C = add(product(plant.C, plantStates(plant, loop)), product(plant.D12, loop.U));
  return { A: loop.A, B: loop.B, C, D: plant.D11 };
}

/** The loop from d to z and then x. */
export function signalsOf(plant: StatePlant, loop: Loop): Realization {
  const { A, B, C, D } = performanceOf(plant, loop);
  return { A, B, C: blocks([C], [plantStates(plant, loop)]), D: blocks([D], [zeros(plant.A.rows, B.cols)]) };
}
