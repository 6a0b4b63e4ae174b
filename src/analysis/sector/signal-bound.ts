// How large the signals of a certified loop can get. docs/designs/sectors.md derives the bounds.
import { PeakgainError } from "../../errors.js";
import { build, range } from "../../linalg/matrix.js";
import { exactly, minus } from "../../linalg/rational.js";
import { exactProduct } from "../../linalg/rational-matrix.js";
import { fromExact, type States } from "../../model/model.js";
import type { Settings } from "../norms/settings.js";
import { loopPeakGain } from "./loop-norm.js";
import { fixedPointBound, roundedUp } from "./small-gain.js";

export interface Excitation {
  /** For each nonlinearity, and for each of the other inputs. */
  readonly offset: number[];
  readonly inputBound: number[];
  readonly initialState?: number[];
}

/** A free response goes from its first value to its peak and back to zero, so twice the peak is at most |f(0)| plus its variation. */
function freePeaks(centred: States, dt: number, initialState: number[], settings: Settings): number[] {
  const { A, C } = centred.exact();
  const x = initialState.map((value) => [exactly(value)]);
  const moved = exactProduct(A, x, 1);
  const B = dt > 0 ? moved.map(([next], i) => [minus(next, x[i][0])]) : moved;
  const variation = loopPeakGain(fromExact({ A, B, C, D: exactProduct(C, x, 1) }), dt, settings);
  return variation.entries.upper.map(([total]) => total / 2);
}

/** A bound on each output of the centred loop, whose entries' peak gains are at most `gains`. */
export function signalBounds(
  centred: States,
  dt: number,
  gains: number[][],
  radius: number[],
  { offset, inputBound, initialState }: Excitation,
  settings: Settings,
): number[] {
  const k = radius.length;
  const free = initialState ? freePeaks(centred, dt, initialState, settings) : gains.map(() => 0);
  const response = (amplitudes: number[]): number[] =>
    gains.map((row, i) =>
      roundedUp(
        row.reduce((sum, gain, j) => sum + gain * amplitudes[j], free[i]),
        row.length,
      ),
    );
  const loop = build(k, k, (i, j) => roundedUp(gains[i][j] * radius[j], 1));
  const q = fixedPointBound(loop, response([...offset, ...inputBound]).slice(0, k));
  const bounds = q && response([...range(k).map((j) => roundedUp(radius[j] * q[j] + offset[j], 2)), ...inputBound]);
  if (bounds?.every(Number.isFinite)) return bounds;
  throw new PeakgainError(
    "too-large",
    "The signals are bounded, but the bound overflows or the loop gain is within rounding of 1. Leave out offset for the verdict alone.",
  );
}
