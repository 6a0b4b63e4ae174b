import type { WideRealization } from "../engine/response.js";
import { type Accuracy, type Responses, ratioResponse, stateResponse } from "../engine/systems.js";
import { invalid, PeakgainError } from "../errors.js";
import { at, type Matrix, range, reshape, rowVector, setBlock, toRows, zeros } from "../linalg/matrix.js";
import { exactly } from "../linalg/rational.js";
import { connectedStates } from "../linalg/realization.js";
import { triangulated } from "../linalg/state-scaling.js";
import { entryOf, exactRatio } from "./exact-ratio.js";
import type { Section } from "./exact-realization.js";
import { exactValue } from "./exact-value.js";
import { MAX_RESPONSE, requireWithin } from "./limits.js";
import { isSeries, type Model, restricted, type Series, type States } from "./model.js";
import { parseSystem } from "./parse.js";
import { inPowersOfZ } from "./parse-factors.js";
import { parseVector } from "./parse-numbers.js";
import type { Complex, System } from "./types.js";

/** An entry is refined until it is known to this share of itself. */
const WANTED: Accuracy = { absolute: 0, relative: 1e-10 };
/** An entry that refinement leaves in more doubt than this is evaluated exactly. */
const DOUBTFUL = 1e-8;
const MAX_EXACT_TAPS = 500;

/** The response at frequencies in rad/s, or in radians a sample if `discrete`: a row for each, output by output. */
function responseAt(given: WideRealization, frequencies: Float64Array, discrete: boolean): Responses {
  const { system, form } = triangulated(given, "A");
  return stateResponse(system, form, rowVector(frequencies), discrete, WANTED);
}

/** The response of a model from those of its parts. */
export function assembled({ parts, inputs, outputs }: Model, responses: readonly Responses[]): Responses {
  if (parts.length === 1) return responses[0];
  const whole = (name: keyof Responses): Matrix => {
    const result = zeros(responses[0].re.rows, outputs * inputs);
    for (const [k, { output, input }] of parts.entries())
      setBlock(result, 0, output * inputs + input, responses[k][name]);
    return result;
  };
  return { re: whole("re"), im: whole("im"), error: whole("error") };
}

/** Replaces what is in doubt, as at a pole or in a very poor basis, by exact values. An infinite entry becomes NaN. */
function settle(
  { re, im, error }: Responses,
  form: States | Series,
  frequencies: Float64Array,
  discrete: boolean,
): void {
  const inputs = isSeries(form) ? 1 : form.D.cols;
  for (const entry of range(re.cols)) {
    let ratio: Section | null | undefined;
    for (const k of range(re.rows)) {
      const index = k * re.cols + entry;
      const size = Math.hypot(re.data[index], im.data[index]);
      if (size < Infinity && error.data[index] <= DOUBTFUL * size) continue;
      if (ratio === undefined) ratio = exactRatioOf(form, Math.floor(entry / inputs), entry % inputs);
      if (!ratio) break;
      const value = exactValue(ratio, frequencies[k], discrete);
      [re.data[index], im.data[index]] = value ? [value.re, value.im] : [NaN, NaN];
    }
  }
}

function exactRatioOf(form: States | Series, output: number, input: number): Section | null {
  if (!isSeries(form)) return exactRatio(entryOf(form, output, input));
  if (form.b.length > MAX_EXACT_TAPS) return null;
  const { b, a } = inPowersOfZ(form);
  return { num: Array.from(b, exactly), den: Array.from(a, exactly) };
}

function modelResponse(model: Model, frequencies: Float64Array): Responses {
  const discrete = model.dt > 0;
  const points = discrete ? frequencies.map((frequency) => frequency * model.dt) : frequencies;
  const responses = model.parts.map(({ form }) => {
    const response = isSeries(form)
      ? ratioResponse(rowVector(form.b), rowVector(form.a), rowVector(points), WANTED)
      : responseAt(restricted(form, connectedStates(form)), points, discrete);
    settle(response, form, points, discrete);
    return response;
  });
  return assembled(model, responses);
}

/** The position of the first value that is not finite, as (frequency, output, input). */
function firstInfinite({ re, im }: Responses, inputs: number): [number, number, number] | undefined {
  const index = re.data.findIndex((x, k) => !Number.isFinite(x) || !Number.isFinite(im.data[k]));
  return index < 0 ? undefined : [Math.floor(index / re.cols), Math.floor((index % re.cols) / inputs), index % inputs];
}

/**
 * The transfer matrix at s = i w, or at z = exp(i w dt), for each frequency w in rad/s, as `[frequency][output][input]`.
 *
 * Each entry is computed in the Schur form and refined in double-double until its estimated error is below 1e-10 of
 * itself, however small it is beside the others. The system may be unstable, but a frequency may not be that of a pole.
 *
 * @example
 * frequencyResponse({ num: [2], den: [1, 1], dt: 0 }, [1]); // => [[[{ re: 1, im: -1 }]]]
 */
export function frequencyResponse(system: System, frequencies: number[]): Complex[][][] {
  const model = parseSystem(system);
  const { inputs, outputs } = model;
  const given = parseVector(frequencies, "frequencies");
  requireWithin(2 * given.length * outputs * inputs, MAX_RESPONSE, "The number of values in the response");
  const response = modelResponse(model, given);
  const [k, output, input] = firstInfinite(response, inputs) ?? [];
  if (k !== undefined) {
    throw invalid(
      `At frequencies[${k}] = ${given[k]} the response from input ${input} to output ${output} is infinite, or above 1e308: the system has a pole there.`,
    );
  }
  const { re, im } = response;
  return range(given.length).map((k) =>
    range(outputs).map((i) => range(inputs, i * inputs).map((e) => ({ re: at(re, k, e) + 0, im: at(im, k, e) + 0 }))),
  );
}

/**
 * The transfer matrix at s = 0 or z = 1, as `[output][input]`: for a stable system, where its step response ends. A pole
 * there that an entry cancels exactly does no harm; any other makes the gain infinite, which is the error `unstable`.
 *
 * @example
 * dcGain({ b: [1], a: [1, -0.5] }); // => [[2]]
 */
export function dcGain(system: System): number[][] {
  const model = parseSystem(system);
  const response = modelResponse(model, new Float64Array(1));
  const [, output, input] = firstInfinite(response, model.inputs) ?? [];
  if (output === undefined) return toRows(reshape(response.re, model.outputs, model.inputs));
  throw new PeakgainError(
    "unstable",
    `The DC gain from input ${input} to output ${output} is infinite, or above 1e308: the system has a pole at ${model.dt > 0 ? 1 : 0}.`,
  );
}
