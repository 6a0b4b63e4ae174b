import { invalid, PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { parseVector } from "../../model/parse-numbers.js";
import type { Plant } from "../../model/types.js";
import { fraction, integer, parseOptions, positive } from "../../options.js";
import { Job, STOP_CHECKS } from "../../solvers/job.js";
import { parseDiscretePlant } from "../l1/synthesize.js";
import type { Term } from "../terms.js";
import { specificationChecks } from "./specification.js";
import { type MultiObjectiveDesign, type MultiObjectiveOptions, synthesizeMultiObjective } from "./synthesize.js";

/** The options of `tradeoffCurve`. */
export interface TradeoffOptions
  extends Pick<MultiObjectiveOptions, "templates" | "tolerance" | "timeLimit" | "signal"> {
  /** The first is minimised for each bound on the second. Any others apply throughout, as they are given. */
  terms: Term[];
  /** The bounds on the second term. By default, `points` of them span the range in which it costs something. */
  bounds?: number[];
  /** 7 by default. */
  points?: number;
}

/** The design at one point of `tradeoffCurve`. */
export interface TradeoffPoint extends MultiObjectiveDesign {
  /** The bound on the second term. */
  bound: number;
}

/** The curve starts this share of its range above the second term's least value, where it is very steep. */
const START = 0.02;

/**
 * How one term's optimum falls as the bound on another is relaxed: `synthesizeMultiObjective` at each bound, from the
 * tightest to the loosest. A bound that no controller is found for is left out. The `tolerance` is 1e-3 by default, and
 * the `timeLimit` is for the whole curve.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [0], [1]], D: [[0, 0], [0, 1], [0, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const terms = [{ norm: "peak", outputs: [0] }, { norm: "h2", outputs: [1] }];
 * const curve = await tradeoffCurve(plant, { terms, bounds: [1.5, 1.8, 2.1] });
 * curve.map(({ bound, upper }) => [bound, upper.toFixed(2)]); // => [[1.8, "1.31"], [2.1, "1.00"]]
 */
export async function tradeoffCurve(plant: Plant, options: TradeoffOptions): Promise<TradeoffPoint[]> {
  const settings = parseOptions(options, {
    ...specificationChecks(parseDiscretePlant(plant)),
    tolerance: fraction,
    ...STOP_CHECKS,
    bounds: (value, name) => Array.from(parseVector(value, name), (x, k) => positive(x, `${name}[${k}]`)),
    points: integer(2, 1000),
  });
  const { tolerance = 1e-3, points = 7, signal } = settings;
  if ((settings.terms?.length ?? 0) < 2)
    throw invalid("A trade-off needs two terms: one to minimise, and one to bound.");
  if (options.terms.slice(0, 2).some(({ weight, bound }) => (weight ?? bound) !== undefined))
    throw invalid("The first two terms of a trade-off take no weight and no bound. Give the second one's as bounds.");
  const [first, second, ...others] = options.terms;
  const { deadline } = new Job(settings);
  const design = (terms: Term[], left: number): Promise<MultiObjectiveDesign> => {
    const timeLimit = Math.max(1e-3, (deadline - performance.now()) / (1000 * left));
    return synthesizeMultiObjective(plant, {
      terms: [...terms, ...others],
      templates: options.templates,
      tolerance,
      signal,
      timeLimit,
    });
  };
  const span = async (): Promise<number[]> => {
    const least = (await design([{ ...first, weight: 0 }, second], points + 2)).terms[1].value;
    const most = (await design([first, { ...second, weight: 0 }], points + 1)).terms[1].value;
    const room = Math.max(most - least, 10 * tolerance * least) || 1;
    return range(points).map((k) => least + room * START ** (1 - k / (points - 1)));
  };
  const bounds = (settings.bounds ?? (await span())).sort((a, b) => a - b);
  const curve: TradeoffPoint[] = [];
  for (const [k, bound] of bounds.entries()) {
    try {
      curve.push({ ...(await design([first, { ...second, bound }], bounds.length - k)), bound });
    } catch (error) {
      const isNone = error instanceof PeakgainError && ["infeasible", "inconclusive"].includes(error.code);
      if (!isNone || (k === bounds.length - 1 && curve.length === 0)) throw error;
    }
  }
  return curve;
}
