// The H2 norm. docs/reference/norms.md derives the bounds.

import { divideSeries } from "../../engine/response.js";
import { squaredH2Norm } from "../../engine/systems.js";
import { invalid } from "../../errors.js";
import { exponentNear, largest, range, rowVector, shifted } from "../../linalg/matrix.js";
import { exactly, ONE, plus, type Rational, times } from "../../linalg/rational.js";
import { inUnits } from "../../linalg/state-scaling.js";
import { requireFinite } from "../../model/finite.js";
import { filterStates, isExact, isSeries, type Model, type Series, type States } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { type Bounds, hasConverged, normTolerances } from "../bounds.js";
import { UNDERFLOW } from "../enclosure.js";
import type { NormOptions } from "../peak-gain.js";
import { overflow } from "../peak-gain.js";
import { type ProvedBasis, provedBases } from "./bases.js";
import { inTime, parseSettings, type Settings } from "./settings.js";

/** Bounds on a norm, and the size that it would have if nothing cancelled. */
type Estimate = Readonly<Record<"lower" | "upper" | "scale", number>>;

/** Covers a sum of squares taken in pairs, of up to 2^24 numbers that were each rounded once, and its root. */
const ROUNDING = 16 * Number.EPSILON;
/** A part of a remainder below this share of the numerator is counted as residual instead. */
const NEGLIGIBLE = 1e-100;

function rootSumOfSquares(values: ArrayLike<number>): number {
  const exponent = exponentNear(largest(rowVector(Float64Array.from(values))));
  const unit = shifted(1, -exponent);
  const sum = (from: number, count: number): number =>
    count > 1
      ? sum(from, count >> 1) + sum(from + (count >> 1), count - (count >> 1))
      : unit * values[from] * (unit * values[from]);
  return values.length > 0 ? shifted(Math.sqrt(sum(0, values.length)), exponent) : 0;
}

function widened({ lower, upper, scale }: Estimate, error = upper > 0 ? UNDERFLOW : 0): Estimate {
  return { lower: Math.max(0, lower * (1 - ROUNDING) - error), upper: upper * (1 + ROUNDING) + error, scale };
}

function ofNumbers(values: ArrayLike<number>): Estimate {
  const size = rootSumOfSquares(values);
  return widened({ lower: size, upper: size, scale: size });
}

/** The norm of responses that share no entry or no time. */
function combined(parts: readonly Estimate[]): Estimate {
  const total = (end: keyof Estimate): number => rootSumOfSquares(parts.map((part) => part[end]));
  return widened({ lower: total("lower"), upper: total("upper"), scale: total("scale") });
}

function isTight({ lower, upper, scale }: Estimate, tolerance: number): boolean {
  return hasConverged(lower, upper, normTolerances(tolerance, lower, scale));
}

/** The norm without the feedthrough. */
function inBasis({ system, form, certificate, doubt }: ProvedBasis, discrete: boolean, settings: Settings): Estimate {
  const [input, output] = [exponentNear(largest(system.B)), exponentNear(largest(system.C))];
  const normalized = inUnits(system, {
    states: range(system.A.rows).fill(0),
    inputs: range(system.D.cols).fill(-input),
    outputs: range(system.D.rows).fill(output),
  });
  const { tolerance, deadline } = settings;
  const { value, error, scale } = squaredH2Norm(
    normalized,
    form,
    certificate,
    doubt,
    discrete,
    tolerance / 2,
    deadline,
  );
  const root = (square: number): number => shifted(Math.sqrt(Math.max(0, square)), input + output);
  return widened({ lower: root(value - error), upper: root(value + error), scale: root(scale) }, UNDERFLOW);
}

function ofStates(system: States, discrete: boolean, settings: Settings): Estimate {
  const direct = ofNumbers(system.D.data);
  let best: Estimate | undefined;
  for (const basis of provedBases(system, discrete, settings.deadline)) {
    if (basis.system.A.rows === 0) return direct;
    const { lower, upper, scale } = combined([direct, inBasis(basis, discrete, settings)]);
    best = {
      lower: Math.max(lower, best?.lower ?? 0),
      upper: Math.min(upper, best?.upper ?? upper),
      scale: Math.min(scale, best?.scale ?? scale),
    };
    if (isTight(best, 0.9 * settings.tolerance)) break;
  }
  return best ?? direct;
}

/** As for the peak gain: the first terms, then the small system remainder / a, to within the residual over a. */
function ofSeries(series: Series, settings: Settings): Estimate {
  const [up, down] = [series.b, series.a].map((p) => exponentNear(largest(rowVector(p))));
  const b = rowVector(series.b.map((x) => shifted(x, -up)));
  const a = Array.from(series.a, (x) => times(exactly(x), { ...ONE, exponent: -down }));
  const inverse = ofStates(filterStates([ONE], a), true, { ...settings, tolerance: 0.5 });
  const { terms, remainder, remainderLow, errors } = divideSeries(
    b,
    rowVector(series.a.map((x) => shifted(x, -down))),
    b.cols,
  );
  for (const values of [terms, remainder, remainderLow]) requireFinite(values, "The response");
  const kept = (x: number): Rational => exactly(Math.abs(x) < NEGLIGIBLE ? 0 : x);
  const rest = range(a.length - 1).map((k) => plus(kept(remainder.data[k]), kept(remainderLow.data[k])));
  const error = 1.001 * (errors.data[0] + 2 * a.length * NEGLIGIBLE) * inverse.upper;
  const whole = widened(combined([ofNumbers(terms.data), ofStates(filterStates(rest, a), true, settings)]), error);
  const back = (end: keyof Estimate): number => shifted(whole[end], up - down);
  return widened({ lower: back("lower"), upper: back("upper"), scale: back("scale") });
}

/** Whether the norm is infinite however stable the system: in continuous time, D passes an impulse on. */
export function passesImpulses({ dt, parts }: Model): boolean {
  return dt === 0 && parts.some(({ form }) => !isSeries(form) && largest(form.D) > 0);
}

/** The H2 norm of a model that does not pass impulses. */
export function h2Of(model: Model, settings: Settings): Bounds {
  const whole = combined(
    model.parts.map(({ form }) => (isSeries(form) ? ofSeries(form, settings) : ofStates(form, model.dt > 0, settings))),
  );
  if (!Number.isFinite(whole.upper)) throw overflow();
  const { lower, upper } = whole;
  return { lower, upper, converged: isTight(whole, settings.tolerance), rigorous: isExact(model) };
}

/**
 * The H2 norm: the root of the energy in the impulse responses, which is the RMS of the output for white noise of unit
 * intensity. In discrete time it is the root of the sum of the squares of D, CB, CAB, ..., with no factor of dt. In
 * continuous time D must be zero, or the norm is infinite and this throws.
 *
 * The Gramian is found by Bartels and Stewart's method and refined in double-double. Its residual bounds the error, so
 * the bounds are proved, stability and rounding included (docs/reference/norms.md).
 *
 * @example
 * h2Norm({ num: [2], den: [1, 2], dt: 0 }).upper.toFixed(6); // => "1.000000"
 */
export function h2Norm(system: System, options?: NormOptions): Bounds {
  const model = parseSystem(system);
  const settings = parseSettings(options);
  if (passesImpulses(model)) {
    throw invalid(
      "The H2 norm is infinite: the system is continuous and its feedthrough D is not zero, so white noise reaches the output unfiltered.",
    );
  }
  return inTime(settings, () => h2Of(model, settings));
}
