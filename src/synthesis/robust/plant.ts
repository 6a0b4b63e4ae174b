// An uncertain plant as the designs take it: every range made [-1, 1].
import { invalid } from "../../errors.js";
import { add, blocks, identity, largest, zeros } from "../../linalg/matrix.js";
import { type Partitioned, partition } from "../../model/plant.js";
import { centred, type LftPlant, type ParameterRange, parseUncertainPlant } from "../../model/uncertain.js";

export interface CentredPlant extends LftPlant {
  /** The ranges as they were given. */
  readonly ranges: readonly ParameterRange[];
}

/** A plant with `nmeas` of 0 gets its state as its measurements. */
export function parseCentredPlant(input: unknown): CentredPlant {
  const given = parseUncertainPlant(input, 0);
  const plant = centred(given);
  if (!plant)
    throw invalid("The plant is not well posed at the centre of the ranges: I - Delta D00 is singular there.");
  if (plant.nmeas > 0) return { ...plant, ranges: given.parameters };
  const { A, B, C, D } = plant.system;
  if (A.rows === 0) throw invalid("nmeas is 0, which feeds back the state, but the plant has no state.");
  const system = { A, B, C: blocks([C], [identity(A.rows)]), D: blocks([D], [zeros(A.rows, D.cols)]) };
  return { ...plant, system, nmeas: A.rows, ranges: given.parameters };
}

/** The blocks of the plant, with w0 counted among w and z0 among z. */
export function blocksOf({ system, nmeas, ncon }: LftPlant): Partitioned {
  return partition(system, nmeas, ncon);
}

export function measuresState(plant: LftPlant): boolean {
  const { A, C2, D21, D22 } = blocksOf(plant);
  return C2.rows === A.rows && largest(blocks([add(C2, identity(A.rows), -1), D21, D22])) === 0;
}
