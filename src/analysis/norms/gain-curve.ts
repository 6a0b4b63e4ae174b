// The largest singular value of a stable system as a function of frequency: in rad/s, or radians a sample.
import type { Realization } from "../../engine/response.js";
import { largestSingularValues, type Responses, ratioResponse, stateResponse } from "../../engine/systems.js";
import { build, largest, rowVector, setBlock, zeros } from "../../linalg/matrix.js";
import { exactly, ONE } from "../../linalg/rational.js";
import { inSeries, sideBySide, staticGain } from "../../linalg/realization.js";
import type { Complex } from "../../linalg/spectrum.js";
import { rowPeaks } from "../../linalg/state-scaling.js";
import { assembled } from "../../model/frequency-response.js";
import { filterStates, isSeries, type Model, type Series, type States, statesOf } from "../../model/model.js";
import { overflow } from "../peak-gain.js";
import { type ProvedBasis, polesOf } from "./bases.js";

export interface Curve {
  /** The highest frequency: pi, or infinity. */
  readonly end: number;
  readonly order: number;
  /** About the flops of one evaluation. */
  readonly cost: number;
  /** The phase lag of the all-pass system with the same poles, which rises by pi for each of them. */
  phase(frequency: number): number;
  /** The gains, each with an estimate of its error, which is below `accuracy` where refinement can make it so. */
  evaluate(frequencies: Float64Array, accuracy: number): Record<"values" | "errors", Float64Array>;
  realization(): Realization;
}

/** The system whose poles are a part's. A long numerator only adds poles at 0. */
export function dynamicsOfPart(form: States | Series): States {
  return isSeries(form) ? filterStates([ONE], Array.from(form.a, exactly)) : form;
}

function continuousPhase(poles: readonly Complex[], frequency: number): number {
  let sum = 0;
  for (const { re, im } of poles) sum += Math.atan((frequency - im) / -re);
  return 2 * sum;
}

function discretePhase(poles: readonly Complex[], delays: number, angle: number): number {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  let sum = 0;
  for (const { re, im } of poles) sum += Math.atan2(re * sine - im * cosine, 1 - re * cosine - im * sine);
  return (poles.length + delays) * angle + 2 * sum;
}

function respond(
  form: States | Series,
  basis: ProvedBasis,
  at: Float64Array,
  discrete: boolean,
  absolute: number,
): Responses {
  const accuracy = { absolute, relative: 0 };
  if (isSeries(form)) return ratioResponse(rowVector(form.b), rowVector(form.a), rowVector(at), accuracy);
  const finite = at.map((frequency) => (frequency < Infinity ? frequency : 0));
  const response = stateResponse(basis.system, basis.form, rowVector(finite), discrete, accuracy);
  const last = at.indexOf(Infinity);
  if (last >= 0) {
    setBlock(response.re, last, 0, rowVector(form.D.data));
    for (const X of [response.im, response.error]) setBlock(X, last, 0, zeros(1, X.cols));
  }
  return response;
}

/** One realization of the parts, each in its own basis. */
function joined({ parts, inputs, outputs }: Model, bases: readonly ProvedBasis[]): Realization {
  const systems = parts.map(({ form }, k) => (isSeries(form) ? statesOf(form) : bases[k].system));
  if (parts.length === 1) return systems[0];
  const spreads = build(parts.length, inputs, (k, j) => Number(parts[k].input === j));
  const sums = build(outputs, parts.length, (i, k) => Number(parts[k].output === i));
  return inSeries(inSeries(staticGain(spreads), sideBySide(...systems)), staticGain(sums));
}

/** `bases` has one basis for the dynamics of each part. */
export function gainCurve(model: Model, bases: readonly ProvedBasis[]): Curve {
  const { parts, inputs, outputs } = model;
  const discrete = model.dt > 0;
  // Entries with the same denominator have the same poles, and any combination of them has each pole only once.
  const poles = [...new Map(bases.map((basis) => [basis.form.poles.data.join(), basis])).values()].flatMap(polesOf);
  const taps = parts.map(({ form }) => (isSeries(form) ? form.b.length : 0));
  const delays = taps.reduce((most, count) => Math.max(most, count), 0);
  const rounding = 4 * (inputs + outputs) * Number.EPSILON;
  return {
    end: discrete ? Math.PI : Infinity,
    order: poles.length + delays,
    cost: bases.reduce(
      (sum, { system }, k) => sum + 4 * taps[k] + 2 * system.A.data.length * (system.D.rows + system.D.cols),
      0,
    ),
    phase: (frequency) => (discrete ? discretePhase(poles, delays, frequency) : continuousPhase(poles, frequency)),
    evaluate(frequencies, accuracy) {
      const share = accuracy / Math.sqrt(inputs * outputs);
      const { re, im, error } = assembled(
        model,
        parts.map(({ form }, k) => respond(form, bases[k], frequencies, discrete, share)),
      );
      if (!Number.isFinite(largest(re) + largest(im))) throw overflow();
      const values = largestSingularValues(re, im, outputs);
      const peaks = rowPeaks(error);
      return { values, errors: values.map((value, k) => Math.sqrt(error.cols) * peaks[k] + rounding * value) };
    },
    realization: () => joined(model, bases),
  };
}
