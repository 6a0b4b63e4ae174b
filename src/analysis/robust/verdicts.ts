// How an uncertain system fails. The error's `details` hold the parameters, one row for each time.

import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { at, build, range } from "../../linalg/matrix.js";
import { formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { centred, type Lft, lftBlocks, type ParameterRange, perChannel } from "../../model/uncertain.js";

/** More rows of a sequence than this are left to the error's details. */
const MAX_SHOWN = 12;

export function formatValues(values: readonly number[]): string {
  return `[${values.map((value) => Number(value.toPrecision(10))).join(", ")}]`;
}

/** The parameters that these values from -1 to 1 stand for. */
export function withinRanges(ranges: readonly ParameterRange[], values: ArrayLike<number>): number[] {
  return ranges.map(({ min, max }, i) => {
    const value = (min * (1 - values[i])) / 2 + (max * (1 + values[i])) / 2;
    return Math.max(min, Math.min(max, value)) + 0;
  });
}

export function centreOf(ranges: readonly ParameterRange[]): number[] {
  return withinRanges(ranges, range(ranges.length).fill(0));
}

export function unstableAt(values: number[], { A }: Realization, dt: number): PeakgainError {
  const pole = formatPole(leastStableFirst(spectrum(A), dt > 0)[0]);
  return new PeakgainError(
    "unstable",
    `The system is unstable at the parameters ${formatValues(values)}, where it has a pole at about ${pole}.`,
    { details: { parameters: [values] } },
  );
}

export function unstableCycle(cycle: number[][], growth: number): PeakgainError {
  const shown = cycle.slice(0, MAX_SHOWN).map(formatValues).join(", ");
  const rest = cycle.length > MAX_SHOWN ? `, ... (${cycle.length} samples, all in the error's details)` : "";
  return new PeakgainError(
    "unstable",
    `The system is unstable when its parameters repeat the sequence ${shown}${rest}: each round multiplies the state by about ${Number(growth.toPrecision(8))}.`,
    { details: { parameters: cycle } },
  );
}

export function illPosedAt(values: number[]): PeakgainError {
  return new PeakgainError(
    "unstable",
    `The system is not well posed at the parameters ${formatValues(values)}: I - diag(delta) D00 is singular there, so its signals are not bounded.`,
    { details: { parameters: [values] } },
  );
}

/** `centred`, or the error for a centre that is not well posed. */
export function centredOrThrow(lft: Lft): Lft {
  const result = centred(lft);
  if (!result) throw illPosedAt(centreOf(lft.parameters));
  return result;
}

/** Throws if the LFT is singular on the diagonal of its ranges through `corner`, which has -1 or 1 for each of them. */
export function requirePosedAlong(ranges: readonly ParameterRange[], normalized: Lft, corner: readonly number[]): void {
  const { D00 } = lftBlocks(normalized);
  const signs = perChannel(ranges, corner);
  const loop = build(D00.rows, D00.cols, (i, j) => at(D00, i, j) * signs[j]);
  const root = spectrum(loop).find(({ re, im }) => im === 0 && Math.abs(re) >= 1 - 1e-14);
  if (root) {
    throw illPosedAt(
      withinRanges(
        ranges,
        corner.map((sign) => sign / root.re),
      ),
    );
  }
}
