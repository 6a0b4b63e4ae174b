// A worst-case input of a length that a page can hold.
import { peakGain, poles, type System, type WorstCase, worstCaseInput } from "peakgain";

/** What is left to climb then is less than a pixel. */
const TOLERANCE = 1e-4;
const MAX_SAMPLES = 1_000_000;
const MAX_SWITCHES = 20_000;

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
  return worstCaseInput(system, { output: choice.output, horizon, tolerance: TOLERANCE });
}

/** The first few columns of a table, as the plots take them. */
export function columns(rows: readonly ArrayLike<number>[], most = 6): Float64Array[] {
  return Array.from({ length: Math.min(rows[0].length, most) }, (_, j) => Float64Array.from(rows, (row) => row[j]));
}
