// The interpolation conditions of Theorem 3.1 as linear functionals on the closed loop (section 4).

import type { Realization } from "../../engine/response.js";
import { range } from "../../linalg/matrix.js";
import { inSeries } from "../../linalg/realization.js";
import { spectrum } from "../../linalg/spectrum.js";
import { requireWithin } from "../../model/limits.js";
import type { Plant } from "../../model/types.js";
import { integer, parseOptions } from "../../options.js";
import type { Matching } from "../../synthesis/l1/matching.js";
import { parseDiscretePlant } from "../../synthesis/l1/synthesize.js";
import { Functionals, twoSided } from "../../synthesis/one-block/functionals.js";
import { exportSequence } from "../youla/taps.js";
import { clustered, type RepeatedZero } from "./clusters.js";
import { type LeadingOptions, leadingChecks, requestedBlock } from "./leading-block.js";
import { ownZeros, rankEquations } from "./relaxation.js";
import { PRECISION, requireInner, settingOf } from "./setting.js";

/** The options of `interpolationConditions`. */
export interface InterpolationOptions extends LeadingOptions {
  /** How many of the infinitely many rank equations to give; none by default. */
  N?: number;
}

/** Every closed loop's impulse response, times `weights` and summed over all three indices, is `value`. */
export interface InterpolationCondition {
  /** As `[time][output][input]`, until less than 1e-12 is left. */
  weights: number[][][];
  /** What the sum has to be. */
  value: number;
}

/** The result of `interpolationConditions`. */
export interface InterpolationConditions {
  /** The zeros inside the unit disc of 1/z, as values of 1/z. A delay is a zero at 0. */
  zeros: { U: RepeatedZero[]; V: RepeatedZero[] };
  /** The conditions that those zeros impose. */
  zeroConditions: InterpolationCondition[];
  /** Empty for a one-block problem. */
  rankConditions: InterpolationCondition[];
}

const MAX_WEIGHTS = 2_000_000;

function exportConditions(T: Realization, { U, H, unit }: Matching): InterpolationCondition[] {
  const functionals = new Functionals(T);
  const values = functionals.apply(H).data;
  let size = 0;
  return range(functionals.count).map((k) => {
    const { sequence } = functionals.combine(new Float64Array(functionals.count).fill(1, k, k + 1), PRECISION);
    size += sequence.data.length;
    requireWithin(size, MAX_WEIGHTS, "The number of weights", " A zero near the unit circle makes them long.");
    return { weights: exportSequence(sequence, U.D.rows), value: unit * values[k] + 0 };
  });
}

/**
 * The linear conditions that a sequence must meet to be the closed loop of a stabilising controller, for a discrete plant
 * (Diaz-Bobillo and Dahleh, Theorem 3.1). The zero conditions and the rank conditions for all N are also sufficient.
 *
 * They come as an orthonormal basis, with nw zero conditions for each zero of U and nz for each of V, and need no Smith
 * form. A U or V that is not square and is within 1e-8 of having a zero is taken to have it.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const { zeros, zeroConditions } = interpolationConditions(plant);
 * zeros.U; // => [{ re: 0, im: 0, multiplicity: 1 }]
 * zeroConditions.length; // => 2
 */
export function interpolationConditions(input: Plant, options?: InterpolationOptions): InterpolationConditions {
  const plant = parseDiscretePlant(input);
  const settings = parseOptions(options, { N: integer(0), ...leadingChecks(plant) });
  const setting = settingOf(plant);
  requireInner(setting);
  const { problem } = setting;
  const zeros = ownZeros(problem, requestedBlock(problem, settings));
  const rank = rankEquations(problem, zeros, settings.N ?? 0);
  const outer = twoSided(zeros.left, zeros.right);
  // The states of the factor that comes last give the conditions of that factor alone.
  const conditions = exportConditions(inSeries(twoSided(rank.left, rank.right), outer), problem);
  const split = conditions.length - outer.A.rows;
  return {
    zeros: { U: clustered(spectrum(zeros.left.A)), V: clustered(spectrum(zeros.right.A)) },
    zeroConditions: conditions.slice(split),
    rankConditions: conditions.slice(0, split),
  };
}
