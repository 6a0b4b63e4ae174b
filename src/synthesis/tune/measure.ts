// The costs and limits of a tuning problem at given parameters, each as the largest of some smooth branches.
import {
  decayBranches,
  type Gain,
  h2Branches,
  hinfBranches,
  type OpenLoop,
  peakBranches,
} from "../../engine/gradients.js";
import { largest, type Matrix } from "../../linalg/matrix.js";
import type { FullTerm } from "../terms.js";
import type { Family } from "./structure.js";

/** `factor` times the largest of the branches, which are laid out as in assembly/gradients/loop.ts, plus `offset`. */
export interface Group {
  readonly branches: Matrix;
  readonly factor: number;
  readonly offset: number;
  readonly value: number;
}

export interface Point {
  readonly x: number[];
  readonly phase: Phase;
  readonly costs: Group[];
  /** Each should be at most 0, and is relative to its bound. */
  readonly limits: Group[];
  readonly cost: number;
  readonly violation: number;
  /** The least decay rate, per second or per sample, and the terms' norms if they were measured. */
  readonly decay: number;
  readonly norms: number[];
}

export interface Problem {
  readonly family: Family;
  readonly lower: number[];
  readonly upper: number[];
  /** The loops that must decay, without inputs or outputs. */
  readonly dynamics: OpenLoop[];
  readonly terms: (FullTerm & { readonly loop: OpenLoop })[];
  readonly minDecay: number;
}

/** What is measured: the decay alone, the bounds as well, or the cost too. */
export type Phase = "decay" | "bounds" | "cost";

/** The search aims this share inside each bound, and has arrived when it is half as far inside. */
export const MARGIN = 1e-7;
/** Poles that decay this many times faster than they must are left out of a step's program. */
const FAR = 30;
/** The samples of a discrete response whose changes of sign a step foresees. Later ones are small kinks. */
const HEAD = 64;

function largestBranch({ rows, cols, data }: Matrix, width: number): number {
  let most = -Infinity;
  for (let i = 0; i < rows; i++) {
    let sum = data[i * cols + 1];
    for (let k = 1 + width; k < cols; k += width) sum += Math.abs(data[i * cols + k]);
    most = Math.max(most, sum);
  }
  return most;
}

export function branchesOf(norm: FullTerm["norm"], loop: OpenLoop, gain: Gain): Matrix | null {
  if (norm === "peak") return peakBranches(loop, gain, loop.discrete ? HEAD : 0);
  return norm === "h2" ? h2Branches(loop, gain) : hinfBranches(loop, gain);
}

/** Whether the point has a cost, and keeps to every limit. */
export function isFeasible({ phase, limits }: Point): boolean {
  return phase === "cost" && limits.every(({ value }) => value <= MARGIN / 2);
}

/** Null where the controller or the loop does not exist, or where a norm is wanted and the loop is unstable. */
export function measure({ family, dynamics, terms, minDecay }: Problem, x: number[], phase: Phase): Point | null {
  const gain = family.gain(x);
  if (!gain) return null;
  const [costs, limits, norms]: [Group[], Group[], number[]] = [[], [], []];
  const top = (branches: Matrix | null): number =>
    branches && !Number.isNaN(largest(branches)) ? largestBranch(branches, 1 + x.length) : Number.NaN;
  let decay = Infinity;
  for (const loop of dynamics) {
    const branches = decayBranches(loop, gain, -FAR * minDecay);
    const growth = top(branches);
    if (!branches || !(growth < (phase === "decay" ? Infinity : 0))) return null;
    limits.push({ branches, factor: 1 / minDecay, offset: 1 + MARGIN, value: growth / minDecay + 1 + MARGIN });
    if (loop.states > 0) decay = Math.min(decay, -growth);
  }
  for (const { norm, loop, weight, bound } of phase === "decay" ? [] : terms) {
    const isCost = phase === "cost" && weight > 0;
    const branches = isCost || bound < Infinity ? branchesOf(norm, loop, gain) : undefined;
    const value = branches === undefined ? 0 : top(branches);
    if (Number.isNaN(value)) return null;
    norms.push(value);
    if (branches && isCost) costs.push({ branches, factor: weight, offset: 0, value: weight * value });
    if (branches && bound < Infinity)
      limits.push({ branches, factor: 1 / bound, offset: MARGIN - 1, value: value / bound - 1 + MARGIN });
  }
  const cost = costs.reduce((sum, { value }) => sum + value, 0);
  const violation = limits.reduce((sum, { value }) => sum + Math.max(0, value), 0);
  return { x, phase, costs, limits, cost, violation, decay, norms };
}
