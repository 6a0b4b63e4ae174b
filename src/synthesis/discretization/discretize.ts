import { holdTransition } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  largest,
  type Matrix,
  range,
  scaled,
  select,
  toRows,
  zeros,
} from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import { parseFields } from "../../model/parse.js";
import type { ExplicitStateSpace, Plant, System, Uncertain } from "../../model/types.js";
import { centred, channelSize, exportUncertain, frozen, type Lft, parseUncertain } from "../../model/uncertain.js";
import { integer, oneOf, parseOptions, positive } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { leastAbsoluteTerms, type Samples } from "./affine-fit.js";
import { rationalFit } from "./rational-fit.js";

/** The options of `discretizeUncertain`. */
export interface UncertainSamplingOptions extends Omit<JobOptions, "onProgress"> {
  /** "rational", the default, repeats each parameter as often as the system does. "affine" gives each its matrices. */
  method?: "rational" | "affine";
  /** The points of the grid for each parameter: 11 by default, 5 for three parameters and 3 for more. */
  points?: number;
}

/** The result of `discretizeUncertain`. */
export interface SampledUncertain extends Uncertain<ExplicitStateSpace> {
  /** The sum and the largest of the absolute errors, over the grid and the entries of A, B, C and D. */
  error: { total: number; largest: number };
}

const MAX_POINTS = 2500;
const MAX_UNKNOWNS = 900;
/** An entry that varies by less than this share of its row and of its column is constant but for rounding. */
const CONSTANT = 1e-14;

function gridOf(parameters: number, points: number): number[][] {
  requireWithin(points ** parameters, MAX_POINTS, "The number of points of the grid", " Ask for fewer points.");
  const axis = range(points).map((k) => (2 * k - points + 1) / (points - 1));
  return range(parameters).reduce<number[][]>((heads) => heads.flatMap((head) => axis.map((x) => [...head, x])), [[]]);
}

/** [A B; C D] at these values of the parameters, after a zero-order hold of `dt` if there is one. */
function matrixAt(lft: Lft, values: number[], dt?: number): Matrix {
  const system = frozen(lft, values);
  if (!system) throw invalid(`The system is not well posed at the parameters ${values.join(", ")}.`);
  const { A, B, C, D } = system;
  const top = dt
    ? block(requireFinite(holdTransition(A, B, dt), "The sampled system"), 0, 0, A.rows, A.rows + B.cols)
    : blocks([A, B]);
  return blocks([top], [blocks([C, D])]);
}

/** The rows and columns in which something varies. The others stay exact, and with them integrators and zeros. */
function varying(values: readonly Matrix[]): Record<"rows" | "cols", number[]> {
  const [S] = values;
  const size = (i: number, j: number): number =>
    Math.min(largest(block(S, i, 0, 1, S.cols)), largest(block(S, 0, j, S.rows, 1)));
  const moves = build(S.rows, S.cols, (i, j) => {
    const noise = CONSTANT * size(i, j);
    return Number(values.some((X) => Math.abs(at(X, i, j) - at(S, i, j)) > noise));
  });
  return {
    rows: range(S.rows).filter((i) => largest(block(moves, i, 0, 1, S.cols)) > 0),
    cols: range(S.cols).filter((j) => largest(block(moves, 0, j, S.rows, 1)) > 0),
  };
}

/** `rest`, with X on these rows and columns. */
function placed(X: Matrix, rows: number[], cols: number[], rest: Matrix): Matrix {
  return build(rest.rows, rest.cols, (i, j) =>
    rows.includes(i) && cols.includes(j) ? at(X, rows.indexOf(i), cols.indexOf(j)) : at(rest, i, j),
  );
}

/**
 * A continuous uncertain system sampled every `dt` seconds with a zero-order hold, for the same parameters and ranges.
 * The sampled matrices are no LFT of the parameters, so they are fitted on a grid, for the least sum of absolute errors
 * (Rieber 2007, section 5.2.1). A plant stays a plant.
 *
 * `error` says how close the fit is on the grid. Nothing bounds it between the points, or for parameters that change
 * within a sample, so a design for the result is guaranteed for the fit and not for the continuous system.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 0, parameters: [{ min: 1, max: 3, A: [[-1]] }] };
 * const sampled = await discretizeUncertain(lag, 0.1);
 * [atParameters(sampled, [2]).A[0][0].toFixed(3), Math.exp(-0.2).toFixed(3)]; // => ["0.819", "0.819"]
 */
export function discretizeUncertain(
  plant: Uncertain<Plant>,
  dt: number,
  options?: UncertainSamplingOptions,
): Promise<SampledUncertain & Plant>;
export function discretizeUncertain(
  system: Uncertain<System>,
  dt: number,
  options?: UncertainSamplingOptions,
): Promise<SampledUncertain>;
export async function discretizeUncertain(
  input: Uncertain<System>,
  dt: number,
  options?: UncertainSamplingOptions,
): Promise<SampledUncertain> {
  const lft = parseUncertain(input);
  positive(dt, "The sample time dt");
  if (lft.dt > 0) throw invalid(`The system is discrete already: its dt is ${lft.dt}.`);
  const { timeLimit, signal } = JOB_CHECKS;
  const settings = parseOptions(options, {
    timeLimit,
    signal,
    method: oneOf("rational", "affine"),
    points: integer(2),
  });
  const { parameters } = lft;
  const { method = "rational", points = parameters.length <= 2 ? 11 : parameters.length === 3 ? 5 : 3 } = settings;
  const job = new Job(settings);
  const centres = parameters.map(({ min, max }) => min / 2 + max / 2);
  const radii = parameters.map(({ min, max }) => max / 2 - min / 2);
  const grid = gridOf(parameters.length, points);
  const actual = grid.map((point) => point.map((x, k) => centres[k] + radii[k] * x));
  const values = actual.map((point) => matrixAt(lft, point, dt));
  const { rows, cols } = varying(values);
  const samples: Samples = { points: grid, values: values.map((S) => select(S, rows, cols)) };
  const [n, none] = [lft.system.A.rows, zeros(values[0].rows, values[0].cols)];

  const affine = async (): Promise<Uncertain<ExplicitStateSpace>> => {
    const [constant, ...terms] = await leastAbsoluteTerms(samples, job);
    const slopes = terms.map((term, k) => scaled(placed(term, rows, cols, none), radii[k] > 0 ? 1 / radii[k] : 0));
    const nominal = slopes.reduce(
      (sum, slope, k) => add(sum, slope, -centres[k]),
      placed(constant, rows, cols, values[0]),
    );
    const own = slopes.map((slope, k) => {
      const { A, B, C, D } = fromSystemMatrix(slope, n);
      return { min: parameters[k].min, max: parameters[k].max, A: toRows(A), B: toRows(B), C: toRows(C), D: toRows(D) };
    });
    return { ...exportRealization(fromSystemMatrix(nominal, n), dt), parameters: own };
  };
  const rational = async (): Promise<Uncertain<ExplicitStateSpace>> => {
    const r = channelSize(parameters);
    requireWithin(
      (r + rows.length) * (r + cols.length),
      MAX_UNKNOWNS,
      "The number of entries to fit",
      ' Use the method "affine".',
    );
    const G =
      rows.length > 0
        ? await rationalFit(
            samples,
            parameters.map(({ repeat }) => repeat),
            job,
          )
        : zeros(r, r);
    // The channel goes between the states and the other signals.
    const spread = (indices: number[]): number[] => [...range(r, n), ...indices.map((k) => (k < n ? k : k + r))];
    const wide = zeros(none.rows + r, none.cols + r);
    const fixed = placed(values[0], spread(range(none.rows)).slice(r), spread(range(none.cols)).slice(r), wide);
    // The fit is for parameters within [-1, 1]. Centring it on these ranges makes the given ones its parameters.
    const units = parameters.map((own, k) => {
      const [offset, unit] = radii[k] > 0 ? [-centres[k] / radii[k], 1 / radii[k]] : [0, 0];
      return { ...own, min: offset - unit, max: offset + unit };
    });
    const fit = centred({
      system: fromSystemMatrix(placed(G, spread(rows), spread(cols), fixed), n),
      parameters: units,
      dt,
    });
    if (!fit)
      throw new PeakgainError(
        "solver-failed",
        'The fit is singular where the parameters are zero. Use the method "affine".',
      );
    return exportUncertain({ ...fit, parameters });
  };
  const result = await (method === "affine" ? affine : rational)();

  const fit = parseUncertain(result);
  const errors = actual.flatMap((point, s) => [...add(matrixAt(fit, point), values[s], -1).data.map(Math.abs)]);
  const error = { total: errors.reduce((sum, x) => sum + x, 0), largest: errors.reduce((a, b) => Math.max(a, b), 0) };
  const { nmeas, ncon } = parseFields(input);
  return { ...result, ...(nmeas !== undefined && { nmeas }), ...(ncon !== undefined && { ncon }), error };
}
