import { PeakgainError } from "../errors.js";
import { type Interval, lowerEnd, upperEnd } from "../linalg/interval.js";
import { range } from "../linalg/matrix.js";
import { isExact, isSeries, type Model, type Series, type States } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import type { System } from "../model/types.js";
import {
  type Check,
  deadlineAfter,
  fraction,
  integer,
  nonnegative,
  parseOptions,
  positive,
  seconds,
} from "../options.js";
import { type Bounds, hasConverged, normTolerances } from "./bounds.js";
import { encloseContinuous } from "./continuous-gain.js";
import { encloseDiscrete } from "./discrete-gain.js";
import { type Enclosure, type Request, rowSums } from "./enclosure.js";
import { suggestingHorizon } from "./instability.js";
import { enclosePositive } from "./positive-gain.js";
import { encloseSeries } from "./series-gain.js";

/** The options of a function that measures a given system. */
export interface NormOptions {
  /** The relative width wanted; 1e-9 by default. */
  tolerance?: number;
  /**
   * Seconds, after which the bounds reached so far are returned. By default 60, and a very long response is also cut
   * off after a fixed amount of work, a few seconds' worth.
   */
  timeLimit?: number;
}

/** The options of `peakGain`. */
export interface PeakGainOptions extends NormOptions {
  /** By default 0, or 1e-12 of the system's own scale where the gain cannot be told from zero. */
  absoluteTolerance?: number;
  /** Counts only the samples 0 to horizon - 1, or this many seconds. The system may then be unstable. */
  horizon?: number;
}

/** The result of `budgetedGain` and `peakGain`. */
export interface PeakGain extends Bounds {
  /** Bounds on the gain from each input alone to each output, as `[output][input]`. */
  entries: { lower: number[][]; upper: number[][] };
}

const DEFAULT_FLOPS = 5e10;

export const NORM_CHECKS = { tolerance: fraction, timeLimit: seconds };

/** In continuous and in discrete time. */
const GAIN_CHECKS = [positive, integer(1)].map((horizon) => ({
  ...NORM_CHECKS,
  absoluteTolerance: nonnegative,
  horizon,
}));

export function horizonCheck(model: Model): Check<number> {
  return GAIN_CHECKS[Number(model.dt > 0)].horizon;
}

export function requestFor({ tolerance = 1e-9, timeLimit, horizon = Infinity }: PeakGainOptions): Request {
  const maxFlops = timeLimit === undefined ? DEFAULT_FLOPS : Infinity;
  return { tolerance, horizon, signed: false, entrywise: true, maxFlops, deadline: deadlineAfter(timeLimit ?? 60) };
}

function enclosePart(form: States | Series, discrete: boolean, request: Request): Enclosure {
  if (isSeries(form)) return encloseSeries(form, request);
  return discrete ? encloseDiscrete(form, request) : encloseContinuous(form, request);
}

/** The same for a caller that does not need the length of the response. */
function encloseSums(form: States | Series, discrete: boolean, request: Request): Enclosure {
  return (!isSeries(form) && enclosePositive(form, discrete, request)) || enclosePart(form, discrete, request);
}

export function overflow(): PeakgainError {
  return new PeakgainError(
    "too-large",
    "The gain, or the best bound on it, is above 1e308, the largest number. Scale the system.",
  );
}

/** The parts' entries, one after another. */
function encloseParts(model: Model, request: Request, method: typeof enclosePart): Enclosure {
  const share = { ...request, maxFlops: request.maxFlops / model.parts.length };
  const parts = model.parts.map(({ form }) => method(form, model.dt > 0, share));
  return {
    absolute: parts.flatMap((part) => part.absolute),
    signed: parts.flatMap((part) => part.signed),
    length: parts.reduce((longest, part) => Math.max(longest, part.length), 0),
    scale: parts.reduce((largest, part) => Math.max(largest, part.scale), 0),
  };
}

/** Encloses every entry of a model. */
export function enclose(model: Model, request: Request, method: typeof enclosePart = enclosePart): Enclosure {
  const { parts, dt, inputs } = model;
  const whole = parts.length === 1 ? method(parts[0].form, dt > 0, request) : encloseParts(model, request, method);
  if (!rowSums(whole.absolute, inputs).every((row) => Number.isFinite(upperEnd(row)))) throw overflow();
  return whole;
}

export function gainOf(model: Model, request: Request, absoluteTolerance?: number): PeakGain {
  const { absolute, scale } = enclose(model, request, encloseSums);
  const rows = rowSums(absolute, model.inputs);
  const lower = Math.max(...rows.map(lowerEnd));
  const upper = Math.max(...rows.map(upperEnd));
  const table = (end: (entry: Interval) => number): number[][] =>
    range(model.outputs).map((i) => absolute.slice(i * model.inputs, (i + 1) * model.inputs).map(end));
  const { tolerance } = request;
  const tolerances =
    absoluteTolerance === undefined ? normTolerances(tolerance, lower, scale) : { tolerance, absoluteTolerance };
  return {
    lower,
    upper,
    converged: hasConverged(lower, upper, tolerances),
    rigorous: isExact(model),
    entries: { lower: table(lowerEnd), upper: table(upperEnd) },
  };
}

/**
 * The peak-to-peak gain: the largest value that any output reaches, from rest, while every input stays within [-1, 1].
 *
 * It is the largest row sum of the 1-norms of the impulse responses. The bounds are proved for the numbers as given,
 * and cover stability, the infinite tail and all rounding (docs/guarantees.md).
 *
 * @example
 * peakGain({ b: [1], a: [1, 0.5] }).upper.toFixed(6); // => "2.000000"
 */
export function peakGain(system: System, options?: PeakGainOptions): PeakGain {
  return peakGainOf(parseSystem(system), options);
}

/** `peakGain` of a validated model. */
export function peakGainOf(model: Model, options?: PeakGainOptions): PeakGain {
  const settings = parseOptions(options, GAIN_CHECKS[Number(model.dt > 0)]);
  return suggestingHorizon(() => gainOf(model, requestFor(settings), settings.absoluteTolerance));
}
