// The Q step: for given scales, the robust problem is an ordinary l1 problem of a weighted plant.
import type { Realization } from "../../engine/response.js";
import { add, at, build, type Matrix, range, scaled, withRows } from "../../linalg/matrix.js";
import { overRows, sandwich } from "../../linalg/sequence.js";
import { spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { controllerFor } from "../finite-parameter.js";
import type { Certificate } from "../l1/certificate.js";
import type { Matching } from "../l1/matching.js";
import { MAX_ORDER, realizations } from "../l1/parameter.js";
import { scalePlant } from "../plant-scaling.js";
import { stabilizingGains } from "../stabilize.js";
import { youlaFactors } from "../youla.js";
import { lumped, type Scales } from "./small-gain.js";
import { optimalTaps } from "./taps.js";

/** Under every stabilising controller, the sum of `weights` times the lumped norms is at least `least`. */
export interface Cut {
  readonly weights: Matrix;
  readonly least: number;
}

/** A relaxation gives w0 smaller scales than z0, down to 0 for w0 and up to infinity for z0. */
export interface Weights extends Scales {
  readonly inputs?: readonly number[];
}

export interface Step {
  /** The lumped norms of the best loop for these scales, not yet verified. */
  readonly norms: Matrix;
  readonly inner: boolean;
  /** The multiplier of each row: the least weighted norm changes by these times the rows' changes. */
  readonly prices: readonly number[];
  /** Ever more faithful controllers for that loop. The middle ones are within about `accuracy` of it. */
  controllers(accuracy: number): Generator<Realization, void>;
  /** Null where no lower bound was found. It takes a solve of its own if the plant has a zero on the unit circle. */
  cut(): Promise<Cut | null>;
}

const rowUnit = ({ signals, gain }: Scales, i: number): number => signals[i] ?? gain;
const columnUnit = ({ signals, inputs = signals }: Weights, j: number): number => inputs[j] ?? 1;

/** The plant with w0, z0 and z1 in units of their scales. A loop of norm 1 or less keeps to those scales. */
export function weighted<T extends Partitioned>(plant: T, scales: Weights): T {
  const convert = (X: Matrix, rows: boolean, columns: boolean): Matrix =>
    build(
      X.rows,
      X.cols,
      (i, j) => (at(X, i, j) * (columns ? columnUnit(scales, j) : 1)) / (rows ? rowUnit(scales, i) : 1),
    );
  return {
    ...plant,
    B1: convert(plant.B1, false, true),
    C1: convert(plant.C1, true, false),
    D11: convert(plant.D11, true, true),
    D12: convert(plant.D12, true, false),
    D21: convert(plant.D21, false, true),
  };
}

/** For each entry, the sum or the largest of the absolute values of its samples. */
function perEntry(X: Matrix, outputs: number, combine: "sum" | "max"): number[][] {
  const [values, inputs] = [overRows(X, X.cols, combine), X.cols / outputs];
  return range(outputs).map((i) => values.slice(i * inputs, (i + 1) * inputs));
}

function normsOf({ U, V, H, tail, unit }: Matching, q: Matrix, scales: Weights): Matrix {
  const samples = Math.max(H.rows, q.rows + tail);
  const response = scaled(add(withRows(H, samples), sandwich(U, q, V, samples)), unit);
  const M = lumped(perEntry(response, U.D.rows, "sum"), scales.signals.length);
  return build(M.rows, M.cols, (i, j) => (at(M, i, j) * rowUnit(scales, i)) / columnUnit(scales, j));
}

/** The inner product with G is the same for every loop, and at most the peak of G times the norm, entry by entry. */
function cutOf({ G, steady, value, allowance, weight }: Certificate, outputs: number, scales: Weights): Cut {
  const padded = withRows(G, G.rows + 2);
  const whole = build(
    padded.rows,
    G.cols,
    (k, entry) => at(padded, k, entry) + (steady ? steady[0].data[entry] + (-1) ** k * steady[1].data[entry] : 0),
  );
  const peaks = perEntry(whole, outputs, "max");
  // The rest of the weight stands for what G lacks of being orthogonal to U Q V, in any entry.
  const leak = Math.max(0, weight - peaks.reduce((sum, row) => sum + Math.max(...row), 0));
  const blocks = scales.signals.length;
  const weights = build(outputs, blocks + 1, (i, j) => {
    const peak = j < blocks ? peaks[i][j] : Math.max(...peaks[i].slice(blocks));
    return (((peak + leak) / weight) * columnUnit(scales, j)) / rowUnit(scales, i);
  });
  return { weights, least: (Math.abs(value) - allowance) / weight };
}

/** The loop with the least weighted norm, to within the tolerance if the time allows. */
export async function solveAtScales(plant: Partitioned, scales: Weights, tolerance: number, job: Job): Promise<Step> {
  const poles = spectrum(plant.A, job.deadline + GRACE);
  const units = scalePlant(weighted(plant, scales), poles);
  const youla = await job.prepare(() => youlaFactors(units, stabilizingGains(units, poles)));
  const { problem, q, G, certify } = await optimalTaps(youla, tolerance, job);
  const norms = normsOf(problem, q, scales);
  const multipliers = perEntry(G, norms.rows, "max").map((row) => Math.max(...row));
  const total = multipliers.reduce((sum, x) => sum + x, 0) || 1;
  return {
    norms,
    inner: youla.inner,
    prices: multipliers.map((x, i) => x / total / rowUnit(scales, i)),
    *controllers(accuracy) {
      const thresholds = [300, 100, 30, 10, 1, 0.1, 1e-2, 1e-4].map((share) => (share * accuracy) / problem.unit);
      const deadline = Math.max(job.deadline, performance.now()) + GRACE;
      for (const Q of realizations(problem, q, thresholds, MAX_ORDER, deadline)) {
        const controller = controllerFor({ youla: problem.youla, units, H: problem.H }, Q, 0);
        if (controller) yield controller;
      }
    },
    async cut() {
      const certificate = await certify();
      return certificate && cutOf(certificate, norms.rows, scales);
    },
  };
}
