import type { Realization, WideRealization } from "../engine/response.js";
import { invalid } from "../errors.js";
import { block, blocks, type Matrix, range, select } from "../linalg/matrix.js";
import { integer } from "../options.js";
import { exportRealization } from "./convert.js";
import { isRounded, type Model, realize } from "./model.js";
import { parseFields, parseSystem } from "./parse.js";
import type { ExplicitStateSpace, Plant } from "./types.js";

/** A generalized plant from (w, u) to (z, y), by its blocks. */
export type Partitioned = Readonly<Record<"A" | "B1" | "B2" | "C1" | "C2" | "D11" | "D12" | "D21" | "D22", Matrix>> &
  Pick<WideRealization, "approximate">;

function parsePartition(
  fields: Record<string, unknown>,
  { outputs, inputs }: Model,
  leastMeasured = 1,
): { nmeas: number; ncon: number } {
  if (outputs <= leastMeasured || inputs < 2) {
    throw invalid(
      `nmeas and ncon cannot be met: a plant needs at least 2 outputs (z, then y) and 2 inputs (w, then u), but this one has ${outputs} and ${inputs}.`,
    );
  }
  return {
    nmeas: integer(leastMeasured, outputs - 1)(fields.nmeas, "nmeas, the number of measurements among the outputs,"),
    ncon: integer(1, inputs - 1)(fields.ncon, "ncon, the number of controls among the inputs,"),
  };
}

/** `nmeas` and `ncon`, checked, if the system is a plant. One for state feedback has no measurements. */
export function givenPartition(fields: Record<string, unknown>, model: Model): { nmeas?: number; ncon?: number } {
  if (fields.nmeas === undefined && fields.ncon === undefined) return {};
  return parsePartition(fields, model, fields.nmeas === 0 ? 0 : 1);
}

export function partition(system: WideRealization, ny: number, nu: number): Partitioned {
  const { A, B, C, D } = system;
  const n = A.rows;
  const nz = D.rows - ny;
  const nw = D.cols - nu;
  return {
    A,
    B1: block(B, 0, 0, n, nw),
    B2: block(B, 0, nw, n, nu),
    C1: block(C, 0, 0, nz, n),
    C2: block(C, nz, 0, ny, n),
    D11: block(D, 0, 0, nz, nw),
    D12: block(D, 0, nw, nz, nu),
    D21: block(D, nz, 0, ny, nw),
    D22: block(D, nz, nw, ny, nu),
    ...(isRounded(system) && { approximate: true }),
  };
}

export function unpartitioned({ A, B1, B2, C1, C2, D11, D12, D21, D22 }: Partitioned): Realization {
  return { A, B: blocks([B1, B2]), C: blocks([C1], [C2]), D: blocks([D11, D12], [D21, D22]) };
}

/** From the given w and all of u to the given z and all of y. */
export function restrictedPlant(plant: Partitioned, outputs: number[], inputs: number[]): Realization {
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = plant;
  const [states, ys, us] = [range(A.rows), range(D22.rows), range(D22.cols)];
  return {
    A,
    B: blocks([select(B1, states, inputs), B2]),
    C: blocks([select(C1, outputs, states)], [C2]),
    D: blocks([select(D11, outputs, inputs), select(D12, outputs, us)], [select(D21, ys, inputs), D22]),
  };
}

export function exportPlant(plant: Partitioned, dt: number): ExplicitStateSpace & Plant {
  return { ...exportRealization(unpartitioned(plant), dt), nmeas: plant.D22.rows, ncon: plant.D22.cols };
}

export function parsePlant(plant: unknown): Partitioned & { readonly dt: number } {
  const fields = parseFields(plant, "plant");
  const model = parseSystem(fields);
  const { nmeas, ncon } = parsePartition(fields, model);
  return { ...partition(realize(model), nmeas, ncon), dt: model.dt };
}
