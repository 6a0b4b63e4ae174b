// The H2-optimal gains of a discrete plant, found in balanced units and returned in the user's.

import type { Matrix } from "../../linalg/matrix.js";
import { at, blocks, build, identity, powerOfTwo, product, scaled, zeros } from "../../linalg/matrix.js";
import { type Complex, spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { scalePlant } from "../../synthesis/plant-scaling.js";
import { stabilizingGains } from "../../synthesis/stabilize.js";
import { type Youla, youlaFactors } from "../../synthesis/youla.js";

export type Gains = Pick<Youla, "F" | "L" | "Wu" | "Wy" | "inner">;

/** Its square underflows, so an input of this size has no say in the scaling. */
const TRACE = powerOfTwo(-600);

/** The diagonal matrix that takes the user's state to that of `scalePlant`, read off a faint input to each state. */
function stateScaling(plant: Partitioned, poles: readonly Complex[]): Matrix {
  const n = plant.A.rows;
  const widened = (X: Matrix, extra = zeros(X.rows, n)): Matrix => blocks([extra, X]);
  const traced = {
    ...plant,
    B1: widened(plant.B1, scaled(identity(n), TRACE)),
    D11: widened(plant.D11),
    D21: widened(plant.D21),
  };
  const { B1 } = scalePlant(traced, poles);
  return build(n, n, (i, j) => at(B1, i, j) / TRACE);
}

export function discreteGains(plant: Partitioned): Gains {
  const poles = spectrum(plant.A);
  const units = scalePlant(plant, poles);
  const { F, L, Wu, Wy, inner } = youlaFactors(units, stabilizingGains(units, poles));
  const { controls, measurements } = units;
  const toScaled = stateScaling(plant, poles);
  const toUser = build(toScaled.rows, toScaled.rows, (i, j) => (i === j ? 1 / at(toScaled, i, i) : 0));
  // Where no control reaches z or no measurement shows w, Q keeps its full size, since a system needs inputs and outputs.
  return {
    F: product(controls, F, toScaled),
    L: product(toUser, L, measurements),
    Wu: Wu.cols > 0 ? product(controls, Wu) : identity(Wu.rows),
    Wy: Wy.rows > 0 ? product(Wy, measurements) : identity(Wy.cols),
    inner: inner && Wu.cols > 0 && Wy.rows > 0,
  };
}
