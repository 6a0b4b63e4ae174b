// Corridors for the response of one channel to a step, or to any sequence that ends at a constant.
import { gainOf, requestFor } from "../../analysis/peak-gain.js";
import { convolve, type WideRealization } from "../../engine/response.js";
import { describe, invalid } from "../../errors.js";
import { largest, type Matrix, range, reshape, rowVector } from "../../linalg/matrix.js";
import { decayLength } from "../../linalg/realization.js";
import { markovParameters, sequenceNorm } from "../../linalg/sequence.js";
import { requireWithin } from "../../model/limits.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { parseList } from "../../model/parse-numbers.js";
import { type Check, finite, integer, parseRecord } from "../../options.js";
import { onChannels } from "../terms.js";

/** A corridor in which the response of one output to one input has to stay. */
export interface Template {
  /** An index into z. */
  output: number;
  /** An index into w. */
  input: number;
  /** Lower limits on the response at the samples 0, 1, 2, ... The last holds for ever, and null is no limit. */
  lower?: (number | null)[];
  /** The upper limits, likewise. */
  upper?: (number | null)[];
  /** The input, whose last value is held for ever. By default `[1]`, a step. */
  excitation?: number[];
}

/** Limits of equal length, infinite where there is none. */
export interface Corridor {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  readonly excitation: readonly number[];
}

export interface FullTemplate extends Corridor {
  readonly output: number;
  readonly input: number;
  /** The size against which a response counts as touching a wall. */
  readonly scale: number;
}

/** A response may touch its corridor, so it may be outside by rounding: this share of the corridor's scale. */
export const TOUCHING = 1e-9;
const MAX_LENGTH = 1000;
const MAX_SAMPLES = 1_000_000;

export const held = (values: readonly number[], k: number): number => values[Math.min(k, values.length - 1)];

/** A list without the repeats of its last value. `none` may stand in it for no limit, as null or as itself. */
function sequence(none?: number): Check<number[]> {
  return (value, name) => {
    const list = Array.from(parseList(value, name, "numbers"), (x, k) =>
      none !== undefined && (x === null || x === none) ? none : finite(x, `${name}[${k}]`),
    );
    if (list.length === 0 && none === undefined) throw invalid(`${name} is empty.`);
    while (list.length > 1 && list.at(-1) === list.at(-2)) list.pop();
    requireWithin(list.length, MAX_LENGTH, `The number of samples before ${name} is constant`);
    return list.length > 0 ? list : [none ?? 0];
  };
}

/**
 * The largest limit, unless that is zero or stands for no limit at all: it counts only up to what the corridor demands
 * of the response, or up to a few times what a channel of this peak `gain` gives. A gain of 0 is an unknown one.
 */
export function scaleOf({ lower, upper, excitation }: Corridor, gain: number): number {
  const input = Math.max(...excitation.map(Math.abs));
  const widest = Math.max(...[...lower, ...upper].filter(Number.isFinite).map(Math.abs));
  const demanded = Math.max(...lower, ...upper.map((x) => -x));
  return gain > 0 ? Math.min(widest || Infinity, Math.max(demanded, 4 * gain * input)) : widest || input;
}

export function parseTemplates(value: unknown, outputs: number, inputs: number): FullTemplate[] {
  if (!Array.isArray(value)) throw invalid(`templates must be a list, but it is ${describe(value)}.`);
  const [output, input] = [integer(0, outputs - 1), integer(0, inputs - 1)];
  const checks = { output, input, lower: sequence(-Infinity), upper: sequence(Infinity), excitation: sequence() };
  return Array.from(value, (given, t) => {
    const name = `templates[${t}]`;
    const fields = parseRecord(given, name, checks);
    const { lower = [-Infinity], upper = [Infinity], excitation = [1] } = fields;
    const times = range(Math.max(lower.length, upper.length, excitation.length));
    const crossing = times.find((k) => held(lower, k) > held(upper, k));
    if (crossing !== undefined) throw invalid(`${name}.lower is above its upper limit at sample ${crossing}.`);
    if (![...lower, ...upper].some(Number.isFinite)) throw invalid(`${name} limits nothing: give it lower or upper.`);
    if (excitation.every((x) => x === 0)) throw invalid(`${name}.excitation is zero.`);
    return {
      output: output(fields.output, `${name}.output`),
      input: input(fields.input, `${name}.input`),
      lower: times.map((k) => held(lower, k)),
      upper: times.map((k) => held(upper, k)),
      excitation,
      scale: scaleOf({ lower, upper, excitation }, 0),
    };
  });
}

function stepsOf({ excitation }: Corridor): Float64Array {
  return Float64Array.from(excitation, (x, k) => x - (excitation[k - 1] ?? 0));
}

/** The response to the excitation, for as many samples as the impulse response is given. */
export function excited(corridor: Corridor, impulse: Float64Array): Float64Array {
  const { data } = convolve(rowVector(stepsOf(corridor)), rowVector(impulse));
  for (let k = 1; k < data.length; k++) data[k] += data[k - 1];
  return data;
}

/** The sequence whose inner product with an impulse response is that of `weights` with its `excited` response. */
export function excitedAdjoint(corridor: Corridor, weights: Float64Array): Matrix {
  return reshape(rowVector(excited(corridor, weights.slice().reverse()).reverse()), weights.length, 1);
}

/** The samples by which the excitation starts late. */
function delayOf({ excitation }: Corridor): number {
  return excitation.findIndex((x) => x !== 0);
}

/** The weights whose `excitedAdjoint` is G. They can grow without bound if the excitation has no stable inverse. */
export function weightsFor(corridor: Corridor, G: Float64Array): Float64Array {
  const delay = delayOf(corridor);
  const [first, ...later] = stepsOf(corridor).subarray(delay);
  const weights = new Float64Array(G.length + delay);
  for (let k = G.length - 1; k >= 0; k--) {
    const known = later.reduce((sum, step, lag) => sum + step * (weights[k + delay + lag + 1] ?? 0), 0);
    weights[k + delay] = (G[k] - (G[k + 1] ?? 0) - known) / first;
  }
  return weights;
}

/** A lower bound on the distance from the response to the corridor's walls, over all time. Negative if it leaves it. */
export function clearanceOf(template: FullTemplate, closedLoop: WideRealization, deadline: number): number {
  const { output, input, lower, upper, excitation, scale } = template;
  const channel = onChannels(closedLoop, [output], [input]);
  const size = largest(rowVector(Float64Array.from(excitation)));
  const samples = decayLength(channel, (1e-4 * TOUCHING * scale) / size, MAX_SAMPLES) + 2 * lower.length;
  const impulse = markovParameters(channel, samples);
  const gain = gainOf(modelOf(fromDoubles(channel), 1), { ...requestFor({ tolerance: 1e-13 }), deadline });
  // All that comes later moves the response by no more than the peak gain that these samples leave unexplained.
  const rest = size * Math.abs(gain.upper - sequenceNorm(impulse, 1));
  const padded = new Float64Array(samples + lower.length);
  padded.set(impulse.data);
  return excited(template, padded).reduce(
    (least, y, k) => Math.min(least, Math.min(held(upper, k) - y, y - held(lower, k)) - (k < samples ? 0 : rest)),
    Infinity,
  );
}
