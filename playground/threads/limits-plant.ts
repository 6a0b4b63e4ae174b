// The library's generalized plant of a specification from the form, with the outputs that the page draws.
import type { ExplicitStateSpace, Limits, Plant, System } from "peakgain";
import { parseSpecification } from "../../src/analysis/limits/parse.js";
import { wire } from "../../src/analysis/limits/wiring.js";
import { exportPlant } from "../../src/model/plant.js";

export interface LimitsPlant {
  plant: ExplicitStateSpace & Plant;
  /** The operating points of its disturbances w, and of its outputs z. */
  rest: { w: number[]; z: number[] };
}

/** w is that of a worst case of the library. z is the limited outputs and then every control, limited or not. */
export function limitsPlant(system: System, limits: Limits): LimitsPlant {
  const controls = limits.controls.map(({ input }) => ({ input, max: 1 }));
  const specification = parseSpecification(system, { ...limits, controls });
  const atRest = ({ operatingPoint = 0 }: { operatingPoint?: number }): number => operatingPoint;
  return {
    plant: exportPlant(wire(specification, 1).plant, specification.dt),
    rest: { w: specification.sources.map(atRest), z: [...(limits.outputs ?? []), ...limits.controls].map(atRest) },
  };
}
