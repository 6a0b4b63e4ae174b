// The best controller for errors of one sign. Row i of the closed loop then peaks at twice the larger of the sums of
// its positive and its negative coefficients, which is still a finite linear program when the problem is one-block.
import { balancingScales, svd } from "../../engine/linalg.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import {
  add,
  at,
  block,
  build,
  dot,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  select,
  transpose,
  withRows,
} from "../../linalg/matrix.js";
import { shiftRegister } from "../../linalg/polynomial-matrix.js";
import { adjointSandwich, markovParameters } from "../../linalg/sequence.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { controllerFor, MAX_PARAMETER_ORDER, parametrize } from "../finite-parameter.js";
import { Functionals, orthogonalRealization, trimmed, twoSided } from "../one-block/functionals.js";
import { leastSequence } from "./least-sequence.js";

export interface OneSidedOptimum {
  /** Ever more faithful realizations of the optimal controller. */
  readonly controllers: Iterable<Realization>;
  /** Bounds the cost of every stabilising controller. It is checked on one loop, whose first outputs are y. */
  lowerBound(closedLoop: WideRealization): number;
}

/** The most weights that the linear program may have. */
const MAX_WEIGHTS = 400_000;

/**
 * Whether the system rests at y = steps with no control, as it does with an integrator behind each output. Every
 * stabilising controller then passes the mean error on to y unchanged.
 */
export function integratesEveryOutput({ A, C }: Realization, steps: readonly number[]): boolean {
  const n = A.rows;
  const scales = balancingScales(A);
  const balanced = build(n, n, (i, j) => (at(A, i, j) * scales[j]) / scales[i]);
  const { values, V } = svd(add(balanced, identity(n), -1));
  const still = range(n).filter((k) => values.data[k] <= 1e-14 * frobenius(balanced));
  const seen = build(C.rows, n, (i, j) => (at(C, i, j) * scales[j]) / steps[i]);
  const resting = svd(product(seen, select(V, range(n), still)));
  const rank = resting.values.data.filter((value) => value > 1e-12 * frobenius(seen)).length;
  const ones = build(C.rows, 1, () => 1);
  const basis = block(resting.U, 0, 0, C.rows, rank);
  return frobenius(add(ones, product(basis, transpose(basis), ones), -1)) < 1e-10;
}

/** The norm that is dual to the one-sided cost: the mean of each row's highest and lowest value, in magnitude. */
function dualNorm(G: Matrix, outputs: number, rest: number): number {
  const [highest, lowest] = [range(outputs).map(() => rest), range(outputs).map(() => rest)];
  G.data.forEach((value, place) => {
    const i = Math.floor((place % G.cols) / (G.cols / outputs));
    highest[i] = Math.max(highest[i], value);
    lowest[i] = Math.max(lowest[i], -value);
  });
  return [...highest, ...lowest].reduce((sum, x) => sum + x) / 2;
}

/** Null unless the controls reach all outputs independently, and no pole or zero lies on the unit circle. */
export async function oneSidedOptimum(
  plant: Partitioned,
  tolerance: number,
  job: Job,
): Promise<OneSidedOptimum | null> {
  const parametrized = await parametrize(plant, job);
  const { youla, H } = parametrized;
  const outputs = plant.D11.rows;
  if (!youla.inner || youla.U.D.cols !== outputs || youla.V.D.rows !== outputs) return null;
  const [U, V] = [orthogonalRealization(youla.U), orthogonalRealization(youla.V)];
  const functionals = new Functionals(twoSided(U, V));
  const { count, entries } = functionals;
  const values = Array.from(functionals.apply(H).data);
  let best: { response: Matrix; G: Matrix; norm: number; bound: number } | null = null;
  for (let samples = 16 + 2 * (U.A.rows + V.A.rows); samples * entries * count <= MAX_WEIGHTS; samples *= 2) {
    const rows = range(samples * entries).map((place) => functionals.weightsAt(place));
    const weights = build(rows.length, count, (place, m) => rows[place][m]);
    const found = await leastSequence({ weights, values, outputs, entries }, true, job);
    if (!found) break;
    const { sequence: G, rest } = functionals.combine(found.multipliers, 1e-13);
    const norm = dualNorm(G, outputs, rest + 1e-13);
    best = { response: found.response, G, norm, bound: dot(withRows(H, G.rows), G) / norm };
    if (found.cost - best.bound <= 0.25 * tolerance * found.cost) break;
  }
  if (!best) return null;
  const { response, G, norm, bound } = best;
  const length = Math.max(H.rows, response.rows);
  const change = add(withRows(response, length), withRows(H, length), -1);
  const size = frobenius(response);
  const q = withRows(adjointSandwich(U, change, V), trimmed(response, 1e-12 * size).rows);
  function* controllers(): Generator<Realization, void> {
    if ((q.rows - 1) * outputs > MAX_PARAMETER_ORDER) return;
    for (const threshold of [0.1, 1e-2, 1e-4, 1e-11]) {
      const K = controllerFor(parametrized, shiftRegister(q, outputs), threshold * size);
      if (K) yield K;
    }
  }
  const lowerBound = (closedLoop: WideRealization): number => {
    const loop = block(markovParameters(closedLoop, G.rows), 0, 0, G.rows, entries);
    return (1 - 1e-11) * bound - Math.abs(bound - dot(loop, G) / norm);
  };
  return { controllers: controllers(), lowerBound };
}
