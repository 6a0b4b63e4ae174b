// The sequence of least 1-norm that agrees with given polynomials at given roots, and the dual sequence that proves it.
import type { Realization } from "../../engine/response.js";
import { build, identity, type Matrix, range } from "../../linalg/matrix.js";
import type { Polynomial, RootCluster } from "../../linalg/polynomial.js";
import type { CircleSplit } from "../../linalg/polynomial-factors.js";
import { inSeries, staticGain } from "../../linalg/realization.js";
import type { Complex } from "../../linalg/spectrum.js";
import type { Job } from "../../solvers/job.js";
import { Functionals } from "../one-block/functionals.js";
import { type LeastSequence, leastSequence } from "./least-sequence.js";

/** The sequence must leave the remainder of `target` modulo the factor with these roots. */
export interface Congruence extends Pick<CircleSplit, "inside" | "circle"> {
  readonly target: Polynomial;
}

export interface CongruenceProblem {
  readonly congruences: readonly Congruence[];
  /** Whether the cost is twice the larger of the positive and the negative part, in place of the norm. */
  readonly oneSided: boolean;
}

export interface Congruent {
  readonly sequence: number[];
  readonly cost: number;
  /** No sequence of any length costs less. */
  readonly lower: number;
  /** The start of a sequence, within [-1, 1] for the norm, whose inner product with every admissible sequence is `lower`. */
  readonly dual: number[];
}

/** Linear conditions that belong together. */
interface Group {
  readonly values: readonly number[];
  weightsAt(k: number): ArrayLike<number>;
  /** The combination of the weights, over the time in which it decays. From then on it is within `rest` of `mean`. */
  combine(multipliers: Float64Array): { start: ArrayLike<number>; mean: number; rest: number };
  readonly decays: boolean;
}

const NEGLIGIBLE = 1e-14;

/** The all-pass factor with this root, or pair, in lattice form: the matrix [A B; C D] is orthogonal. */
function allPass({ re, im }: Complex): Realization {
  const matrix = (...rows: number[][]): Matrix => build(rows.length, rows[0].length, (i, j) => rows[i][j]);
  const cosine = (k: number): number => Math.sqrt((1 - k) * (1 + k));
  if (im === 0) return { A: matrix([re]), B: matrix([cosine(re)]), C: matrix([cosine(re)]), D: matrix([-re]) };
  const outer = re * re + im * im;
  const inner = (2 * re) / (1 + outer);
  const across = (Math.hypot(1 - re, im) * Math.hypot(1 + re, im)) / (1 + outer);
  return {
    A: matrix([inner, -outer * across], [across, outer * inner]),
    B: matrix([cosine(outer) * across], [-cosine(outer) * inner]),
    C: matrix([0, cosine(outer)]),
    D: matrix([outer]),
  };
}

/** The remainders of the powers modulo the inside factor, in an orthonormal basis. */
function insideGroup(roots: readonly RootCluster[], target: Polynomial): Group {
  const sections = roots
    .filter(({ im }) => im >= 0)
    .flatMap((root) => range(root.multiplicity).map(() => allPass(root)));
  const functionals = new Functionals(sections.reduce(inSeries, staticGain(identity(1))));
  return {
    values: Array.from(functionals.apply(build(target.length, 1, (k) => target[k])).data),
    weightsAt: (k) => functionals.weightsAt(k),
    combine: (multipliers) => {
      const { sequence, rest } = functionals.combine(multipliers, NEGLIGIBLE);
      return { start: sequence.data, mean: 0, rest: rest + NEGLIGIBLE };
    },
    decays: true,
  };
}

/** The value, or with `order` a derivative, at a point of the circle. Only the value has bounded weights. */
function circleGroup({ re, im }: Complex, order: number, target: Polynomial, length: number): Group {
  const angle = Math.atan2(im, re);
  const weightsAt = (k: number): number[] =>
    (im === 0 ? [re ** k] : [Math.cos(k * angle), Math.sin(k * angle)]).map((x) => x * (k / length) ** order);
  return {
    values: weightsAt(0).map((_, m) => target.reduce((sum, x, k) => sum + x * weightsAt(k)[m], 0)),
    weightsAt,
    combine: (multipliers) =>
      angle === 0
        ? { start: [], mean: multipliers[0], rest: 0 }
        : { start: [], mean: 0, rest: Math.hypot(...multipliers) },
    decays: false,
  };
}

function circleGroups({ circle, target }: Congruence, length: number, derivatives: boolean): Group[] {
  return circle
    .filter(({ im }) => im >= 0)
    .flatMap((root) =>
      (derivatives ? range(root.multiplicity - 1, 1) : [0]).map((order) => circleGroup(root, order, target, length)),
    );
}

function solveGroups(
  groups: readonly Group[],
  length: number,
  oneSided: boolean,
  job: Job,
): Promise<LeastSequence | null> {
  const rows = range(length).map((k) => groups.flatMap((group) => Array.from(group.weightsAt(k))));
  const values = groups.flatMap((group) => group.values);
  const weights = build(length, values.length, (k, m) => rows[k][m]);
  return leastSequence({ weights, values, outputs: 1, entries: 1 }, oneSided, job);
}

/** The multipliers' combination of the conditions, scaled to a dual norm of 1 over all time. */
function certificate(
  groups: readonly Group[],
  multipliers: Float64Array,
  length: number,
  oneSided: boolean,
): Omit<Congruent, "sequence" | "cost"> {
  let used = 0;
  const parts = groups.map((group) => {
    used += group.values.length;
    const own = multipliers.slice(used - group.values.length, used);
    return { group, own, ...group.combine(own) };
  });
  const samples = Math.max(length, ...parts.map(({ start }) => start.length));
  const dual = range(samples).map((k) =>
    parts.reduce((sum, { group, own, start }) => {
      const weights = group.decays ? null : group.weightsAt(k);
      return sum + (weights ? own.reduce((value, y, m) => value + y * weights[m], 0) : (start[k] ?? 0));
    }, 0),
  );
  const restOf = (kept: typeof parts): number => kept.reduce((sum, { rest }) => sum + rest, 0);
  const unseen = restOf(parts.filter(({ group }) => group.decays));
  const level = parts.reduce((sum, { mean }) => sum + mean, 0);
  const [highest, lowest] = [1, -1].map((sign) =>
    dual.reduce((most, x) => Math.max(most, sign * x + unseen), Math.max(0, sign * level + restOf(parts))),
  );
  const peak = oneSided ? (highest + lowest) / 2 : Math.max(highest, lowest);
  const values = groups.flatMap((group) => group.values);
  const terms = values.map((value, m) => value * multipliers[m]);
  const bound = terms.reduce((sum, term) => sum + term - 1e-13 * Math.abs(term), 0);
  if (!(bound > 0)) return { lower: 0, dual: range(length).map(() => 0) };
  return { lower: bound / peak, dual: dual.slice(0, length).map((x) => x / peak + 0) };
}

/**
 * The best sequence of `length` samples, which must be at least the number of roots. The conditions on derivatives at
 * the circle are left out of the lower bound: a long enough sequence meets them at no cost. Null if the solver fails.
 */
export async function leastCongruent(
  { congruences, oneSided }: CongruenceProblem,
  length: number,
  job: Job,
): Promise<Congruent | null> {
  const bounded = congruences.flatMap((congruence) => [
    ...(congruence.inside.length > 0 ? [insideGroup(congruence.inside, congruence.target)] : []),
    ...circleGroups(congruence, length, false),
  ]);
  if (bounded.length === 0) return { sequence: [], cost: 0, lower: 0, dual: [] };
  const derivatives = congruences.flatMap((congruence) => circleGroups(congruence, length, true));
  const full = await solveGroups([...bounded, ...derivatives], length, oneSided, job);
  const relaxed = full && derivatives.length > 0 ? await solveGroups(bounded, length, oneSided, job) : full;
  if (!full || !relaxed) return null;
  return {
    sequence: Array.from(full.response.data),
    cost: full.cost,
    ...certificate(bounded, relaxed.multipliers, length, oneSided),
  };
}

export function rootCount(congruences: readonly Congruence[]): number {
  const roots = congruences.flatMap(({ inside, circle }) => [...inside, ...circle]);
  return roots.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
}

/** Doubles the length until the certificate closes the gap, or `longest` is reached. */
export async function leastCongruentWithin(
  problem: CongruenceProblem,
  longest: number,
  tolerance: number,
  job: Job,
): Promise<Congruent | null> {
  let best: Congruent | null = null;
  for (let length = Math.max(8, rootCount(problem.congruences)); ; length = Math.min(2 * length, longest)) {
    best = (await leastCongruent(problem, length, job)) ?? best;
    if (length >= longest || job.expired || (best && best.cost - best.lower <= 0.5 * tolerance * best.cost))
      return best;
    await job.breathe();
  }
}
