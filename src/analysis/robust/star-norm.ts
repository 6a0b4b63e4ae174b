// The star norm, from the smallest invariant ellipsoids. docs/reference/norms.md has the formulas.

import { discountedGramian } from "../../engine/systems.js";
import { PeakgainError } from "../../errors.js";
import {
  add,
  block,
  exponentNear,
  frobenius,
  largest,
  type Matrix,
  product,
  range,
  rowVector,
  scaled,
  shifted,
  transpose,
} from "../../linalg/matrix.js";
import { spectralNorm } from "../../linalg/norms.js";
import { connectedStates } from "../../linalg/realization.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import { inUnits } from "../../linalg/state-scaling.js";
import { isSeries, type Model, type States, wholeStates } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { type Bounds, hasConverged, normTolerances } from "../bounds.js";
import { type ProvedBasis, polesOf, provedBases } from "../norms/bases.js";
import { inTime, parseSettings, type Settings } from "../norms/settings.js";
import type { NormOptions } from "../peak-gain.js";
import { overflow } from "../peak-gain.js";
import { dynamicsOf } from "../structure.js";
import { convexMinimum, type Minimum, type Value } from "./convex-minimum.js";

/** The result of `starNorm`. */
export interface StarNorm extends Bounds {
  /** The rate lambda of the best ellipsoid found. Null if no state lies between the inputs and the outputs. */
  lambda: number | null;
  /** `upper` times the root of the number of inputs, which bounds `peakGain`. */
  gainBound: number;
}

/** The norm, with the size that it would have if nothing cancelled. */
type Estimate = Value & { readonly at: number | null; readonly scale: number };

const UNKNOWN: Value = { lower: Infinity, upper: Infinity };
const ROUNDING = 64 * Number.EPSILON;

function around(value: number, error = 0): Value {
  return { lower: Math.max(0, value * (1 - ROUNDING) - error), upper: value * (1 + ROUNDING) + error };
}

/** The least over t of the largest eigenvalue of M / t + N / (1 - t), where M is known to within `error`. */
function squaredRadius(M: Matrix, error: number, N: Matrix, tolerance: number): Value {
  if (M.rows === 1 || largest(N) === 0 || largest(M) === 0) {
    const { lower, upper } = around(spectralNorm(M), error);
    const direct = Math.sqrt(spectralNorm(N));
    return { lower: (Math.sqrt(lower) + direct) ** 2, upper: (Math.sqrt(upper) + direct) ** 2 };
  }
  const at = (t: number): Value => around(spectralNorm(add(scaled(M, 1 / t), N, 1 / (1 - t))), error / t);
  return convexMinimum(at, [0, 1], tolerance);
}

function roots({ lower, upper, at }: Minimum, exponent: number, scale: number): Estimate {
  const back = (square: number): number => shifted(Math.sqrt(square), exponent);
  return { lower: back(lower) * (1 - ROUNDING), upper: back(upper) * (1 + ROUNDING), at, scale };
}

function inBasis(basis: ProvedBasis, rates: [number, number], discrete: boolean, settings: Settings): Estimate {
  const { A, B, C, D } = basis.system;
  const input = exponentNear(largest(B));
  const output = Math.max(exponentNear(largest(C)), largest(D) > 0 ? exponentNear(largest(D)) - input : -Infinity);
  const [p, q] = [D.rows, D.cols];
  const units = { states: range(A.rows).fill(0), inputs: range(q).fill(-input), outputs: range(p).fill(output) };
  const system = inUnits(basis.system, units);
  const N = product(system.D, transpose(system.D));
  const tolerance = settings.tolerance / 100;
  const at = (lambda: number): Value => {
    const result = discountedGramian(system, basis.form, lambda, discrete, tolerance);
    const factor = discrete ? lambda / (1 - lambda) : 1 / lambda;
    if (!result || !(largest(result) * factor < 1e140)) return UNKNOWN;
    const M = scaled(block(result, 0, 0, p, p), factor);
    const error = factor * frobenius(block(result, p, 0, p, p));
    // Only a lambda that rounding has put outside its interval makes a Gramian negative.
    return range(p).some((i) => M.data[i * (p + 1)] < -error - ROUNDING * largest(M))
      ? UNKNOWN
      : squaredRadius(M, error, N, tolerance);
  };
  const size = (largest(B) * largest(C)) / (discrete ? 1 : rates[1]);
  return roots(convexMinimum(at, rates, settings.tolerance, settings.deadline), input + output, size);
}

function ofStates(system: States, discrete: boolean, settings: Settings): Estimate {
  let best: Estimate | undefined;
  for (const basis of provedBases(system, discrete, settings.deadline)) {
    if (basis.system.A.rows === 0) break;
    const hidden = hiddenStates(system);
    const poles = [...polesOf(basis), ...spectrum(dynamicsOf(system, hidden).A)];
    const rates: [number, number] = discrete
      ? [Math.max(...poles.map(modulus)) ** 2, 1]
      : [0, -2 * Math.max(...poles.map(({ re }) => re))];
    if (!(rates[0] < rates[1])) continue;
    const found = inBasis(basis, rates, discrete, settings);
    if (!best || !(found.upper - found.lower >= best.upper - best.lower)) best = found;
    if (isTight(best, settings)) break;
  }
  if (best && best.upper < Infinity) return best;
  if (hiddenStates(system).length < system.A.rows) {
    throw new PeakgainError("inconclusive", "No invariant ellipsoid was found: a pole is too close to the boundary.");
  }
  const exponent = exponentNear(largest(system.D));
  const square = spectralNorm(scaled(system.D, shifted(1, -exponent))) ** 2;
  return { ...roots({ lower: square, upper: square, at: 0 }, exponent, 0), at: null };
}

function hiddenStates(system: States): number[] {
  const active = new Set(connectedStates(system));
  return range(system.A.rows).filter((k) => !active.has(k));
}

/** An FIR filter's Gramian is a sum over its taps. */
function ofTaps(taps: Float64Array, { tolerance, deadline }: Settings): Estimate {
  const exponent = exponentNear(largest(rowVector(taps)));
  const sizes = taps.map((tap) => shifted(Math.abs(tap), -exponent));
  const at = (lambda: number): Value => {
    const sum = sizes.subarray(1).reduceRight((total, size) => (total + size * size) / lambda, 0);
    const square = (Math.sqrt((sum * lambda) / (1 - lambda)) + sizes[0]) ** 2;
    return square < Infinity ? around(square, square * taps.length * Number.EPSILON) : UNKNOWN;
  };
  return roots(convexMinimum(at, [0, 1], tolerance, deadline), exponent, 0);
}

function isTight({ lower, upper, scale }: Estimate, { tolerance }: Settings): boolean {
  return hasConverged(lower, upper, normTolerances(tolerance, lower, scale));
}

export function starNormOf(model: Model, settings: Settings): StarNorm {
  const { form } = model.parts[0];
  const estimate =
    model.parts.length === 1 && isSeries(form) && form.a.length === 1
      ? ofTaps(
          form.b.map((tap) => tap / form.a[0]),
          settings,
        )
      : ofStates(wholeStates(model), model.dt > 0, settings);
  const { lower, upper, at } = estimate;
  const gainBound = upper * Math.sqrt(model.inputs);
  if (!Number.isFinite(gainBound)) throw overflow();
  return { lower, upper, converged: isTight(estimate, settings), rigorous: false, lambda: at, gainBound };
}

/**
 * The star norm: the best bound that an invariant ellipsoid gives on the Euclidean length of the output, for inputs of
 * Euclidean length at most 1 (Rieber 2007, theorems 2.1 and B.14). It is at least the peak gain in those lengths.
 *
 * For each rate lambda the smallest ellipsoid solves a Lyapunov equation, so no semidefinite program is needed. The
 * bound is convex in lambda, which also bounds its minimum from below. The cost is about 30 Lyapunov equations.
 *
 * @example
 * starNorm({ num: [1], den: [1, 2], dt: 0 }).upper.toFixed(6); // => "0.500000"
 */
export function starNorm(system: System, options?: NormOptions): StarNorm {
  const model = parseSystem(system);
  const settings = parseSettings(options);
  return inTime(settings, () => starNormOf(model, settings));
}
