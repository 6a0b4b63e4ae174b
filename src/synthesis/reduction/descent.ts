// Lowers the peak gain of a loop by moving its controller, at a fixed order: Levenberg-Marquardt steps on a smoothed
// gain, whose smoothing shrinks. The result is a candidate, to be verified.
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { type QuadraticModel, quadraticModel, smoothedSums } from "../../engine/tuning.js";
import { type Budget, budgetedEntries } from "../../linalg/budget.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  identity,
  type Matrix,
  product,
  reshape,
  rowVector,
  scaled,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { markovParameters, transposeSamples } from "../../linalg/sequence.js";
import { transferAt } from "../../linalg/steady.js";
import type { Partitioned } from "../../model/plant.js";
import { asGain, fromGain, type Loop, stableLoop } from "./loop.js";

/** What a descent lowers: the gain of the plant's loop, by its first samples. */
export interface Objective {
  readonly plant: Partitioned;
  readonly budget: Budget;
  readonly samples: number;
}

export interface Point extends Loop {
  /** Without a budget it has one more row, for the sum of the rest, which is what a slow real mode costs. */
  readonly response: Matrix;
  /** For each entry the size above which its samples count, and for each output what the budget spends below that. */
  readonly thresholds: Matrix;
  readonly spent: number[];
  /** It misses a tail that changes sign. */
  readonly cost: number;
}

/** An output that is far from the largest still counts this much in the curvature, lest a step make it the largest. */
const LEAST_SHARE = 1e-3;
const CAUTION = 0.3;

function sumsOf({ response, thresholds, spent }: Omit<Point, "cost">, smoothing: number): Float64Array {
  return smoothedSums(response, thresholds, spent.length, smoothing).map((sum, i) => sum + spent[i]);
}

/** Null if the loop does not look stable. */
export function pointOf({ plant, budget, samples }: Objective, controller: Realization): Point | null {
  const loop = stableLoop(plant, controller);
  if (!loop) return null;
  const head = markovParameters(loop.closed, samples, false);
  const thresholds = zeros(1, head.cols);
  const spent = new Array<number>(plant.D11.rows).fill(0);
  let response = head;
  if (budget) {
    budgetedEntries(head, budget).forEach(({ threshold }, entry) => {
      thresholds.data[entry] = threshold;
      spent[Math.floor(entry / budget.length)] += budget[entry % budget.length] * threshold;
    });
  } else {
    const sums = product(rowVector(new Float64Array(samples).fill(1)), head);
    response = withRows(head, samples + 1);
    response.data.set(add(reshape(transferAt(loop.closed, 1), 1, head.cols), sums, -1).data, head.data.length);
  }
  const point = { ...loop, response, thresholds, spent };
  const cost = Math.max(...sumsOf(point, 0));
  return Number.isFinite(cost) ? { ...point, cost } : null;
}

/** Feeding y and C x into the states and into u spans every change of a minimal controller, with few to spare. */
function signalMap({ C, D }: Realization): Matrix {
  return blocks([identity(D.cols), zeros(D.cols, C.cols)], [zeros(C.rows, D.cols), C]);
}

function modelAt(point: Point, samples: number, shares: number[], smoothing: number): QuadraticModel {
  const { closed, injection, response, thresholds } = point;
  const [n, nz, nw] = [closed.A.rows, closed.D.rows, closed.D.cols];
  const reading = product(signalMap(point.controller), point.reading);
  const [d, s] = [injection.cols, reading.rows];
  const injected = { ...closed, B: block(injection, 0, 0, n, d), D: block(injection, n, 0, nz, d) };
  const read = { ...closed, C: block(reading, 0, 0, s, n), D: block(reading, 0, n, s, nw) };
  const [L, R] = [transferAt(injected, 1), transferAt(read, 1)];
  const sequences = {
    signals: transposeSamples(markovParameters(read, samples, false), s),
    response,
    thresholds,
    totals: build(nz * nw, s * d, (e, p) => at(L, Math.floor(e / nw), p % d) * at(R, Math.floor(p / d), e % nw)),
    shares: rowVector(Float64Array.from(shares, (share) => Math.max(share, LEAST_SHARE))),
  };
  return quadraticModel(injected, sequences, smoothing, CAUTION);
}

/** The point of the simplex that maximises shares' sums - shares' M shares / 2, by exchanges between two entries. */
function bestShares(sums: Float64Array, M: Matrix, start: number[]): number[] {
  const shares = [...start];
  for (let round = 0; round < 50 * (shares.length - 1); round++) {
    const slopes = shares.map((_, i) => shares.reduce((slope, share, j) => slope - at(M, i, j) * share, sums[i]));
    const up = slopes.indexOf(Math.max(...slopes));
    const down = slopes.indexOf(Math.min(...slopes.filter((_, i) => shares[i] > 0)));
    const curvature = at(M, up, up) + at(M, down, down) - 2 * at(M, up, down);
    const moved = Math.min(shares[down], (slopes[up] - slopes[down]) / Math.max(curvature, 1e-300));
    if (!(moved > 1e-12)) break;
    shares[up] += moved;
    shares[down] -= moved;
  }
  return shares;
}

/** About the flops of one step for a controller of this order. */
export function stepWork({ plant: { A, D11, D22 }, samples }: Objective, order: number): number {
  const [nu, ny, n] = [D22.cols, D22.rows, A.rows + order];
  const parameters = (nu + ny) * (nu + order);
  return samples * D11.data.length * (parameters ** 2 + 2 * (nu + ny) * n * n) + 2e3 * samples + 2e6;
}

/** Yields a point after each step, for as long as steps help. `floor` is a cost that no controller beats. */
export function* descend(objective: Objective, start: Point, floor: number): Generator<Point, void> {
  const { plant, samples } = objective;
  const [outputs, order] = [plant.D11.rows, start.controller.A.rows];
  let point = start;
  let shares = new Array<number>(outputs).fill(1 / outputs);
  let damping = 1e-8;
  let reach = start.cost - floor;
  while (reach > 1e-3 * (point.cost - floor) && point.cost > floor) {
    const smoothing = reach / (samples * plant.D11.cols);
    const sums = sumsOf(point, smoothing);
    const { gradients, curvature } = modelAt(point, samples, shares, smoothing);
    const map = signalMap(point.controller);
    const gainOf = (trial: Point | null): number =>
      trial ? Math.max(...sums) - Math.max(...sumsOf(trial, smoothing)) : -Infinity;
    const moved = (step: Matrix): Point | null => {
      const change = product(transpose(reshape(step, map.rows, step.rows / map.rows)), map);
      return pointOf(objective, fromGain(add(asGain(point.controller), change), order));
    };
    let gained = 0;
    for (let tries = 0; tries < 8 && gained === 0; tries++) {
      const damped = build(curvature.rows, curvature.rows, (i, j) =>
        i === j ? (1 + damping) * at(curvature, i, i) || 1 : at(curvature, i, j),
      );
      const directions = solve(damped, transpose(gradients));
      if (!directions) return;
      const proposed = bestShares(sums, product(gradients, directions), shares);
      const step = product(directions, reshape(rowVector(Float64Array.from(proposed, (x) => -x)), outputs, 1));
      const full = moved(step);
      const other = moved(scaled(step, gainOf(full) > 0 ? 2 : 0.4));
      const next = gainOf(full) >= gainOf(other) ? full : other;
      damping = gainOf(full) > 0 ? Math.max(1e-14, damping / 10) : Math.min(1e3, damping * 30);
      if (!next || !(gainOf(next) > 0)) continue;
      gained = gainOf(next);
      shares = shares.map((share, i) => 0.3 * share + 0.7 * proposed[i]);
      point = next;
    }
    if (gained < 0.02 * reach) [reach, damping] = [Math.min(reach, point.cost - floor) / 3, Math.min(damping, 1e-3)];
    yield point;
  }
}
