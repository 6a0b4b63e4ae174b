// Which linear programs stand for "a controller of this order" on a given plant.
import type { Realization } from "../../engine/response.js";
import { identity, type Matrix, product, range, select, zeros } from "../../linalg/matrix.js";
import { minimalRealization } from "../../linalg/minimal.js";
import { spectrum } from "../../linalg/spectrum.js";
import { requireWithin } from "../../model/limits.js";
import { type Partitioned, partition } from "../../model/plant.js";
import { scalePlant } from "../plant-scaling.js";
import { commonDenominatorProgram, type LoopDegrees } from "./common-denominator.js";
import { type LevelProgram, singleChannelPrograms, withoutFeedthrough } from "./single-channel.js";

export type Formulation = (order: number) => LevelProgram;

/** The most equations in a program over a common denominator. */
const MAX_EQUATIONS = 60_000;

/** The program with its controller between two gains. */
function between(left: Matrix, program: LevelProgram, right: Matrix, reduce = (K: Realization) => K): LevelProgram {
  return {
    ...program,
    controller(result) {
      const { A, B, C, D } = reduce(program.controller(result));
      return { A, B: product(B, right), C: product(left, C), D: product(left, D, right) };
    },
  };
}

/** `degreesAt` is given the order and the number of states that matter. */
export function overCommonDenominator(
  plant: Partitioned,
  degreesAt: (order: number, states: number) => LoopDegrees,
): Formulation {
  const { D11, D22 } = plant;
  const smallest = partition(minimalRealization(withoutFeedthrough(plant), true), D22.rows, D22.cols);
  const scaled = scalePlant(smallest, spectrum(smallest.A));
  const n = scaled.A.rows;
  return (order) => {
    const degrees = degreesAt(order, n);
    const equations = (degrees.num + 1) * n * (D22.rows + 2 * D22.cols + D11.cols);
    requireWithin(equations, MAX_EQUATIONS, "The number of equations of this design", " Reduce the plant first.");
    const program = commonDenominatorProgram(scaled, degrees);
    return between(scaled.controls, program, scaled.measurements, (K) => minimalRealization(K, true));
  };
}

/** Only some of the controls and measurements are used: one of either. */
function throughChannels(
  plant: Partitioned,
  controls: number[],
  measurements: number[],
  deadline: number,
): Formulation {
  const { B2, C2, D12, D21, D22 } = plant;
  const left = select(identity(D22.cols), range(D22.cols), controls);
  const right = select(identity(D22.rows), measurements, range(D22.rows));
  const [inputs, outputs] = [
    { B2: product(B2, left), D12: product(D12, left) },
    { C2: product(right, C2), D21: product(right, D21) },
  ];
  const part = { ...plant, ...inputs, ...outputs, D22: zeros(measurements.length, controls.length) };
  const programAt = singleChannelPrograms(part, deadline);
  return (order) => between(left, programAt(order), right);
}

export function formulations(plant: Partitioned, strict: boolean, deadline: number): Formulation[] {
  const [controls, measurements] = [range(plant.D22.cols), range(plant.D22.rows)];
  const narrow = Math.min(controls.length, measurements.length);
  if (narrow === 1) return [singleChannelPrograms(plant, deadline)];
  // A loop of degree N has a controller of at most narrow N - n states.
  const common = overCommonDenominator(plant, (order, n) => {
    const degree = strict ? Math.floor((n + order) / narrow) : n + order;
    return { num: degree, den: degree };
  });
  if (!strict) return [common];
  return [
    common,
    ...controls.map((u) => throughChannels(plant, [u], measurements, deadline)),
    ...measurements.map((y) => throughChannels(plant, controls, [y], deadline)),
  ];
}
