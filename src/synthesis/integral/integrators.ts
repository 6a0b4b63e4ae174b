// Integral action. The integrators are part of the plant during a design, so that no step of it can move them, and
// part of the controller afterwards. Their coefficients are 0 and 1, which no export rounds.
import type { Realization } from "../../engine/response.js";
import { describe, invalid, plural } from "../../errors.js";
import { block, blocks, identity, type Matrix, product, range, select, zeros } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import { type Check, integer } from "../../options.js";

function picker(measurements: number, integrated: readonly number[]): Matrix {
  return select(identity(measurements), integrated, range(measurements));
}

/** The plant with the running sums of the `integrated` measurements as its last states and its last measurements. */
export function integratingPlant(plant: Partitioned, integrated: readonly number[]): Partitioned {
  const { A, B1, B2, C1, C2, D11, D21, D22 } = plant;
  const [n, count] = [A.rows, integrated.length];
  const E = picker(C2.rows, integrated);
  return {
    ...plant,
    A: blocks([A, zeros(n, count)], [product(E, C2), identity(count)]),
    B1: blocks([B1], [product(E, D21)]),
    B2: blocks([B2], [product(E, D22)]),
    C1: blocks([C1, zeros(D11.rows, count)]),
    C2: blocks([C2, zeros(C2.rows, count)], [zeros(count, n), identity(count)]),
    D21: blocks([D21], [zeros(count, D21.cols)]),
    D22: blocks([D22], [zeros(count, D22.cols)]),
  };
}

/** A controller for `integratingPlant` as one for the plant itself, with the sums as its last states. */
export function integratingController({ A, B, C, D }: Realization, integrated: readonly number[]): Realization {
  const [order, count] = [A.rows, integrated.length];
  const ny = D.cols - count;
  return {
    A: blocks([A, block(B, 0, ny, order, count)], [zeros(count, order), identity(count)]),
    B: blocks([block(B, 0, 0, order, ny)], [picker(ny, integrated)]),
    C: blocks([C, block(D, 0, ny, D.rows, count)]),
    D: block(D, 0, 0, D.rows, ny),
  };
}

/** The measurements that get an integrator: all for `true`, none for `false`, or those listed. */
export function integralCheck(measurements: number, controls: number): Check<number[]> {
  return (value, name) => {
    if (typeof value !== "boolean" && !Array.isArray(value))
      throw invalid(`${name} must be true, false or a list of measurements, but it is ${describe(value)}.`);
    const listed = value === true ? range(measurements) : value || [];
    const chosen = [...new Set(Array.from(listed, (entry, k) => integer(0, measurements - 1)(entry, `${name}[${k}]`)))];
    if (chosen.length <= controls) return chosen;
    throw invalid(
      `${name} asks to hold ${chosen.length} measurements at zero with ${plural(controls, "control")}, but each needs a control of its own. ` +
        `List the ones to hold, as in ${name}: [0], or --integral-of 0 on the command line.`,
    );
  };
}
