// The peak gain of each output, or the integral gain of each input, as a function of the phase.
import { absoluteIntegrals } from "../../engine/sampled-data.js";
import {
  absolute,
  block,
  blocks,
  dot,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  toRows,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { derivative, valueAt } from "./bernstein.js";
import { type Expansion, expandInputs, expandOutputs } from "./expansion.js";
import { isZero, type Loop } from "./loop.js";
import { columnPeaks } from "./majorant.js";
import type { Piece } from "./search.js";
import { Series } from "./series.js";

/**
 * The gain of channel i at the phase t is series(r(t)) + the integral of |r direct| up to t + |feedthrough_i|, where r
 * is row i of `moving`. The integral gain is the peak gain of the transposed loop.
 */
export interface Profile {
  readonly moving: Expansion;
  readonly series: Series;
  readonly direct: Matrix;
  readonly feedthrough: Matrix;
  /** Whether feedback plays no part in a channel, so that the phase plays none either. */
  readonly steady: boolean[];
}

/** A change of sign in the response to an impulse. */
export interface Switch {
  /** The time since the impulse, in periods. */
  readonly age: number;
  readonly channel: number;
  readonly sign: number;
}

/** The share of the tolerance that one sample may use for each of its truncations. */
export const SAMPLE_SHARE: number = 1 / 16;
/** The bend only sizes the cells, so its bound may be this loose. */
const BEND_TOLERANCE = 0.1;

export function sumOfAbsolutes({ data }: Matrix): number {
  return data.reduce((sum, x) => sum + Math.abs(x), 0);
}

function isOpen({ plant, system }: Loop): boolean {
  const [n, m] = [plant.A.rows, plant.A2.rows];
  const outputs = blocks([system.C, system.D]);
  return isZero(block(outputs, n, 0, m - n, outputs.cols));
}

/** [Ad Bd] was rounded once. */
function transitionError({ plant }: Loop): Matrix {
  return scaled(absolute(plant.transition), Number.EPSILON / 2);
}

/** The two expansions do not depend on the controller, so a design passes them in. */
export function peakProfile(loop: Loop, inputs: Expansion, outputs: Expansion): Profile {
  const { plant, system, radius } = loop;
  const [n, m] = [plant.A.rows, plant.A2.rows];
  const ignoresControls = (i: number): boolean =>
    outputs.panels.every(({ polynomials }) => isZero(block(polynomials[i], 0, n, polynomials[i].rows, m - n)));
  return {
    moving: outputs,
    series: new Series(system, radius, inputs, withRows(transitionError(loop), system.D.cols)),
    direct: withRows(transpose(inputs.initial), m),
    feedthrough: plant.D11,
    steady: range(plant.M.rows).map((i) => isOpen(loop) || ignoresControls(i)),
  };
}

/** Here the phase is the time from the impulse to the next sample. */
export function integralProfile(loop: Loop, deadline: number): Profile {
  const { plant, system, radius } = loop;
  const transposed = { ...dual(system), low: system.low && dual(system.low) };
  return {
    moving: expandInputs(plant, deadline),
    series: new Series(transposed, radius, expandOutputs(plant, deadline), transpose(transitionError(loop))),
    direct: transpose(plant.C1),
    feedthrough: transpose(plant.D11),
    steady: range(plant.B1.cols).map(() => isOpen(loop)),
  };
}

/** The signs of the response to an impulse since the last sample, and what following them adds to the peak. */
export function responseSinceSample(
  { panels }: Expansion,
  direct: Matrix,
  output: number,
  phase: number,
  tolerance: number,
): { switches: Switch[]; peak: number } {
  let peak = 0;
  const switches = panels.flatMap(({ start, length, polynomials }) => {
    const share = Math.min(1, (phase - start) / length);
    const sum = absoluteIntegrals(transpose(product(polynomials[output], direct)), share, tolerance, true);
    peak += length * sum.lower;
    return toRows(sum.switches).map(([x, channel, sign]) => ({ age: start + x * length, channel, sign }));
  });
  return { switches, peak };
}

/** What the errors of the polynomials for r can do to any channel's gain. */
function phaseError({ moving, series, direct }: Profile): number {
  return series.worst(moving.error) + sumOfAbsolutes(product(moving.error, absolute(direct)));
}

/** The size that the gain would have if nothing cancelled. */
export function profileScale({ moving, series, direct }: Profile): number {
  const sizes = moving.panels.reduce(
    (peaks, { polynomials }) => columnPeaks(blocks([peaks], ...polynomials.map((polynomial) => [polynomial]))),
    zeros(1, direct.rows),
  );
  return dot(sizes, series.units) + sumOfAbsolutes(product(sizes, absolute(direct)));
}

export function piecesOf(profile: Profile, channel: number, tolerance: number, deadline: number): Piece[] {
  const { moving, series, direct, feedthrough, steady } = profile;
  const accuracy = SAMPLE_SHARE * tolerance;
  const error = phaseError(profile);
  const constant = sumOfAbsolutes(block(feedthrough, channel, 0, 1, feedthrough.cols));
  const before = { lower: constant * (1 - 1e-14) - error, upper: constant * (1 + 1e-14) + error };
  return moving.panels.slice(0, steady[channel] ? 1 : undefined).map(({ start, length, polynomials }) => {
    const row = polynomials[channel];
    const curvature = derivative(row, 2);
    const response = scaled(product(row, direct), length);
    const [slope, responses] = [derivative(response), transpose(response)];
    const { lower, upper } = before;
    const whole = absoluteIntegrals(responses, 1, accuracy);
    before.lower += whole.lower - whole.rounding;
    before.upper += whole.upper + whole.rounding;
    return {
      channel,
      start,
      length: steady[channel] ? 0 : length,
      twist: largest(series.majorant(derivative(curvature, 2))) + sumOfAbsolutes(columnPeaks(derivative(slope, 2))),
      sample(x, floor) {
        const past = series.enclose(valueAt(row, x), { tolerance: accuracy, floor, deadline });
        const now = absoluteIntegrals(responses, x, accuracy);
        const settings = { tolerance: BEND_TOLERANCE, floor: tolerance * Math.max(floor, past.lower), deadline };
        const bend = series.enclose(valueAt(curvature, x), settings);
        const rounding = past.rounding + now.rounding;
        return {
          lower: lower + past.lower + now.lower - rounding,
          upper: upper + past.upper + now.upper + rounding,
          bend: bend.upper + bend.rounding + sumOfAbsolutes(valueAt(slope, x)),
        };
      },
    };
  });
}
