// The impulse response of one output, and its climb to the bound under the worst input.
import { impulseResponse, type System, simulate } from "peakgain";
import { columns, worstInput } from "./worst-input.js";

export interface WorstCaseTraces {
  output: number;
  /** Samples, or seconds in continuous time. */
  times: Float64Array;
  inputs: Float64Array[];
  response: Float64Array;
  impulseTimes: Float64Array;
  impulses: Float64Array[];
}

/** The least number of points in a continuous curve, and between two switches of its input. */
const POINTS = 1500;
const POINTS_IN_STRETCH = 6;

/** The same held input, with times between its switches. */
function refined(switches: number[], held: number[][]): { times: number[]; input: number[][] } {
  const horizon = switches[switches.length - 1];
  const stretches = switches.map((start, k) => {
    const length = (switches[k + 1] ?? start) - start;
    const count = length > 0 ? Math.max(POINTS_IN_STRETCH, Math.ceil((POINTS * length) / horizon)) : 1;
    return Array.from({ length: count }, (_, j) => start + (length * j) / count);
  });
  return { times: stretches.flat(), input: stretches.flatMap((points, k) => points.map(() => held[k])) };
}

export function worstCaseTraces(
  system: System,
  channels: number,
  choice: { horizon?: number; output?: number },
): WorstCaseTraces {
  const { output, ...worst } = worstInput(system, channels, choice);
  const { times, input } = worst.times ? refined(worst.times, worst.input) : worst;
  // The input switches where the impulse response crosses zero, so the same times backwards resolve that too.
  const ages = times?.map((time) => times[times.length - 1] - time).reverse();
  const samples = input.map((_, k) => k);
  const impulse = impulseResponse(system, ages ? { times: ages } : { samples: input.length });
  const [inputs, impulses] = [columns(input), columns(impulse.map((matrix) => matrix[output]))];
  return {
    output,
    times: Float64Array.from(times ?? samples),
    inputs,
    response: Float64Array.from(simulate(system, input, { times }), (row) => row[output]),
    impulseTimes: Float64Array.from(ages ?? samples),
    impulses,
  };
}
