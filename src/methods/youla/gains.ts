// The H2-optimal gains of a discrete plant, found in balanced units and returned in the user's.

import { diagonal, identity, product } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { scalePlant } from "../../synthesis/plant-scaling.js";
import { stabilizingGains } from "../../synthesis/stabilize.js";
import { type Youla, youlaFactors } from "../../synthesis/youla.js";

export type Gains = Pick<Youla, "F" | "L" | "Wu" | "Wy" | "inner">;

export function discreteGains(plant: Partitioned): Gains {
  const poles = spectrum(plant.A);
  const units = scalePlant(plant, poles);
  const { F, L, Wu, Wy, inner } = youlaFactors(units, stabilizingGains(units, poles));
  const { controls, measurements, states } = units;
  const [toScaled, toUser] = [-1, 1].map((power) => diagonal(Array.from(states, (unit) => unit ** power)));
  // Where no control reaches z or no measurement shows w, Q keeps its full size, since a system needs inputs and outputs.
  return {
    F: product(controls, F, toScaled),
    L: product(toUser, L, measurements),
    Wu: Wu.cols > 0 ? product(controls, Wu) : identity(Wu.rows),
    Wy: Wy.rows > 0 ? product(Wy, measurements) : identity(Wy.cols),
    inner: inner && Wu.cols > 0 && Wy.rows > 0,
  };
}
