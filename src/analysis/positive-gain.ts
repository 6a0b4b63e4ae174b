// The gain of a positive system, such as heat flow or a chain of tanks. No entry of its response changes sign, so the
// sum of the response is the steady gain, which costs a linear solve however slow the system is.
import { positiveGain } from "../engine/response.js";
import { around, NOTHING, nonnegativePart } from "../linalg/interval.js";
import { type Matrix, range, transpose } from "../linalg/matrix.js";
import type { States } from "../model/model.js";
import { allowances, type Enclosure, feedthrough, isTight, joined, type Request } from "./enclosure.js";
import { structure } from "./structure.js";

/** The result must be this much narrower than asked, down to rounding, or the general methods might do better. */
const MARGIN = 1e-3;
const ROUNDING = 1e-15;
/** The solves do not watch the clock, so past this size they start only if their n^3 steps fit the time limit. */
const BRIEF_STATES = 200;
const CUBE_MILLISECONDS = 1e-6;

function keepsStatesPositive({ rows, data }: Matrix, discrete: boolean): boolean {
  for (let k = 0; k < data.length; k++) if (data[k] < 0 && (discrete || k % (rows + 1) !== 0)) return false;
  return true;
}

function hasRowsOfOneSign({ rows, cols, data }: Matrix): boolean {
  return range(rows).every((i) => {
    const row = data.subarray(i * cols, (i + 1) * cols);
    return row.every((x) => x >= 0) || row.every((x) => x <= 0);
  });
}

/** The absolute sums over all time, without their `length`. Undefined unless the system is positive and they are tight. */
export function enclosePositive(system: States, discrete: boolean, request: Request): Enclosure | undefined {
  const { A, B, C } = system;
  if (A.rows === 0 || request.horizon < Infinity || request.signed || !keepsStatesPositive(A, discrete)) return;
  if (A.rows > BRIEF_STATES && performance.now() + CUBE_MILLISECONDS * A.rows ** 3 > request.deadline) return;
  const gain = hasRowsOfOneSign(C) && hasRowsOfOneSign(transpose(B)) && positiveGain(system, Number(discrete));
  if (!gain) return;
  const absolute = range(gain.value.data.length).map((k) => {
    const [value, error] = [gain.value.data[k], gain.error.data[k]];
    const low = value < 0 ? -gain.low.data[k] : gain.low.data[k];
    return nonnegativePart(around(Math.abs(value), low, error, error));
  });
  if (absolute.some(({ lower }) => lower.hi === 0)) {
    for (const [k, path] of structure(system).paths.data.entries()) if (!path) absolute[k] = NOTHING;
  }
  const whole = joined(feedthrough(system, request), { absolute, signed: [], length: 0, scale: 0 });
  const tolerance = Math.max(MARGIN * request.tolerance, Math.min(request.tolerance, ROUNDING));
  return isTight(whole, allowances(whole, B.cols, { ...request, tolerance, entrywise: true })) ? whole : undefined;
}
