import { heldResponse } from "../engine/response.js";
import { lowerEnd, upperEnd } from "../linalg/interval.js";
import { at, block, build, range, rowVector, toRows, zeros } from "../linalg/matrix.js";
import { MAX_RESPONSE, requireWithin } from "../model/limits.js";
import { type Model, outputOf, realize, statesOf } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import { impulseSamples } from "../model/response.js";
import type { System } from "../model/types.js";
import { integer, parseOptions } from "../options.js";
import { hasConverged, normTolerances } from "./bounds.js";
import { encloseContinuous } from "./continuous-gain.js";
import { type Enclosure, type Request, rowSums } from "./enclosure.js";
import { suggestingHorizon } from "./instability.js";
import { enclose, horizonCheck, NORM_CHECKS, type NormOptions, overflow, requestFor } from "./peak-gain.js";

/** The options of `worstCaseInput`. */
export interface WorstCaseOptions extends NormOptions {
  /** Samples or seconds. By default, long enough for the peak to come within the tolerance of the gain. */
  horizon?: number;
  /** The output to drive. By default, the one with the largest gain. */
  output?: number;
}

/** The result of `worstCaseInput`. */
export interface WorstCase {
  /** `[time][channel]`, each value -1, 0 or 1. */
  input: number[][];
  /** The value of the output at the last time. */
  peak: number;
  /** The index of the output that is driven. */
  output: number;
  /** Whether the peak is within the tolerance of that output's gain. */
  converged: boolean;
  /** In continuous time: `input[k]` holds from `times[k]` on. The last time is the horizon; its input acts through D. */
  times?: number[];
}

const TOO_LONG = " Give a shorter horizon or a larger tolerance.";

function worstOutput(model: Model, request: Request): number {
  if (model.outputs === 1) return 0;
  const gains = rowSums(enclose(model, request).absolute, model.inputs).map(lowerEnd);
  return gains.indexOf(Math.max(...gains));
}

function reaches(
  peak: number,
  { absolute, scale }: Pick<Enclosure, "absolute" | "scale">,
  { tolerance }: Request,
): boolean {
  const upper = upperEnd(rowSums(absolute, absolute.length)[0]);
  if (upper === Infinity) throw overflow();
  return hasConverged(peak, upper, normTolerances(tolerance, peak, scale));
}

/** The signs of the impulse response of a model with one output, backwards in time. */
function worstSamples(model: Model, request: Request): Omit<WorstCase, "output"> {
  const automatic = request.horizon === Infinity;
  const enclosure = automatic ? enclose(model, request) : null;
  const length = enclosure?.length ?? request.horizon;
  requireWithin(length * model.inputs, MAX_RESPONSE, "The number of values in the worst-case input", TOO_LONG);
  const response = impulseSamples(model, length);
  const masses = range(length).map((k) =>
    range(model.inputs).reduce((sum, j) => sum + Math.abs(at(response, k, j)), 0),
  );
  if (automatic) {
    let spare = 0.5 * request.tolerance * masses.reduce((sum, mass) => sum + mass, 0);
    while (masses.length > 1 && masses[masses.length - 1] <= spare) spare -= masses.pop() ?? 0;
  }
  const input = toRows(block(response, 0, 0, masses.length, model.inputs)).map((row) => row.map(Math.sign));
  const peak = masses.reduceRight((sum, mass) => sum + mass, 0);
  return { input: input.reverse(), peak, converged: !enclosure || reaches(peak, enclosure, request) };
}

/** Whether counting from the start, in doubles, moves the switches of a channel by a share of their distance. */
function isBlurred(events: readonly { age: number; channel: number }[], horizon: number): boolean {
  const previous: number[] = [];
  return events.some(({ age, channel }) => {
    const distance = age - (previous[channel] ?? 0);
    previous[channel] = age;
    return age > 0 && Number.EPSILON * horizon > 1e-5 * distance;
  });
}

function simulatedPeak(model: Model, input: number[][], times: number[]): number {
  const system = realize(model);
  requireWithin(times.length * system.A.rows ** 3, 2e10, "The work of simulating the worst-case input", TOO_LONG);
  const rows = build(input.length, model.inputs, (k, j) => input[k][j]);
  const response = heldResponse(system, rowVector(Float64Array.from(times)), rows, zeros(1, system.A.rows));
  return response?.data[times.length - 1] ?? Infinity;
}

/** The same in continuous time, where the panels report each change of sign. */
function worstSwitches(model: Model, request: Request): Omit<WorstCase, "output"> {
  const parts = model.parts.map(({ input, form }) => {
    const system = statesOf(form);
    return { first: input, D: system.D.data, ...encloseContinuous(system, request, true) };
  });
  const count = parts.reduce((sum, { switches }) => sum + switches.rows, 0);
  requireWithin(count * model.inputs, MAX_RESPONSE, "The number of values in the worst-case input", TOO_LONG);
  const horizon = request.horizon < Infinity ? request.horizon : Math.max(...parts.map(({ length }) => length));
  const events = parts
    .flatMap(({ first, switches }) =>
      toRows(switches).map(([age, input, sign]) => ({ age, channel: first + input, sign })),
    )
    .sort((a, b) => a.age - b.age);

  // Going back from the horizon, each event ends the stretch over which the signs so far were in force.
  const times = [horizon];
  const input = [parts.flatMap(({ D }) => Array.from(D, (x) => Math.sign(x) + 0))];
  const signs = range(model.inputs).map(() => 0);
  for (const { age, channel, sign } of [...events, { age: horizon, channel: 0, sign: 0 }]) {
    const start = Math.max(0, horizon - age);
    if (start < times[times.length - 1]) {
      times.push(start);
      input.push([...signs]);
    }
    signs[channel] = sign;
  }
  const enclosure = {
    absolute: parts.flatMap(({ absolute }) => absolute),
    scale: Math.max(...parts.map(({ scale }) => scale)),
  };
  const worst = { input: input.reverse(), times: times.reverse() };
  const proved = lowerEnd(rowSums(enclosure.absolute, model.inputs)[0]);
  const isSharp = reaches(proved, enclosure, request) && !isBlurred(events, horizon);
  const peak = isSharp ? proved : simulatedPeak(model, worst.input, worst.times);
  return { ...worst, peak, converged: reaches(peak, enclosure, request) };
}

/**
 * The input within [-1, 1] that drives one output to its largest value at the end of the horizon: the sign of the
 * impulse response, backwards in time. `simulate` reproduces the peak.
 *
 * @example
 * worstCaseInput({ b: [1, -2, 3] }); // => { input: [[1], [-1], [1]], peak: 6, converged: true, output: 0 }
 */
export function worstCaseInput(system: System, options?: WorstCaseOptions): WorstCase {
  const model = parseSystem(system);
  const settings = parseOptions(options, {
    ...NORM_CHECKS,
    horizon: horizonCheck(model),
    output: integer(0, model.outputs - 1),
  });
  const request = requestFor(settings);
  return suggestingHorizon(() => {
    const output = settings.output ?? worstOutput(model, request);
    const worst = (model.dt > 0 ? worstSamples : worstSwitches)(outputOf(model, output), request);
    if (!Number.isFinite(worst.peak)) throw overflow();
    return { ...worst, output };
  });
}
