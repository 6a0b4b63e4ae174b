// The pictures of an analysis: the worst case and the impulse response.
import type { PeakGain } from "peakgain";
import type { Model } from "../problem/model.js";
import type { WorstCaseTraces } from "../threads/worst-case-traces.js";
import { note } from "../view/dom.js";
import { figure } from "../view/figure.js";
import { about, up } from "../view/numbers.js";
import { type Abscissa, FEW_SAMPLES } from "../view/plot.js";
import type { Content } from "./sheet.js";

function timeAxis({ dt }: Model, values: Float64Array): Abscissa {
  return dt > 0 ? { label: "sample", values, whole: true } : { label: "time, s", values };
}

function ofInputs({ inputs }: Model, shown: number): string {
  return inputs > shown ? ` The first ${shown} of the ${inputs} inputs are drawn.` : "";
}

/** The factor covers the rounding of the sum. */
function boundOn(output: number, { upper, entries }: PeakGain): number {
  const row = entries.upper[output];
  return Math.min(upper, row.reduce((sum, entry) => sum + entry) * (1 + row.length * Number.EPSILON));
}

export function worstCaseContent(model: Model, gain: PeakGain, traces: WorstCaseTraces): Content {
  const { output, times, inputs, response } = traces;
  const upper = boundOn(output, gain);
  const [end, reached] = [times[times.length - 1], response[response.length - 1]];
  const short = gain.converged && reached < 0.999 * upper ? " A longer horizon would take it closer to the bound." : "";
  const when = model.dt > 0 ? `at sample ${end}` : `after ${about(end)} s`;
  return [
    note(
      `This input stays within ±1, and drives output ${output} to about ${about(reached)} ${when}.${short}${ofInputs(model, inputs.length)}`,
    ),
    figure(
      timeAxis(model, times),
      {
        label: "output",
        curves: [{ label: `output ${output}`, values: response }],
        levels: [{ value: upper, label: `bound ${up(upper)}` }, { value: -upper }],
      },
      {
        label: "input",
        short: true,
        curves: inputs.map((values, j) => ({
          label: `input ${j}`,
          values,
          held: true,
          colour: inputs.length === 1 ? "second" : undefined,
        })),
      },
    ),
  ];
}

export function impulseContent(model: Model, { output, impulseTimes, impulses }: WorstCaseTraces): Content {
  const measure = model.dt > 0 ? "sum of the absolute values" : "area under the absolute values, with that of D added";
  const dots = model.dt > 0 && impulseTimes.length < FEW_SAMPLES;
  return [
    note(
      `The gain of output ${output} is the ${measure}. The worst input is their sign, backwards in time.${ofInputs(model, impulses.length)}`,
    ),
    figure(timeAxis(model, impulseTimes), {
      label: `output ${output}`,
      curves: impulses.map((values, j) => ({ label: `from input ${j}`, values, dots })),
    }),
  ];
}
