// A program's multipliers as sequences, which certificate.ts turns into a bound.
import {
  add,
  frobenius,
  type Matrix,
  product,
  range,
  reshape,
  rowVector,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { type Cut, type Finite, type Tone, unitWeights, WALL_SCALE } from "./cuts.js";
import type { Outcome } from "./cutting-planes.js";

export interface Dual {
  /** What the peak terms carry together, on the problem's entries. */
  readonly summed: Matrix;
  /** What they carry for ever: steady[0] + (-1)^k steady[1]. */
  readonly steady: readonly [Matrix, Matrix];
  /** What each norm carries by its 2-norm, on its own entries. It is empty but for H2 terms. */
  readonly energies: readonly Matrix[];
  /** For each norm and entry, and then for each corridor, the size of its multipliers. */
  readonly prices: readonly (readonly number[])[];
  readonly cuts: readonly { readonly cut: Finite; readonly weight: number }[];
  readonly tones: readonly { readonly cut: Tone; readonly weight: number }[];
}

function finiteOf(cut: Cut, weight: number): Dual["cuts"] {
  if (cut.kind === "gain") return [{ cut, weight }];
  if (cut.kind !== "wall" && cut.kind !== "weights") return [];
  const weights = cut.kind === "wall" ? unitWeights(cut.time, cut.side) : cut.weights;
  return [{ cut: { ...cut, kind: "weights", weights }, weight: WALL_SCALE * weight }];
}

/** The atoms are left out: they never die out, and need a window first. */
export function dualOf({ layout, multipliers, cuts: all }: Outcome): Dual {
  const { problem, shape, summed: entries } = layout;
  const active = all.filter(({ cut, weight }) => weight > 0 || cut.kind === "steady");
  const cuts = active.flatMap(({ cut, weight }) => finiteOf(cut, weight));
  let summed = zeros(Math.max(shape.samples, ...cuts.map(({ cut }) => cut.balance?.rows ?? 0)), problem.H.cols);
  for (const k of range(shape.samples))
    for (const [j, entry] of entries.entries())
      summed.data[k * summed.cols + entry] = multipliers[k * entries.length + j];
  for (const { cut, weight } of cuts) if (cut.balance) summed = add(summed, withRows(cut.balance, summed.rows), weight);

  const tones = active.flatMap(({ cut, weight }) => (cut.kind === "tone" ? [{ cut, weight }] : []));
  const steady = [zeros(1, summed.cols), zeros(1, summed.cols)] as const;
  for (const { cut, weight } of active) {
    if (cut.kind !== "steady") continue;
    for (const [entry, value] of cut.direction.entries()) steady[cut.point > 0 ? 0 : 1].data[entry] -= weight * value;
  }
  const energies = problem.norms.map(({ norm, entries: own }, t) => {
    if (norm !== "h2") return zeros(0, own.length);
    const { Q } = layout.coordinates[t];
    const coordinates = multipliers.slice(layout.firstRow[t] + 1, layout.firstRow[t] + 1 + Q.cols);
    return reshape(product(Q, reshape(rowVector(coordinates), Q.cols, 1)), shape.samples, own.length);
  });
  const total = (of: number, list: Outcome["cuts"], kinds: string[]): number =>
    list.reduce((sum, { cut, weight }) => (cut.of === of && kinds.includes(cut.kind) ? sum + weight : sum), 0);
  const prices = problem.norms.map(({ norm, rows, entries: own }, t) => {
    const whole = norm === "h2" ? frobenius(energies[t]) : total(t, active, ["atom", "gain"]);
    const rowOf = (j: number): number => layout.firstRow[t] + Math.floor((j * rows) / own.length);
    return own.map((_, j) => (norm === "peak" ? Math.abs(multipliers[rowOf(j)]) : whole));
  });
  const walls = problem.walls.map((_, of) => [total(of, cuts, ["weights"])]);
  return { summed, steady, energies, prices: [...prices, ...walls], cuts, tones };
}
