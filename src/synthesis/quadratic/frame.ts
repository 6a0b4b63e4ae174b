// The coordinates in which the inequalities are solved. They are tiny but badly conditioned, and their infimum is often
// not attained, so each solution supplies the coordinates for the next, in which it is near the identity.
import { cholesky, solve, svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  at,
  blockDiagonal,
  build,
  diagonal,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
} from "../../linalg/matrix.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import type { SemidefiniteStatus } from "../../solvers/sdp/solve.js";
import { withGains } from "../diagonal-gains.js";
import { plantUnits } from "./units.js";

/** The frame's state is T x. Its signals are the plant's divided by these units; w1 keeps its own. */
export interface Frame {
  readonly T: Matrix;
  readonly inverse: Matrix;
  readonly channels: readonly number[];
  readonly level: number;
  readonly controls: readonly number[];
  readonly measurements: readonly number[];
}

/** A point of the inequalities, in a frame. It need not meet them. */
export interface Point {
  readonly status: SemidefiniteStatus;
  readonly verified: boolean;
  readonly level: number;
  readonly Y: Matrix;
  readonly X?: Matrix;
  /** The multiplier's weight on each channel. */
  readonly weights?: readonly number[];
}

export interface Infimum {
  /** The least level at which the inequalities were met; infinite if they never were. */
  readonly level: number;
  readonly isInfeasible?: boolean;
  readonly frames: Frame[];
}

const MAX_ROUNDS = 18;
const FIRST_CHARGE = 1e-3;
/** A level that has fallen by this factor is on its way to zero. */
const NEGLIGIBLE = 1e-6;

/** L with L L' = X. */
function root(X: Matrix): Matrix | null {
  const factor = X.rows === 0 ? X : cholesky(X);
  return factor && Number.isFinite(largest(factor)) ? factor : null;
}

/** Units in which every entry of the plant is of moderate size. */
export function firstFrame(plant: LftPlant): Frame {
  const { states, ...units } = plantUnits(plant);
  return { T: diagonal(states.map((unit) => 1 / unit)), inverse: diagonal(states), ...units };
}

/** The system with the state T x. T may cover the first states only. */
export function similar({ A, B, C, D }: Realization, T: Matrix, inverse: Matrix): Realization {
  const [left, right] = [T, inverse].map((X) => blockDiagonal(X, identity(A.rows - X.rows)));
  return { A: product(left, A, right), B: product(left, B), C: product(C, right), D };
}

/** A plant in the frame; or a closed loop, whose channels may be the plant's several times over. */
export function inFrame<T extends LftPlant>(plant: T, frame: Frame): T {
  const { system, nmeas, ncon } = plant;
  const r = channelSize(plant.parameters);
  const channels = range(r).map((j) => frame.channels[j % frame.channels.length]);
  const inputs = [...channels, ...range(system.D.cols - r - ncon).fill(1), ...frame.controls.slice(0, ncon)];
  const outputs = [
    ...channels,
    ...range(system.D.rows - r - nmeas).map(() => frame.level),
    ...frame.measurements.slice(0, nmeas),
  ];
  const converted = withGains(
    system,
    inputs,
    outputs.map((unit) => 1 / unit),
  );
  return { ...plant, system: similar(converted, frame.T, frame.inverse) };
}

/** The frame in which the point has level 1 and weights 1, and X and Y are one diagonal matrix, or Y is I. */
export function nextFrame(
  frame: Frame,
  { level, X, Y, weights }: Point,
): (Frame & { readonly sizes: number[] }) | null {
  const reached = level > 0 && level < Infinity ? root(scaled(Y, level)) : null;
  const I = identity(Y.rows);
  const inverse = reached && solve(reached, I);
  const seen = X ? root(scaled(X, 1 / level)) : inverse && transpose(inverse);
  if (!reached || !seen) return null;
  const { U, values, V } =
    X && Y.rows > 0 ? svd(product(transpose(seen), reached)) : { U: I, V: I, values: { data: range(Y.rows).fill(1) } };
  const weighted = (basis: Matrix): Matrix =>
    build(basis.rows, basis.cols, (i, k) => at(basis, i, k) / Math.sqrt(values.data[k]));
  const next = {
    ...frame,
    T: product(transpose(product(seen, weighted(U))), frame.T),
    inverse: product(frame.inverse, reached, weighted(V)),
    channels: frame.channels.map((unit, j) => unit * (weights && weights[j] > 0 ? Math.sqrt(level * weights[j]) : 1)),
    level: frame.level * level,
    sizes: Array.from(values.data),
  };
  return Number.isFinite(largest(next.T) + largest(next.inverse)) ? next : null;
}

/**
 * Minimises the level plus a `charge` on the size of the solution, again and again, each time in the frame of the last
 * one. The charge falls once the frame has settled, and the solutions then approach the infimum as small as they can be.
 */
export async function leastLevel(
  first: Frame,
  minimize: (frame: Frame, charge: number) => Promise<Point>,
  accuracy: number,
  job: Job,
): Promise<Infimum> {
  const frames = [first];
  let [level, charge, idle] = [Infinity, FIRST_CHARGE, 0];
  for (let round = 0; round < MAX_ROUNDS && idle < 2 && !job.expired; round++) {
    const frame = frames[round];
    const point = await minimize(frame, charge);
    if (point.status === "infeasible") break;
    const reached = point.verified ? point.level * frame.level : Infinity;
    idle = reached < (1 - accuracy) * level || charge > 100 * accuracy ** 2 ? 0 : idle + 1;
    level = Math.min(level, reached);
    const next = nextFrame(frame, point);
    if (!next) break;
    frames.push(next);
    if (level < NEGLIGIBLE * frames[1].level) break;
    if (Math.abs(Math.log(point.level)) < 0.5 || round > 3) charge /= 30;
  }
  return { level, frames };
}
