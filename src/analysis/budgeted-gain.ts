import { describe, invalid, PeakgainError, plural } from "../errors.js";
import { budgetedEntries } from "../linalg/budget.js";
import { range } from "../linalg/matrix.js";
import { MAX_RESPONSE } from "../model/limits.js";
import type { Model } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import { isList } from "../model/parse-numbers.js";
import { impulseSamples } from "../model/response.js";
import type { System } from "../model/types.js";
import { parseOptions, positive } from "../options.js";
import { hasConverged, normTolerances } from "./bounds.js";
import type { Request } from "./enclosure.js";
import { gainOf, NORM_CHECKS, type NormOptions, type PeakGain, requestFor } from "./peak-gain.js";

/** Stands for the rounding of samples that were stepped in double-double, and of their sums. */
const ROUNDING = 1e-13;

/** One positive number for each of the `inputs`, or one for them all. */
export function parseBudget(value: unknown, inputs: number): number[] {
  if (typeof value === "number") return new Array<number>(inputs).fill(positive(value, "budget"));
  if (!isList(value) || value.length !== inputs) {
    throw invalid(
      `budget must have one entry for each of ${plural(inputs, "disturbance")}, but it is ${describe(value)}.`,
    );
  }
  return Array.from(value, (entry, j) => positive(entry, `budget[${j}]`));
}

/**
 * `full` is the peak gain of the same discrete model. What it holds beyond the first samples is the tail's sum, and
 * only the part of that above an entry's threshold can add to its level.
 */
export function budgetedGainOf(model: Model, budget: readonly number[], full: PeakGain, request: Request): PeakGain {
  const { outputs, inputs } = model;
  const most = Math.max(1, Math.floor(MAX_RESPONSE / (outputs * inputs)));
  const [least, whole] = [full.entries.lower.flat(), full.entries.upper.flat()];
  const table = (entries: number[]): number[][] =>
    range(outputs).map((i) => entries.slice(i * inputs, (i + 1) * inputs));
  const worstRow = (rows: number[][]): number => Math.max(...rows.map((row) => row.reduce((sum, x) => sum + x, 0)));
  for (let samples = Math.min(most, 128); ; samples = Math.min(most, 4 * samples)) {
    const started = performance.now();
    const head = impulseSamples(model, samples);
    const sums = budgetedEntries(head, [samples]);
    const levels = budgetedEntries(head, budget);
    const entries = {
      lower: table(levels.map(({ level }, e) => Math.min(least[e], level * (1 - ROUNDING)))),
      upper: table(
        levels.map(({ level, threshold }, e) => {
          const tail = whole[e] - sums[e].level * (1 - ROUNDING);
          return Math.min(whole[e], level * (1 + ROUNDING) + Math.max(0, tail - threshold));
        }),
      ),
    };
    const [lower, upper] = [worstRow(entries.lower), worstRow(entries.upper)];
    const converged = hasConverged(lower, upper, normTolerances(request.tolerance, lower, Infinity));
    const isExhausted = sums.every(({ level }, e) => level * (1 + ROUNDING) >= least[e]);
    const now = performance.now();
    if (converged || isExhausted || samples === most || now + 4 * (now - started) > request.deadline) {
      return {
        lower,
        upper,
        converged: converged || (lower === 0 && full.converged && isExhausted),
        rigorous: false,
        entries,
      };
    }
  }
}

/**
 * The largest value that any output of a stable discrete system reaches, from rest, while input j stays within [-1, 1]
 * and its absolute values sum to at most `budget[j]` (Cadotte et al., Problem 4.1).
 *
 * A budget of 1 gives the peak of the impulse response, and a large one the peak gain. The bounds cover the infinite
 * tail, to a relative width of 1e-9 by default; rounding has a margin but no proof.
 *
 * @example
 * budgetedGain({ b: [1, -4, 2] }, [1.5]).upper.toFixed(6); // => "5.000000"
 */
export function budgetedGain(system: System, budget: number[] | number, options?: NormOptions): PeakGain {
  const model = parseSystem(system);
  if (model.dt === 0) {
    const message = "A budget counts samples, and the system is continuous. Sample it first: discretize(system, dt).";
    throw new PeakgainError("unsupported", message);
  }
  const limits = parseBudget(budget, model.inputs);
  const request = requestFor(parseOptions(options, NORM_CHECKS));
  return budgetedGainOf(model, limits, gainOf(model, { ...request, tolerance: request.tolerance / 10 }), request);
}
