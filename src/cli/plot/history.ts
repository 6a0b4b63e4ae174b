// A history of the inputs and of one output, drawn against the bound on that output.
import { extent } from "d3-array";
import { PeakgainError } from "../../errors.js";
import { directed } from "../text.js";
import { type Chart, note, type Panel } from "./picture.js";

/** A history stops this close to the worst case. The eye sees no more, and the tail would take up the whole picture. */
export const CLOSE_ENOUGH = 1e-4;

export interface History {
  /** Whether the times are the numbers of samples, rather than seconds. */
  readonly discrete: boolean;
  readonly output: number;
  readonly times: ArrayLike<number>;
  /** At each of `times`. The last is the peak. */
  readonly values: ArrayLike<number>;
  /** One list for each input, whose values last from each of `switches` to the next. */
  readonly inputs: ArrayLike<number>[];
  readonly switches: ArrayLike<number>;
}

export interface Caption {
  /** What the output keeps to. */
  readonly upper: number;
  readonly title?: string;
  /** What the inputs and the output are called, if not by their numbers in the history. */
  readonly inputNames?: string[];
  readonly outputName?: string;
  /** What each input keeps to, if not [-1, 1]. */
  readonly inputRanges?: number[][];
}

const MAX_STRIPS = 6;
/** A simulation in doubles may pass a bound by this share, which is far less than a pixel. */
const ROUNDING = 1e-6;

function appended(values: ArrayLike<number>, last: number): Float64Array {
  const longer = new Float64Array(values.length + 1).fill(last);
  longer.set(values);
  return longer;
}

/** A sample is drawn as lasting until the next one, and so is the last. */
function line(discrete: boolean, x: ArrayLike<number>, y: ArrayLike<number>): Record<"x" | "y", ArrayLike<number>> {
  return discrete ? { x: appended(x, x.length), y: appended(y, y[y.length - 1]) } : { x, y };
}

function outputChart({ discrete, output, times, values }: History, caption: Caption): Chart {
  const { upper, title = "Worst case", outputName = `output ${output}` } = caption;
  const [low = Number.NaN, high = Number.NaN] = extent(Float64Array.from(values));
  const [end, peak] = [times[times.length - 1], values[values.length - 1]];
  if (!(Math.max(-low, high, Math.abs(peak)) <= upper * (1 + ROUNDING))) {
    throw new PeakgainError(
      "inconclusive",
      "Rounding spoils the simulation of this system. Give it in a better conditioned form, such as balanced states.",
    );
  }
  const shown = Math.sign(peak) * Math.min(Math.abs(peak), upper);
  const reached = `${outputName} reaches ${Number(shown.toPrecision(7))}`;
  return {
    kind: "chart",
    title: `${title}: ${outputName} against its bound`,
    counts: discrete,
    traces: [{ role: "output", held: discrete, ...line(discrete, times, values) }],
    covers: [0],
    bounds: [
      { value: upper, label: `bound ±${directed(upper, 7, 1)}` },
      ...(low < -upper / 2 ? [{ value: -upper }] : []),
    ],
    dots: [{ role: "output", x: end, y: peak, label: discrete ? `${reached} at sample ${end}` : reached }],
  };
}

export function historyPanels(history: History, caption: Caption): Panel[] {
  const { discrete, inputs, switches } = history;
  const strips = inputs.slice(0, MAX_STRIPS).map(
    (values, j, shown): Chart => ({
      kind: "chart",
      isStrip: true,
      title: caption.inputNames?.[j] ?? `input ${j}`,
      ...(j === shown.length - 1 && { xLabel: discrete ? "sample" : "time (s)" }),
      counts: discrete,
      traces: [{ role: "input", held: true, ...line(discrete, switches, values) }],
      covers: caption.inputRanges?.[j] ?? [-1, 1],
    }),
  );
  const rest = `All ${inputs.length} inputs act on the output. The first ${MAX_STRIPS} are drawn.`;
  return [outputChart(history, caption), ...strips, ...(inputs.length > MAX_STRIPS ? [note(rest)] : [])];
}
