// A design problem in units in which the states and controls are of size 1.
import { hastened, outputGains } from "../../analysis/contractive-set.js";
import { PeakgainError } from "../../errors.js";
import { absoluteRowSums, extents, inUnits, unitsNear } from "../../geometry/polytope.js";
import {
  at,
  block,
  blocks,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import type { Job } from "../../solvers/job.js";
import type { Law } from "./law.js";
import { loopCosts } from "./linear.js";
import { type Loop, loopInUnits, plantInUnits, plantStates, type StatePlant, signalsOf, type Units } from "./plant.js";

/** The default box is this many times what the states reach under the linear controller. */
const BOX_FACTOR = 10;
/** A state is given at least this share of the size of the terms that drive it, even if they cancel. */
const UNCANCELLED = 1e-3;
/** A peak below this share of the terms of z counts as zero. */
const NEGLIGIBLE = 1e-7;
const MAX_SAMPLES = 10_000;

export interface Problem {
  /** The discrete plant or the Euler system, in the user's units, against which every law is checked. */
  readonly original: StatePlant;
  readonly timing: Pick<Law, "dt" | "eulerStep">;
  readonly units: Units;
  readonly plant: StatePlant;
  /** A linear loop that contracts, and its peak gain when it is held to `contraction`. */
  readonly loop: Loop;
  readonly linearPeak: number;
  readonly box: readonly number[];
  /** The law's contraction must be at most this, and below 1. */
  readonly contraction: number;
  readonly absoluteTolerance: number;
}

/** How far each state goes in the loop. One that the disturbances leave alone is sized by its effect on the others. */
function stateSizes(plant: StatePlant, loop: Loop, contraction: number, job: Job): number[] {
  const n = plant.A.rows;
  const C = blocks([plantStates(plant, loop)], [loop.U]);
  const gains = outputGains(hastened({ ...loop, C, D: zeros(C.rows, loop.B.cols) }, contraction), 1, job).upper;
  const reached = gains.map((gain) => (gain > 1e-290 ? gain : 0));
  const inflow = absoluteRowSums(inUnits(blocks([plant.A, plant.B2]), null, reached));
  const sizes = range(n).map((i) => Math.max(reached[i], UNCANCELLED * inflow[i]));
  const peak = Math.max(...absoluteRowSums(blocks([inUnits(plant.C, null, sizes), plant.D11])));
  while (sizes.includes(0)) {
    const effect = (j: number): number =>
      Math.max(
        ...range(n).map((i) => (sizes[i] > 0 ? Math.abs(at(plant.A, i, j)) / sizes[i] : 0)),
        ...range(plant.C.rows).map((i) => Math.abs(at(plant.C, i, j)) / (peak || 1)),
      );
    const felt = sizes.findIndex((size, j) => size === 0 && effect(j) > 0);
    const state = felt >= 0 ? felt : sizes.indexOf(0);
    sizes[state] = felt >= 0 ? 1 / effect(felt) : absoluteRowSums(inUnits(plant.A, null, sizes))[state] || 1;
  }
  return sizes;
}

export function scaledProblem(
  original: StatePlant,
  timing: Problem["timing"],
  loop: Loop,
  { stateBox, contraction = 1 }: { stateBox?: readonly number[]; contraction?: number },
  job: Job,
): Problem {
  const sizes = stateSizes(original, loop, contraction, job);
  const box = stateBox ?? sizes.map((size) => Number((BOX_FACTOR * size).toPrecision(2)));
  const states = unitsNear(sizes.map((size, i) => Math.min(size, box[i])));
  const linearPeak = Math.max(
    ...outputGains(hastened(signalsOf(original, loop), contraction), 1, job).upper.slice(0, original.C.rows),
  );
  const outputSize = Math.max(linearPeak, ...absoluteRowSums(inUnits(original.C, null, states))) || 1;
  const effects = extents(blocks([inUnits(original.B2, states, null)], [scaled(original.D12, 1 / outputSize)]));
  const units = { states, controls: unitsNear(effects).map((unit) => 1 / unit) };
  const plant = plantInUnits(original, units);
  return {
    original,
    timing,
    units,
    plant,
    loop: loopInUnits(loop, units),
    linearPeak,
    box: box.map((width, i) => width / states[i]),
    contraction,
    absoluteTolerance: NEGLIGIBLE * Math.max(...absoluteRowSums(plant.C), linearPeak, 1e-290),
  };
}

/** The width that a relative tolerance allows around a peak. */
export function allowance({ absoluteTolerance }: Problem, tolerance: number, peak: number): number {
  return Math.max(tolerance * peak, absoluteTolerance);
}

/**
 * The share by which the linear loop can be made to contract faster than asked, at a third of the tolerance in its peak
 * and in its use of the box. It pays for the tolerances of the geometry.
 */
export function affordableMargin(problem: Problem, tolerance: number, job: Job): number {
  const { plant, loop, contraction, box, linearPeak } = problem;
  const signals = signalsOf(plant, loop);
  const gainsAt = (margin: number): number[] =>
    outputGains(hastened(signals, contraction * (1 - margin)), 1, job).upper;
  const limits = gainsAt(0).map((gain, k) =>
    k < plant.C.rows
      ? linearPeak + allowance(problem, tolerance, linearPeak) / 3
      : gain + (tolerance / 3) * Math.max(gain, box[k - plant.C.rows]),
  );
  const radius = Math.max(...spectrum(loop.A).map(modulus));
  for (let margin = Math.min(tolerance / 4, (1 - radius / contraction) / 4); margin > 1e-13; margin /= 2) {
    if (gainsAt(margin).every((gain, k) => gain <= limits[k])) return margin;
  }
  throw new PeakgainError(
    "inconclusive",
    "The closed loop is too slow, or the tolerance too small, for a set to contract measurably.",
  );
}

export function keepsToBox({ plant, loop, box, contraction }: Problem, job: Job): boolean {
  return loopCosts(plant, loop, box, contraction, job).used <= 1;
}

/** The states of the linear loop's impulse responses, as rows. They generate the set that it reaches from rest. */
export function reachedStates({ plant, loop, contraction }: Problem): Matrix {
  const step = scaled(transpose(loop.A), 1 / contraction);
  const samples: Matrix[][] = [];
  let response = scaled(transpose(loop.B), 1 / contraction);
  do {
    samples.push([block(response, 0, 0, response.rows, plant.A.rows)]);
    response = product(response, step);
  } while (largest(response) > 1e-9 && samples.length < MAX_SAMPLES);
  return blocks(...samples);
}
