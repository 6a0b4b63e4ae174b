// The linear inequalities that stand in for the norms and corridors, and their rows in a program.
import { fourier, type Spectrum, sinusoids } from "../../engine/fourier.js";
import { dot, type Matrix, range, withRows, zeros } from "../../linalg/matrix.js";
import { adjointResponse } from "../../linalg/sequence.js";
import type { Atom } from "./gain-peaks.js";
import type { Layout } from "./layout.js";
import { addSpread, type Problem, type View } from "./problem.js";
import type { Row } from "./program.js";
import { excitedAdjoint, held } from "./templates.js";

/** `of` is the index of a norm, or for "wall" and "weights" that of a corridor. */
export type Cut = { readonly of: number } & (
  | { readonly kind: "tangent"; readonly place: number; readonly slope: number }
  | { readonly kind: "atom"; readonly atom: Atom }
  | { readonly kind: "wall"; readonly time: number; readonly side: 1 | -1 }
  | Finite
  | Tone
  | { readonly kind: "steady"; readonly point: number; readonly direction: Float64Array; readonly value: number }
);

/**
 * A cut on a finite part of the response. For "gain", the inner product with G is at most the H-infinity norm. For
 * "weights", the corridor's samples are summed, with positive weights on its upper wall. `balance` is what the summed
 * entries must add so that the whole has one inner product with every closed loop.
 */
export type Finite = { readonly of: number; readonly balance?: Matrix } & (
  | { readonly kind: "gain"; readonly G: Matrix }
  | { readonly kind: "weights"; readonly weights: Float64Array }
);

/** A sinusoid that has one inner product with every closed loop. That is at most the sum of `sizes` times the norms. */
export interface Tone extends Spectrum {
  readonly kind: "tone";
  readonly of: number;
  readonly angle: number;
  readonly sizes: readonly number[];
}

/** A corridor's rows are enlarged, so that the solver's tolerance is well within `TOUCHING`. */
export const WALL_SCALE = 32;

export function unitWeights(time: number, side: number): Float64Array {
  return new Float64Array(time + 1).fill(side, time);
}

/** The most that the weighted samples of a response within the corridor can sum to. */
export function wallLimit({ walls }: Problem, of: number, weights: Float64Array): number {
  const { lower, upper } = walls[of];
  return weights.reduce((sum, w, k) => (w === 0 ? sum : sum + w * held(w > 0 ? upper : lower, k)), 0);
}

/** The cut as a sequence on all the problem's entries, without its balance. */
export function sequenceOf(problem: Problem, cut: Finite, samples?: number): Matrix {
  const [view, G]: [View, Matrix] =
    cut.kind === "gain"
      ? [problem.norms[cut.of], cut.G]
      : [problem.walls[cut.of], excitedAdjoint(problem.walls[cut.of], cut.weights)];
  return addSpread(zeros(samples ?? G.rows, problem.H.cols), view, G);
}

/** How much of the margin a sample of a corridor keeps: none where no tap moves it, or where the walls meet. */
export function marginShare({ walls }: Problem, of: number, time: number, sensitivity: number): number {
  return Math.min(1, 10 * sensitivity, 25 * (held(walls[of].upper, time) - held(walls[of].lower, time)));
}

/** The inner product of G with the closed loop, as a row on the taps. */
function onTaps({ problem, shape, unknowns }: Layout, G: Matrix): Row {
  const { T, H } = problem;
  const samples = Math.min(G.rows, H.rows);
  const values = [...withRows(adjointResponse(T, G), shape.taps).data];
  return { indices: range(unknowns), values, limit: -dot(withRows(G, samples), withRows(H, samples)) };
}

/** The same for a balanced cut, as a row on the summed samples. The open end takes the worst that can follow. */
function onSamples(layout: Layout, G: Matrix, balance: Matrix): Row {
  const { samples } = layout.shape;
  const [indices, values]: [number[], number[]] = [[], []];
  for (const entry of layout.summed) {
    let later = 0;
    for (let k = 0; k < balance.rows; k++) {
      const value = balance.data[k * balance.cols + entry];
      if (k >= samples) later = Math.max(later, Math.abs(value));
      else {
        indices.push(...layout.sample(k, entry));
        values.push(-value, value);
      }
    }
    indices.push(...layout.sample(samples, entry), ...layout.sample(samples + 1, entry));
    values.push(-later, -later, -later, -later);
  }
  const { H } = layout.problem;
  return { indices, values, limit: -dot(withRows(G, H.rows), H) - dot(withRows(balance, H.rows), H) };
}

function finiteRow(layout: Layout, cut: Finite, share: (sensitivity: number) => number = () => 0): Row {
  const G = sequenceOf(layout.problem, cut);
  const { indices, values, limit } = cut.balance ? onSamples(layout, G, cut.balance) : onTaps(layout, G);
  if (cut.kind === "gain") return { indices: [...indices, layout.level(cut.of)], values: [...values, -1], limit };
  const mass = cut.weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
  return {
    indices: [...indices, layout.margin, layout.excess],
    values: [...values, share(Math.hypot(...values)), -mass].map((value) => WALL_SCALE * value),
    limit: WALL_SCALE * (limit + wallLimit(layout.problem, cut.of, cut.weights)),
  };
}

export function rowOf(layout: Layout, cut: Cut): Row {
  const { problem, shape } = layout;
  const { of } = cut;
  switch (cut.kind) {
    case "tangent": {
      // x^2 <= energy * level, and the energies sum to at most the level.
      const { R, column } = layout.coordinates[of];
      const indices = [column + cut.place, layout.level(of), column + R.rows + cut.place];
      return { indices, values: [2 * cut.slope, -(cut.slope ** 2), -1], limit: 0 };
    }
    case "tone": {
      const { re, im } = fourier(problem.H, [cut.angle]);
      const indices = cut.sizes.map((_, t) => layout.level(t));
      return { indices, values: cut.sizes.map((size) => -size), limit: -dot(cut.re, re) - dot(cut.im, im) };
    }
    case "atom": {
      const G = sinusoids(cut.atom, [cut.atom.angle], 0, shape.taps + problem.H.rows);
      return finiteRow(layout, { kind: "gain", of, G });
    }
    case "wall": {
      const weights = unitWeights(cut.time, cut.side);
      return finiteRow(layout, { kind: "weights", of, weights }, (size) => marginShare(problem, of, cut.time, size));
    }
    case "steady": {
      const parts = range(layout.slots).flatMap((k) =>
        layout.summed.map((entry) => [layout.sample(k, entry), cut.point ** k * cut.direction[entry]] as const),
      );
      const [indices, values] = [parts.flatMap(([pair]) => pair), parts.flatMap(([, value]) => [value, -value])];
      return { indices, values, limit: cut.value, equal: true };
    }
    default:
      return finiteRow(layout, cut);
  }
}
