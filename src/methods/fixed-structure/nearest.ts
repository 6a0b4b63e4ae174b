import { describe, invalid, PeakgainError } from "../../errors.js";
import { range, toRows } from "../../linalg/matrix.js";
import { oneNorm, polynomialSum } from "../../linalg/polynomial.js";
import { parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { flag, nonnegative, oneOf, parseOptions } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel, type LinearOptions } from "../../solvers/builder.js";
import { Job, STOP_CHECKS } from "../../solvers/job.js";
import { most } from "../../synthesis/superstable/margins.js";
import { marginTerms } from "../../synthesis/superstable/program.js";

/** The options of `nearestSuperstableMatrix`. */
export interface NearestMatrixOptions extends LinearOptions {
  /** 0 for continuous time, and any positive number for discrete time. */
  dt: number;
  /** `"euclidean"` (Frobenius) by default. */
  norm?: "euclidean" | "largest-entry" | "row-sum" | "column-sum";
  /** The margin wanted. With 0, the default, the result may be only marginally stable. */
  margin?: number;
}

/** The options of `nearestSuperstablePolynomial`. */
export interface NearestPolynomialOptions {
  /** `"euclidean"` by default. */
  norm?: "euclidean" | "largest-entry" | "sum";
  /** The gap wanted; 0 by default. */
  margin?: number;
  /** Whether the constant term has to stay as it is. */
  fixConstant?: boolean;
}

type RowNorm = "euclidean" | "largest-entry" | "sum";

/** The step s with sum max(0, size - s) - pull s = room: every size shrinks by it, and the pivot grows by pull s. */
function threshold(sizes: number[], room: number, pull: number): number {
  const sorted = [...sizes].sort((x, y) => y - x);
  let sum = 0;
  for (let k = 0; k <= sorted.length; k++) {
    const step = (sum - room) / (k + pull);
    if (k + pull > 0 && step >= (sorted[k] ?? 0)) return step;
    sum += sorted[k] ?? 0;
  }
  return 0;
}

/**
 * The nearest pivot and entries with pivot - sum |entries| >= margin. One threshold is nearest both in the Euclidean
 * norm and by the largest entry, and since it moves every number the shortest way, by their sum too.
 */
function nearestRow(pivot: number, entries: number[], margin: number, moves: boolean): [number, number[]] {
  if (pivot - oneNorm(entries) >= margin) return [pivot, entries];
  const step = threshold(entries.map(Math.abs), pivot - margin, Number(moves));
  return [moves ? pivot + step : pivot, entries.map((x) => Math.sign(x) * Math.max(0, Math.abs(x) - step) + 0)];
}

function sizeOf(change: number[], norm: RowNorm): number {
  const peak = most([0, ...change.map(Math.abs)]);
  if (norm === "sum") return oneNorm(change);
  return norm === "euclidean" && peak > 0 ? peak * Math.sqrt(oneNorm(change.map((x) => (x / peak) ** 2))) : peak;
}

function byRows(A: number[][], discrete: boolean, margin: number): number[][] {
  return A.map((row, i) => {
    if (discrete) return nearestRow(1, row, margin, false)[1];
    const others = row.filter((_, j) => j !== i);
    const [pivot, entries] = nearestRow(-row[i], others, margin, true);
    return [...entries.slice(0, i), 0 - pivot, ...entries.slice(i)];
  });
}

async function byColumns(A: number[][], discrete: boolean, margin: number, job: Job): Promise<number[][]> {
  const lp = new LinearModel();
  const change = lp.matrix("the change", A.length, A.length);
  const X = Affine.addMatrices(A, change);
  for (const row of marginTerms(lp, X, discrete)) lp.atLeast(row.margin, margin);
  const columns = range(A.length).map((j) => change.map((row) => row[j]));
  // The last step takes out what the solver's tolerance has left.
  return byRows((await lp.minimize(lp.rowSumNorm(columns), job)).value(X), discrete, margin);
}

export function parseSquare(value: unknown, name: string): number[][] {
  const A = parseMatrix(value, name);
  if (A.rows > 0 && A.rows === A.cols) return toRows(A);
  throw invalid(`${name} must be a square matrix, but it is ${A.rows} by ${A.cols}.`);
}

export function isDiscrete(dt: number | undefined): boolean {
  if (dt === undefined)
    throw invalid(`dt must be 0 for continuous time or the sample time, but it is ${describe(dt)}.`);
  return dt > 0;
}

/**
 * The nearest matrix whose every row has at least the given margin of superstability, and its distance (Polyak and
 * Shcherbakov, section 5). That distance bounds the one to the nearest stable matrix. The column sum takes a linear
 * program; in the other norms the answer is in closed form.
 *
 * @example
 * (await nearestSuperstableMatrix([[1, -2], [0.5, 0.25]], { dt: 1 })).matrix; // => [[0, -1], [0.5, 0.25]]
 */
export async function nearestSuperstableMatrix(
  matrix: number[][],
  options: NearestMatrixOptions,
): Promise<{ matrix: number[][]; distance: number }> {
  const A = parseSquare(matrix, "matrix");
  const {
    dt,
    norm = "euclidean",
    margin = 0,
    ...settings
  } = parseOptions(options, {
    dt: nonnegative,
    norm: oneOf("euclidean", "largest-entry", "row-sum", "column-sum"),
    margin: nonnegative,
    ...STOP_CHECKS,
  });
  const job = new Job(settings);
  const discrete = isDiscrete(dt);
  if (discrete && margin > 1) throw new PeakgainError("infeasible", "In discrete time no matrix has a margin above 1.");
  const X = norm === "column-sum" ? await byColumns(A, discrete, margin, job) : byRows(A, discrete, margin);
  const change = X.map((row, i) => polynomialSum(row, A[i], -1));
  if (norm === "euclidean" || norm === "largest-entry") return { matrix: X, distance: sizeOf(change.flat(), norm) };
  const lines = norm === "row-sum" ? change : change.map((_, j) => change.map((row) => row[j]));
  return { matrix: X, distance: most(lines.map(oneNorm)) };
}

/**
 * The nearest polynomial, in ascending powers of 1/z, with |p[0]| - |p[1]| - |p[2]| - ... at least the given margin,
 * and its distance, in closed form (Polyak and Shcherbakov, section 5). One polynomial is nearest in all three norms.
 *
 * @example
 * nearestSuperstablePolynomial([1, -1.5, 0.5], { fixConstant: true }).polynomial; // => [1, -1, 0]
 */
export function nearestSuperstablePolynomial(
  polynomial: number[],
  options?: NearestPolynomialOptions,
): { polynomial: number[]; distance: number } {
  const p = Array.from(parseVector(polynomial, "polynomial"));
  if (p.length === 0) throw invalid("polynomial is empty.");
  const checks = { norm: oneOf("euclidean", "largest-entry", "sum"), margin: nonnegative, fixConstant: flag };
  const { norm = "euclidean", margin = 0, fixConstant = false } = parseOptions(options, checks);
  if (fixConstant && margin > Math.abs(p[0])) {
    throw new PeakgainError(
      "infeasible",
      `With its constant term fixed, no polynomial has a gap above ${Math.abs(p[0])}.`,
    );
  }
  // The set is convex for each sign of the constant term, and the half with p's own sign is the nearer.
  const [pivot, rest] = nearestRow(Math.abs(p[0]), p.slice(1), margin, !fixConstant);
  const nearest = [p[0] < 0 ? -pivot : pivot, ...rest];
  return { polynomial: nearest, distance: sizeOf(polynomialSum(nearest, p, -1), norm) };
}
