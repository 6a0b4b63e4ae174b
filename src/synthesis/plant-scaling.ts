// Takes the user's units out of a design problem. No closed loop changes, and the result does not depend on the units.

import { balancingScales, closeFeedback, svd } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  exponentNear,
  frobenius,
  identity,
  type Matrix,
  powerOfTwo,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { markovParameters } from "../linalg/sequence.js";
import { type Complex, modulus } from "../linalg/spectrum.js";
import type { Partitioned } from "../model/plant.js";
import { betweenGains } from "./diagonal-gains.js";

export interface ScaledPlant extends Partitioned {
  /** The user's u is this times the scaled one, and the scaled y is `measurements` times the user's. */
  readonly controls: Matrix;
  readonly measurements: Matrix;
  /** The user's states are these multiples of the scaled ones. */
  readonly states: readonly number[];
  /** The size of what the controller has to cancel. */
  readonly size: number;
}

/** A controller for the scaled plant as one for the user's. */
export function inUserUnits({ A, B, C, D }: Realization, { controls, measurements }: ScaledPlant): Realization {
  return { A, B: product(B, measurements), C: product(controls, C), D: product(controls, D, measurements) };
}

/** Channels that are closer than this to being dependent are mixed apart. */
const NEARLY_DEPENDENT = 1e-3;
/** Channels that are closer than this are dependent but for rounding. */
const DEPENDENT = 1e-14;

/** Terms that cancel count towards the plant's size with this weight, for the rounding that they leave. */
const UNCANCELLED = 1e-3;

function squares(X: Matrix): Matrix {
  return build(X.rows, X.cols, (i, j) => at(X, i, j) ** 2);
}

/** The root of the sum of a row of squares, each weighted. */
function rowSize(energies: Matrix, i: number, weights: readonly number[]): number {
  return Math.sqrt(weights.reduce((sum, weight, j) => sum + at(energies, i, j) * weight * weight, 0));
}

/** The power of two nearest to x, or 0 if x is no use as a scale. */
function unitNear(x: number): number {
  return x > 0 && x < Infinity ? powerOfTwo(exponentNear(x)) : 0;
}

/** Integrators are left out. Rounding spreads a pole of multiplicity m by its m-th root, but keeps the mean. */
function distancesFromOne(poles: readonly Complex[]): number[] {
  const offsets = poles.map(({ re, im }) => ({ re: re - 1, im })).sort((a, b) => modulus(a) - modulus(b));
  let [count, sum] = [0, 0];
  offsets.forEach((offset, k) => {
    sum += offset.re;
    if (modulus(offset) <= 1e-6 || (Math.abs(sum) < 1e-11 && modulus(offset) ** (k + 1) < 1e-12)) count = k + 1;
  });
  return offsets.slice(count).map(modulus);
}

/** A, A^2, A^4, ... over the time that the plant's dynamics take, with any growth divided out. */
function powersOf(A: Matrix, poles: readonly Complex[]): Matrix[] {
  const distances = distancesFromOne(poles);
  const samples = Math.max(16, 2 * A.rows, A.rows / Math.min(...distances));
  const powers = [scaled(A, 1 / Math.max(1, ...poles.map(modulus)))];
  while (2 ** powers.length < samples) powers.push(product(powers[powers.length - 1], powers[powers.length - 1]));
  return powers;
}

/**
 * About the energy that each state gets from each input, with cancellation ignored; zero only if there is no path.
 * Rescaling a state rescales its row and nothing else.
 */
function energies(powers: readonly Matrix[], B: Matrix): Matrix {
  const steps = powers.map(squares);
  const sampled = steps.reduce((sum, step, level) => add(sum, product(step, squares(B)), 2 ** level), squares(B));
  // A path whose length is no power of two shows only in the products of the steps, which overstate the rest.
  const compounded = steps.reduce((sum, step) => add(sum, product(step, sum)), squares(B));
  const merged = build(B.rows, B.cols, (k, j) => at(sampled, k, j) || at(compounded, k, j));
  return add(merged, product(steps[0], merged));
}

/** About the 1-norm of the open loop from w to z, from its first samples and then ever fewer. */
function openLoopSize({ B1, C1, D11 }: Partitioned, powers: readonly Matrix[]): number {
  const early = markovParameters({ A: powers[0], B: B1, C: C1, D: D11 }, B1.rows + 1, false);
  return powers.reduce((sum, P, level) => sum + 2 ** level * frobenius(product(C1, P, B1)), frobenius(early));
}

/** Units in which w, z, and each control and measurement are tied to the rest by a gain of about 1. */
function channelUnits(gains: Matrix, nz: number, nw: number): { inputs: number[]; outputs: number[]; floor: number } {
  const size = Math.sqrt(block(gains, 0, 0, nz, nw).data.reduce((sum, x) => sum + x));
  const common = unitNear(1 / Math.sqrt(size)) || 1;
  let inputs = range(gains.cols).map((j) => (j < nw ? common : 0));
  let outputs = range(gains.rows).map((i) => (i < nz ? common : 0));
  // A channel that touches neither w nor z takes its unit from one that does.
  for (let pass = 0; pass < 3; pass++) {
    [inputs, outputs] = [
      inputs.map((unit, j) => unit || unitNear(1 / rowSize(transpose(gains), j, outputs)) || Number(pass === 1)),
      outputs.map((unit, i) => unit || unitNear(1 / rowSize(gains, i, inputs)) || Number(pass === 2)),
    ];
  }
  // With no path from w to z, what feedback brings about is of the size P12 P21 / P22.
  const loop = Math.hypot(
    ...outputs.slice(nz).map(
      (unit, i) =>
        unit *
        rowSize(
          gains,
          nz + i,
          inputs.map((x, j) => (j < nw ? 0 : x)),
        ),
    ),
  );
  return { inputs, outputs, floor: UNCANCELLED * size || 1 / loop };
}

/** Each state is made as easy to reach as to see. */
function stateUnits(A: Matrix, reach: readonly number[], sight: readonly number[]): number[] {
  const units = reach.map(
    (size, k) => unitNear(Math.sqrt(size) / Math.sqrt(sight[k])) || unitNear(size) || unitNear(1 / sight[k]),
  );
  if (!units.includes(0)) return units;
  const known = units.map((unit) => unit || 1);
  const balanced = balancingScales(
    betweenGains(
      A,
      known.map((unit) => 1 / unit),
      known,
    ),
  );
  return units.map((unit, k) => unit || balanced[k]);
}

/** An invertible mix of the columns of X after which none is nearly a combination of the others, unless it is one. */
function separation(X: Matrix): Matrix {
  const { values, V } = svd(blocks([X], [zeros(X.cols, X.cols)]));
  const shares = Array.from(values.data, (value) => value / values.data[0]);
  if (!shares.some((share) => share > DEPENDENT && share < NEARLY_DEPENDENT)) return identity(X.cols);
  return betweenGains(
    V,
    null,
    shares.map((share) => (share > DEPENDENT ? 1 / share : 1)),
  );
}

/** X Y, rounded once, since its terms may nearly cancel. */
function mixed(X: Matrix, Y: Matrix): Matrix {
  return closeFeedback(zeros(X.rows, Y.cols), X, zeros(X.cols, X.cols), Y)?.hi ?? product(X, Y);
}

function gainsFrom(plant: Partitioned, reached: Matrix): Matrix {
  const D = blocks([plant.D11, plant.D12], [plant.D21, plant.D22]);
  return add(squares(D), product(squares(blocks([plant.C1], [plant.C2])), reached));
}

/** About the energy that each output gets from each input, with growth and cancellation ignored. */
export function channelEnergies(plant: Partitioned, poles: readonly Complex[]): Matrix {
  return gainsFrom(plant, energies(powersOf(plant.A, poles), blocks([plant.B1, plant.B2])));
}

export function scalePlant(plant: Partitioned, poles: readonly Complex[]): ScaledPlant {
  const { A, D11 } = plant;
  const C = blocks([plant.C1], [plant.C2]);
  const powers = powersOf(A, poles);
  const reached = energies(powers, blocks([plant.B1, plant.B2]));
  const seen = energies(powers.map(transpose), transpose(C));
  const { inputs, outputs, floor } = channelUnits(gainsFrom(plant, reached), D11.rows, D11.cols);
  const states = stateUnits(
    A,
    range(A.rows).map((k) => rowSize(reached, k, inputs)),
    range(A.rows).map((k) => rowSize(seen, k, outputs)),
  );
  const inverse = states.map((unit) => 1 / unit);
  const [u, y] = [inputs.slice(D11.cols), outputs.slice(D11.rows)];
  const [B2, D12] = [betweenGains(plant.B2, inverse, u), betweenGains(plant.D12, null, u)];
  const [C2, D21] = [betweenGains(plant.C2, y, states), betweenGains(plant.D21, y, null)];
  const right = separation(blocks([B2], [scaled(D12, outputs[0])]));
  const left = transpose(separation(transpose(blocks([C2, scaled(D21, inputs[0])]))));
  return {
    A: betweenGains(A, inverse, states),
    B1: betweenGains(plant.B1, inverse, null),
    B2: mixed(B2, right),
    C1: betweenGains(plant.C1, null, states),
    C2: mixed(left, C2),
    D11,
    D12: mixed(D12, right),
    D21: mixed(left, D21),
    D22: mixed(left, mixed(betweenGains(plant.D22, y, u), right)),
    states,
    controls: betweenGains(right, u, null),
    measurements: betweenGains(left, null, y),
    size: [openLoopSize(plant, powers), floor].reduce((sum, size) => (size < Infinity ? sum + size : sum), 0),
  };
}
