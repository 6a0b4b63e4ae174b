import { convolve, divideSeries, fastConvolve, heldResponse, type Realization, respond } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import {
  add,
  block,
  blocks,
  identity,
  type Matrix,
  range,
  reshape,
  rowVector,
  setBlock,
  toRows,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { inSeries } from "../linalg/realization.js";
import { markovParameters, transposeSamples } from "../linalg/sequence.js";
import { integer, parseOptions } from "../options.js";
import { requireFinite } from "./finite.js";
import { MAX_RESPONSE, requireWithin } from "./limits.js";
import { isSeries, type Model, realize, type Series } from "./model.js";
import { parseSystem } from "./parse.js";
import { isList, parseMatrix, parseVector } from "./parse-numbers.js";
import type { System } from "./types.js";

/** The options of `impulseResponse` and `stepResponse`. */
export interface ResponseOptions {
  /** For a discrete system: how many samples, from sample 0. */
  samples?: number;
  /** For a continuous system: the times in seconds, from 0 on and in order. */
  times?: number[];
}

/** The options of `simulate`. */
export interface SimulateOptions {
  /** Required for a continuous system: `input[k]` is held from `times[k]` until the next time. */
  times?: number[];
}

function seriesTerms({ b, a }: Series, samples: number): Matrix {
  return reshape(divideSeries(rowVector(b), rowVector(a), samples).terms, samples, 1);
}

/** Row k holds the Markov parameter of sample k, output by output. */
export function impulseSamples(model: Model, samples: number): Matrix {
  requireWithin(samples * model.outputs * model.inputs, MAX_RESPONSE, "The number of values in the response");
  const response = zeros(samples, model.outputs * model.inputs);
  for (const { output, input, form } of model.parts) {
    setBlock(
      response,
      0,
      output * model.inputs + input,
      isSeries(form) ? seriesTerms(form, samples) : markovParameters(form, samples, true),
    );
  }
  return requireFinite(response, "The response");
}

function parseTimes(value: unknown, name: string): Matrix {
  const times = parseVector(value, name);
  const early = times.findIndex((time, k) => k > 0 && time < times[k - 1]);
  if (early > 0) throw invalid(`${name}[${early}] is ${times[early]}, which is before ${name}[${early - 1}].`);
  return rowVector(times);
}

function impulseAt({ A, B, C }: Realization, times: Matrix): Matrix {
  if (times.data[0] < 0) throw invalid(`times[0] is ${times.data[0]}, but the input comes at time 0.`);
  requireWithin(times.cols * C.rows * B.cols, MAX_RESPONSE, "The number of values in the response");
  const free = { A, B: zeros(A.rows, 0), C, D: zeros(C.rows, 0) };
  const response = requireFinite(
    heldResponse(free, blocks([zeros(1, 1), times]), zeros(0, 0), transpose(B)),
    "The response",
  );
  return transposeSamples(block(response, 1, 0, times.cols, response.cols), B.cols);
}

function tabulated(
  model: Model,
  options: ResponseOptions,
  bySample: typeof impulseSamples,
  byTime: typeof impulseAt,
): number[][][] {
  const { samples, times } = parseOptions(options, { samples: integer(0), times: parseTimes });
  let response: Matrix;
  if (model.dt > 0) {
    if (samples === undefined || times) throw invalid("A discrete system takes the option samples, and not times.");
    response = bySample(model, samples);
  } else {
    if (!times || samples !== undefined) throw invalid("A continuous system takes the option times, and not samples.");
    response = byTime(realize(model), times);
  }
  const rows = toRows(reshape(response, response.rows * model.outputs, model.inputs));
  return range(response.rows).map((k) => rows.slice(k * model.outputs, (k + 1) * model.outputs));
}

/**
 * The response to an impulse on each input, as `[time][output][input]`.
 *
 * In discrete time these are the Markov parameters D, CB, CAB, ... with no factor 1/dt, stepped in double-double. In
 * continuous time they are C exp(A t) B; the impulse that D passes on at time 0 is left out.
 *
 * @example
 * impulseResponse({ b: [1], a: [1, -0.5] }, { samples: 3 }); // => [[[1]], [[0.5]], [[0.25]]]
 */
export function impulseResponse(system: System, options: ResponseOptions): number[][][] {
  return tabulated(parseSystem(system), options, impulseSamples, impulseAt);
}

function stepSamples(model: Model, samples: number): Matrix {
  const response = impulseSamples(model, samples);
  const { data, cols } = response;
  // Neumaier's summation, so that a long response ends where it should.
  for (let entry = 0; entry < cols; entry++) {
    for (let k = entry, sum = 0, lost = 0; k < data.length; k += cols) {
      const next = sum + data[k];
      lost += Math.abs(sum) > Math.abs(data[k]) ? sum - next + data[k] : data[k] - next + sum;
      sum = next;
      data[k] = sum + lost;
    }
  }
  return requireFinite(response, "The response");
}

/** A step is an impulse that has passed an integrator. */
function stepAt(system: Realization, times: Matrix): Matrix {
  const [I, O] = [identity(system.D.cols), zeros(system.D.cols, system.D.cols)];
  return impulseAt(inSeries({ A: O, B: I, C: I, D: O }, system), times);
}

/**
 * The response to a unit step on each input, from rest, as `[time][output][input]`. At time 0 it is D.
 *
 * @example
 * stepResponse({ b: [1], a: [1, -0.5] }, { samples: 3 }); // => [[[1]], [[1.5]], [[1.75]]]
 */
export function stepResponse(system: System, options: ResponseOptions): number[][][] {
  return tabulated(parseSystem(system), options, stepSamples, stepAt);
}

function parseInput(value: unknown, inputs: number): Matrix {
  const isFlat = isList(value) && (value.length === 0 || (inputs === 1 && !isList(value[0])));
  const input = isFlat
    ? reshape(rowVector(parseVector(value, "input")), value.length, inputs)
    : parseMatrix(value, "input");
  if (input.cols !== inputs) {
    throw invalid(`input[0] has ${plural(input.cols, "number")}, but the system has ${plural(inputs, "input")}.`);
  }
  return input;
}

/** The direct sum rounds each output on its own scale, so it is kept up to this many taps, or taps times samples. */
const DIRECT = { taps: 1024, products: 2 ** 28 };

/** The first samples of taps * signal, as many as the signal has. */
export function filtered(taps: Float64Array, signal: Float64Array): Float64Array {
  const used = Math.min(taps.length, signal.length);
  const isShort = used <= DIRECT.taps || used * signal.length <= DIRECT.products;
  return (isShort ? convolve : fastConvolve)(rowVector(taps), rowVector(signal)).data;
}

function simulateSamples(model: Model, input: Matrix): Matrix {
  const samples = input.rows;
  const output = zeros(samples, model.outputs);
  for (const part of model.parts) {
    const { form } = part;
    const signal = block(input, 0, part.input, samples, isSeries(form) ? 1 : form.D.cols);
    const share = isSeries(form)
      ? seriesTerms({ b: filtered(form.b, signal.data), a: form.a }, samples)
      : respond(form, signal, 1, samples, true);
    setBlock(output, 0, part.output, add(block(output, 0, part.output, samples, share.cols), share));
  }
  return output;
}

/**
 * The output, as `[time][output]`, for `input[time][channel]` from rest. With one input, a flat list will do.
 *
 * A continuous system needs `times`. Its response to the held input is exact but for rounding, and output k is taken
 * just after input k has been applied.
 *
 * A numerator of more than 1024 coefficients is applied by FFT once their number times that of the samples exceeds 2^28.
 * Its errors are then about 1e-15 of the largest that the output could be, even where the output itself is small.
 *
 * @example
 * simulate({ b: [1], a: [1, -0.5] }, [1, 1, 1]); // => [[1], [1.5], [1.75]]
 */
export function simulate(system: System, input: number[][] | number[], options?: SimulateOptions): number[][] {
  const model = parseSystem(system);
  const signal = parseInput(input, model.inputs);
  const { times } = parseOptions(options, { times: parseTimes });
  requireWithin(signal.rows * model.outputs, MAX_RESPONSE, "The number of values in the response");
  if (model.dt > 0) {
    if (times) throw invalid("A discrete system takes no option times: input[k] is its sample k.");
    return toRows(requireFinite(simulateSamples(model, signal), "The response"));
  }
  if (!times) throw invalid("A continuous system needs the option times, with one time for each row of the input.");
  if (times.cols !== signal.rows)
    throw invalid(`times has ${plural(times.cols, "number")}, but input has ${plural(signal.rows, "row")}.`);
  const realization = realize(model);
  return toRows(requireFinite(heldResponse(realization, times, signal, zeros(1, realization.A.rows)), "The response"));
}
