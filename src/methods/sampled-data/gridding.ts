// The energy-to-peak gain on an even grid of phases. Equation numbers are those of Kim and Hagiwara.

import type { Spatial } from "../../analysis/sampled-data/energy.js";
import { equivalentSystem, evenPhases, gramian, squareRoot } from "../../analysis/sampled-data/equivalent.js";
import {
  type HeldPlant,
  hold,
  type Loop,
  parseContinuousPlant,
  parseLoop,
  requireEnergyPlant,
  requireStable,
} from "../../analysis/sampled-data/loop.js";
import { reachFactor, rowNorms, tooIllConditioned } from "../../analysis/sampled-data/majorant.js";
import { roundedExponential } from "../../engine/sampled-data.js";
import { PeakgainError } from "../../errors.js";
import { add, at, identity, largest, type Matrix, product, range, transpose, withRows } from "../../linalg/matrix.js";
import { spectralNorm } from "../../linalg/norms.js";
import { exportRealization } from "../../model/convert.js";
import { MAX_CHANNELS, requireWithin } from "../../model/limits.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { integer, oneOf, parseOptions, positive } from "../../options.js";

/** The options of `griddedEnergyGain`. */
export interface GriddedEnergyOptions {
  /** Whether the size of z is its largest entry, the default, or its length. */
  spatial?: "max" | "euclidean";
  /** The paper's `"operator"` bound, the default, shrinks with the root of the step; `"second-order"` with its square. */
  bound?: "operator" | "second-order";
}

/** The result of `griddedEnergyGain`. */
export interface GriddedEnergyGain {
  /** The largest gain at a phase of the grid. */
  lower: number;
  /** A bound on the gain at all phases. */
  upper: number;
  /** The seconds after a sampling instant at which `lower` is reached. */
  phase: number;
}

/** One grid, with the covariance of (x, u) at the samples. */
interface Gridded {
  readonly plant: HeldPlant;
  readonly phases: number;
  readonly step: number;
  /** exp(A2 step). */
  readonly E: Matrix;
  readonly S0: Matrix;
  readonly spatial: Spatial;
}

/** The most flops, roughly, that a grid may take. */
const MAX_WORK = 2e10;

/** The gain from a Euclidean length to the size of z. */
function mixedNorm(X: Matrix, spatial: Spatial): number {
  return spatial === "max" ? largest(rowNorms(X)) : spectralNorm(X);
}

function deviation(Y: Matrix, spatial: Spatial): number {
  return Math.sqrt(spatial === "max" ? Math.max(0, ...range(Y.rows).map((i) => at(Y, i, i))) : spectralNorm(Y));
}

function congruent(X: Matrix, S: Matrix): Matrix {
  return product(X, S, transpose(X));
}

/** A covariance of x as one of (x, u). */
function padded(W: Matrix, size: number): Matrix {
  return withRows(transpose(withRows(W, size)), size);
}

function covarianceAtSamples({ plant, system, radius }: Loop): Matrix {
  const Z = reachFactor(system.A, product(system.B, squareRoot(gramian(plant, plant.h))));
  if (!Z) throw tooIllConditioned(radius);
  const held = product(system.C, Z);
  return product(held, transpose(held));
}

/** The largest value of `size` on start, start E, ..., start E^(count - 1). */
function largestAlong(start: Matrix, E: Matrix, count: number, size: (X: Matrix) => number): number {
  let peak = 0;
  for (let k = 0, X = start; k < count; k++, X = product(X, E)) peak = Math.max(peak, size(X));
  return peak;
}

/** (28) and (29), at the first `count` multiples of the step. */
function gridMaximum({ plant, step, E, S0, spatial }: Gridded, count: number): { lower: number; phase: number } {
  const W = padded(gramian(plant, step), E.rows);
  let best = { lower: 0, phase: 0 };
  for (let k = 0, S = S0; k < count; k++, S = add(congruent(E, S), W)) {
    const lower = deviation(congruent(plant.M, S), spatial);
    if (!(lower <= best.lower)) best = { lower, phase: Math.min(k * step, plant.h) };
  }
  return best;
}

/** Corollary 3, with the constants (31) to (38). */
function operatorBounds(grid: Gridded): GriddedEnergyGain {
  const { plant, phases, step, E, S0, spatial } = grid;
  const { A, A2, C1, M, h } = plant;
  const change = (C: Matrix, G: Matrix): number =>
    step * mixedNorm(product(C, G), spatial) * Math.exp(step * spectralNorm(G));
  const fresh = deviation(congruent(C1, gramian(plant, step)), spatial);
  const recent = change(C1, A) * Math.sqrt(spectralNorm(gramian(plant, h - step)));
  const past = change(M, A2) * largestAlong(identity(E.rows), E, phases, spectralNorm) * Math.sqrt(spectralNorm(S0));
  const best = gridMaximum(grid, phases);
  return { ...best, upper: best.lower + fresh + recent + past };
}

/** The covariance of z has the second derivative M(t) S2 M(t)', and both spatial measures of it are convex. */
function secondOrderBounds(grid: Gridded): GriddedEnergyGain {
  const { plant, phases, step, E, S0, spatial } = grid;
  const { A2, B1, M } = plant;
  const rate = (S: Matrix): Matrix => add(product(A2, S), transpose(product(A2, S)));
  const S2 = rate(add(rate(S0), padded(product(B1, transpose(B1)), E.rows)));
  const reach = largestAlong(M, E, phases, (X) => mixedNorm(X, spatial)) * Math.exp(step * spectralNorm(A2));
  const best = gridMaximum(grid, phases + 1);
  return { ...best, upper: Math.hypot(best.lower, step * reach * Math.sqrt(spectralNorm(S2) / 8)) };
}

/**
 * Bounds on the energy-to-peak gain (generalized H2 norm) of a sampled-data loop, from `phases` even phases.
 *
 * Kim and Hagiwara, "Upper/lower bounds of generalized H2 norms in sampled-data systems", Corollary 3. Both upper
 * bounds contain exp(||A|| h / phases) and ignore rounding; `sampledDataGain` needs no grid and suits stiff plants.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * griddedEnergyGain(plant, { b: [-1], dt: 1 }, 100).upper.toFixed(2); // => "1.12"
 */
export function griddedEnergyGain(
  plant: Plant,
  controller: System,
  phases: number,
  options?: GriddedEnergyOptions,
): GriddedEnergyGain {
  const loop = parseLoop(plant, controller);
  integer(1)(phases, "phases");
  const { spatial = "max", bound = "operator" } = parseOptions(options, {
    spatial: oneOf("max", "euclidean"),
    bound: oneOf("operator", "second-order"),
  });
  const { A2, M, h } = loop.plant;
  requireWithin(phases, Math.ceil(MAX_WORK / (5e4 + 50 * (A2.rows ** 3 + M.rows ** 3))), "The number of phases");
  requireEnergyPlant(loop.plant);
  requireStable(loop);
  const step = h / phases;
  const grid = {
    plant: loop.plant,
    phases,
    step,
    E: roundedExponential(A2, step),
    S0: covarianceAtSamples(loop),
    spatial,
  };
  const bounds = bound === "operator" ? operatorBounds(grid) : secondOrderBounds(grid);
  if (Number.isFinite(bounds.upper)) return bounds;
  throw new PeakgainError(
    "too-large",
    "The upper bound overflows: the plant is too fast for this grid. Take more phases, or use sampledDataGain.",
  );
}

/**
 * A discrete plant whose energy-to-peak gain, under any controller, is that of the continuous plant at `phases` even
 * phases. Its outputs are z at each phase in turn.
 *
 * Kim and Hagiwara, "Upper/lower bounds of generalized H2 norms in sampled-data systems", (50) and Theorem 4. It has
 * the right covariance at each phase but not between them, so it is no use for simulation or for any other gain.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * equivalentDiscretePlant(plant, 8, 2).D; // => [[0, 0], [2, 4], [0, 0]]
 */
export function equivalentDiscretePlant(plant: Plant, dt: number, phases: number): ExplicitStateSpace & Plant {
  const continuous = parseContinuousPlant(plant);
  positive(dt, "The sample time dt");
  integer(1)(phases, "phases");
  requireEnergyPlant(continuous);
  const { C1, D22 } = continuous;
  requireWithin(phases * C1.rows + D22.rows, MAX_CHANNELS, "The number of outputs", " Take fewer phases.");
  const system = equivalentSystem(hold(continuous, dt), evenPhases(dt, phases));
  return { ...exportRealization(system, dt), nmeas: D22.rows, ncon: D22.cols };
}
