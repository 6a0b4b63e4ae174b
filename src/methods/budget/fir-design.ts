// The paper's own synthesis: a Q of so many taps, and a closed loop that is charged for so many samples.
import type { Bounds } from "../../analysis/bounds.js";
import { budgetedGainOf, parseBudget } from "../../analysis/budgeted-gain.js";
import { requestFor } from "../../analysis/peak-gain.js";
import { invalid, PeakgainError } from "../../errors.js";
import { budgetedEntries } from "../../linalg/budget.js";
import { add, build, type Matrix, toRows } from "../../linalg/matrix.js";
import { markovParameters, sandwich } from "../../linalg/sequence.js";
import { exportRealization } from "../../model/convert.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { parseList } from "../../model/parse-numbers.js";
import { integer, oneOf, parseOptions, positive } from "../../options.js";
import { LinearModel, type LinearOptions } from "../../solvers/builder.js";
import { GRACE, Job, STOP_CHECKS } from "../../solvers/job.js";
import { type Design, verify } from "../../synthesis/design.js";
import { tapSystem } from "../../synthesis/l1/matching.js";
import { budgetedRows, convolved, splitSamples, summedRows, tapResponses } from "../../synthesis/l1/terms.js";
import { type Youla, youlaController } from "../../synthesis/youla.js";
import { parseDiscreteFactors, type YoulaFactors } from "../youla/factors.js";
import { delayLine, exportSequence } from "../youla/taps.js";
import { FAILURE_CHECKS, type FailureOptions, type FailureRates, failureRatesOf } from "./failure.js";

interface FirOptions extends LinearOptions {
  /** The length of Q. */
  taps: number;
  /** The program ignores the closed loop from here on, so allow the taps plus the time that U and V take to die out. */
  samples: number;
  /** A limit on the size of each entry of Q. */
  box?: number;
  /** `"shared"` is Theorem 4.2 as printed, with one threshold for all rows. It can overstate the cost. */
  thresholds?: "separate" | "shared";
}

/** The options of `firBudgetDesign`. */
export interface FirBudgetOptions extends FirOptions {
  /** For each disturbance, the most that it spends in total. Without it the cost is the peak gain. */
  budget?: number[] | number;
}

/** The options of `budgetTradeoff`. */
export interface BudgetTradeoffOptions extends FirOptions, FailureOptions {}

/** The result of `firBudgetDesign`. */
export interface FirBudgetDesign extends Design {
  /** As `[tap][row][column]`. */
  Q: number[][][];
  /** The program's optimum. Unlike `upper`, it leaves out the later samples. */
  cost: number;
  /** The budgeted gain of each channel over the charged samples, as `[output][input]`. */
  levels: number[][];
  /** The loop's full peak gain. */
  gain: Bounds;
}

/** The design at one point of `budgetTradeoff`. */
export interface BudgetTradeoffPoint extends FirBudgetDesign {
  /** The budget of each disturbance. */
  budget: number[];
  /** `cost` over that of the design without a budget. */
  ratio: number;
  /** How often random signs take the loop past its `levels`. */
  failureRates: FailureRates;
}

const FIR_CHECKS = {
  taps: integer(1, 1000),
  samples: integer(1, 2000),
  box: positive,
  thresholds: oneOf("separate", "shared"),
  ...STOP_CHECKS,
};

type Factors = Youla & { readonly dt: number };
type Solved = { readonly q: Matrix; readonly cost: number; readonly response: Matrix };

async function solve(
  { H, U, V }: Youla,
  settings: Partial<FirOptions>,
  budget: number[] | null,
  job: Job,
): Promise<Solved> {
  const { taps, samples, box = Infinity, thresholds } = settings;
  if (taps === undefined || samples === undefined) throw invalid("Give the options taps and samples.");
  const [T, central, inputs] = [tapSystem(U, V), markovParameters(H, samples), H.D.cols];
  const lp = new LinearModel();
  const Q = lp.matrix("Q", taps, T.D.cols, { min: -box, max: box });
  const { values, sizes } = splitSamples(lp, samples, central.cols);
  const effects = convolved(tapResponses(T, samples), Q, samples).flat();
  for (const [place, value] of values.flat().entries()) lp.equal(value.minus(effects[place]), central.data[place]);
  const rows = budget ? budgetedRows(lp, sizes, budget, thresholds === "shared") : summedRows(sizes, inputs);
  const result = await lp.minimize(lp.max(rows), job);
  const q = { rows: taps, cols: T.D.cols, data: Float64Array.from(result.value(Q.flat())) };
  return { q, cost: result.objective, response: add(central, sandwich(U, q, V, samples)) };
}

function levelsOf({ H }: Youla, response: Matrix, budget: number[] | null): Matrix {
  const entries = budgetedEntries(response, budget ?? [response.rows]);
  return build(H.D.rows, H.D.cols, (i, j) => entries[i * H.D.cols + j].level);
}

function verified(youla: Factors, { q, cost, response }: Solved, budget: number[] | null, job: Job): FirBudgetDesign {
  const deadline = job.deadline + GRACE;
  const K = youlaController(youla, delayLine(q, youla.U.D.cols));
  const loop = K && verify(youla.plant, K, 1e-9, deadline);
  if (!loop) {
    const message = "The loop with the program's Q could not be verified. Charge more samples, or limit Q with a box.";
    throw new PeakgainError("inconclusive", message);
  }
  const { entries, ...gain } = loop.gain;
  const model = modelOf(fromDoubles(loop.closedLoop), 1);
  return {
    controller: exportRealization(loop.controller, youla.dt),
    upper: (budget ? budgetedGainOf(model, budget, loop.gain, { ...requestFor({}), deadline }) : gain).upper,
    Q: exportSequence(q, youla.U.D.cols),
    cost,
    levels: toRows(levelsOf(youla, response, budget)),
    gain,
  };
}

/**
 * The Q of `taps` taps with the least budgeted gain over the first `samples`, or without a `budget` the least peak gain
 * (Cadotte et al., Theorems 4.2 and 3.5). The result depends on the factors; `synthesizeL1` finds the optimum itself.
 *
 * @example
 * const plant = { A: [[0.5]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const design = await firBudgetDesign(youlaFactors(plant), { taps: 4, samples: 20, budget: 2 });
 * design.upper.toFixed(6); // => "1.000000"
 */
export async function firBudgetDesign(factors: YoulaFactors, options: FirBudgetOptions): Promise<FirBudgetDesign> {
  const youla = parseDiscreteFactors(factors);
  const settings = parseOptions(options, { ...FIR_CHECKS, budget: (value) => parseBudget(value, youla.H.D.cols) });
  const { budget = null } = settings;
  const job = new Job(settings);
  return verified(youla, await solve(youla, settings, budget, job), budget, job);
}

/**
 * `firBudgetDesign` for each of the `budgets`, with what it saves and how often it fails (Cadotte et al., section VI).
 *
 * @example
 * const plant = { A: [[0.5]], B: [[1, 0, 1]], C: [[1], [1]], D: [[0, 0, 0], [0, 1, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const curve = await budgetTradeoff(youlaFactors(plant), [1, 30], { taps: 4, samples: 30, draws: 100 });
 * curve.map(({ ratio }) => ratio.toFixed(2)); // => ["0.67", "1.00"]
 */
export async function budgetTradeoff(
  factors: YoulaFactors,
  budgets: (number[] | number)[],
  options: BudgetTradeoffOptions,
): Promise<BudgetTradeoffPoint[]> {
  const youla = parseDiscreteFactors(factors);
  const list = Array.from(parseList(budgets, "budgets", "budgets"), (budget) => parseBudget(budget, youla.H.D.cols));
  const settings = parseOptions(options, { ...FIR_CHECKS, ...FAILURE_CHECKS });
  const job = new Job(settings);
  const full = await solve(youla, settings, null, job);
  const curve: BudgetTradeoffPoint[] = [];
  for (const budget of list) {
    const solved = await solve(youla, settings, budget, job);
    curve.push({
      ...verified(youla, solved, budget, job),
      budget,
      ratio: full.cost > 0 ? solved.cost / full.cost : 1,
      failureRates: failureRatesOf(solved.response, levelsOf(youla, solved.response, budget), settings),
    });
  }
  return curve;
}
