// A loop under its worst disturbance, and the plant under the same one with no control.
import {
  closeLoop,
  delay,
  type ExplicitStateSpace,
  type Limits,
  type Plant,
  poles,
  type System,
  sampledDataGain,
  toStateSpace,
} from "peakgain";
import { type Disturbance, simulateHybrid } from "./hybrid.js";
import { type LimitsPlant, limitsPlant } from "./limits-plant.js";
import { columns, worstInput } from "./worst-input.js";

export type Loop = { controller: ExplicitStateSpace } & (
  | { plant: Plant }
  | { system: System; limits: Limits; delay: number; worstCase: Disturbance }
);

export interface LoopTraces {
  /** In seconds. */
  times: Float64Array;
  disturbances: Float64Array[];
  controlled: Float64Array[];
  uncontrolled: Float64Array[];
  /** The output that the disturbance is the worst for, unless the caller has chosen it. */
  output: number;
  isDiscrete: boolean;
  /** Whether the plant settles with no control. */
  isStable: boolean;
}

function worstFor(plant: Plant, controller: ExplicitStateSpace): Disturbance & { output: number } {
  if (plant.dt === 0) {
    const { worstCase, output = 0 } = sampledDataGain(plant, controller, { tolerance: 1e-4 });
    if (!worstCase) throw new Error("No worst case was found for this loop.");
    return { ...worstCase, output };
  }
  const loop = closeLoop(plant, controller);
  const { input, output } = worstInput(loop, loop.D.length + loop.D[0].length, {});
  return { input, output, times: input.map((_, k) => k * plant.dt) };
}

function shifted(rows: number[][], by: number[], sign: 1 | -1): number[][] {
  return rows.map((row) => row.map((value, j) => value + sign * (by[j] ?? 0)));
}

function traces({ plant, rest }: LimitsPlant, K: ExplicitStateSpace, worst: Disturbance, output: number): LoopTraces {
  const { times, input, atSamples } = worst;
  const deviation = {
    times,
    input: shifted(input, rest.w, -1),
    atSamples: atSamples && shifted(atSamples, rest.w, -1),
  };
  const [closed, open] = [K, null].map((controller) => simulateHybrid(plant, controller, K.dt, deviation));
  return {
    times: Float64Array.from(closed.times),
    disturbances: columns(shifted(closed.w, rest.w, 1)),
    controlled: columns(shifted(closed.z, rest.z, 1), Infinity),
    uncontrolled: columns(shifted(open.z, rest.z, 1), Infinity),
    output,
    isDiscrete: plant.dt > 0,
    isStable: poles(plant).every(({ re, im }) => (plant.dt > 0 ? Math.hypot(re, im) < 1 : re < 0)),
  };
}

export function loopTraces(loop: Loop): LoopTraces {
  const { controller } = loop;
  if ("limits" in loop)
    return traces(limitsPlant(loop.system, loop.limits), delay(controller, loop.delay), loop.worstCase, 0);
  const plant = { ...toStateSpace(loop.plant), nmeas: loop.plant.nmeas, ncon: loop.plant.ncon };
  const worst = worstFor(plant, controller);
  return traces({ plant, rest: { w: [], z: [] } }, controller, worst, worst.output);
}
