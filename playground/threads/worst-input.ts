// A worst-case input of a length that a page can hold.
import { peakGain, poles, type System, type WorstCase, worstCaseInput } from "peakgain";

/** What is left to climb then is less than a pixel. */
const TOLERANCE = 1e-4;
const MAX_SAMPLES = 1_000_000;
/** For each mode, and for all together. */
const MAX_SWITCHES = 20_000;
const MAX_PLOTTED_SWITCHES = 300_000;
/** How much longer a plot may be when the user asks for it. */
const ON_REQUEST = 2;

/** Nothing, if the library's own choice is short enough. */
function shortHorizon(system: System, channels: number): number | undefined {
  if (system.dt === 0) {
    const settling = -Math.log(TOLERANCE);
    const ringing = poles(system).filter(({ re, im }) => settling * im > -re * Math.PI * MAX_SWITCHES);
    return ringing.length > 0 ? (Math.PI * MAX_SWITCHES) / Math.max(...ringing.map(({ im }) => im)) : undefined;
  }
  const horizon = Math.ceil(MAX_SAMPLES / channels);
  const rows = (options: { horizon?: number }): number[] =>
    peakGain(system, { ...options, tolerance: TOLERANCE / 10 }).entries.upper.map((row) =>
      row.reduce((a, b) => a + b, 0),
    );
  const [early, all] = [rows({ horizon }), rows({})];
  return early.some((gain, i) => gain < (1 - TOLERANCE) * all[i]) ? horizon : undefined;
}

/** `channels` is the number of values that each sample will cost the caller. */
export function worstInput(system: System, channels: number, choice: { horizon?: number; output?: number }): WorstCase {
  const horizon = choice.horizon ?? shortHorizon(system, channels);
  const longest = Math.ceil((ON_REQUEST * MAX_SAMPLES) / channels);
  if (system.dt !== 0 && (horizon ?? 0) > longest)
    throw new Error(`A plot of this system can be at most ${longest} samples long.`);
  const worst = worstCaseInput(system, { output: choice.output, horizon, tolerance: TOLERANCE });
  const switches = worst.times?.length ?? 0;
  if (switches > MAX_PLOTTED_SWITCHES)
    throw new Error(`The input switches ${switches} times, which is too often to plot. Give a shorter horizon.`);
  return worst;
}

/** The first few columns of a table, as the plots take them. */
export function columns(rows: readonly ArrayLike<number>[], most = 6): Float64Array[] {
  return Array.from({ length: Math.min(rows[0].length, most) }, (_, j) => Float64Array.from(rows, (row) => row[j]));
}
