// A plant with one control or with one measurement, where K = [g_1 ... g_q] / f enters the closed loop affinely.
import type { Realization } from "../../engine/response.js";
import { blocks, range, zeros } from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { exactRealization } from "../../model/exact-realization.js";
import type { Partitioned } from "../../model/plant.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import { type GapProgram, gapTerm, sharedFilter, tidied } from "../fixed-structure/gap.js";
import { minorsOf } from "../fixed-structure/polynomials.js";

export interface LevelProgram extends GapProgram {
  /** The closed loop's denominator. */
  readonly d: readonly Affine[];
  /** The highest power of the delay in its numerators. */
  readonly degree: number;
  /** For the plant without D22. */
  readonly controller: (result: LinearResult) => Realization;
}

/** The plant as one system, without D22. */
export function withoutFeedthrough({ A, B1, B2, C1, C2, D11, D12, D21, D22 }: Partitioned): Realization {
  return { A, B: blocks([B1, B2]), C: blocks([C1], [C2]), D: blocks([D11, D12], [D21, zeros(D22.rows, D22.cols)]) };
}

/**
 * The program for each order. With a = det(I - t A), and a sum over the channels from u to y,
 * d = a f - sum a P22 g and the numerator from w_j to z_i is a P11 f - sum a (P11 P22 - P12 P21) g.
 */
export function singleChannelPrograms(plant: Partitioned, deadline: number): (order: number) => LevelProgram {
  const { D11, D22 } = plant;
  const { a, entry, minor } = minorsOf(exactRealization(withoutFeedthrough(plant)), deadline);
  const channels = range(D22.rows, D11.rows).flatMap((y) => range(D22.cols, D11.cols).map((u) => [y, u]));
  const characteristic = [a, ...channels.map(([y, u]) => entry(y, u))];
  const numerators = range(D11.rows).map((i) =>
    range(D11.cols).map((j) => [entry(i, j), ...channels.map(([y, u]) => minor(i, j, y, u))]),
  );

  return (order) => {
    const lp = new LinearModel();
    const f = lp.vector("f", order + 1);
    const g = lp.matrix("g", channels.length, order + 1);
    const closed = ([open, ...loops]: typeof characteristic): Affine[] =>
      loops.reduce<Affine[]>((p, loop, k) => Affine.add(p, Affine.convolve(loop, g[k]), -1), Affine.convolve(open, f));
    const d = closed(characteristic);
    const controller = (result: LinearResult): Realization => {
      const [den, ...nums] = result.value([f, ...g]).map((p) => tidied(p, result.value(f[0])));
      const filter = sharedFilter(nums, den);
      return D22.cols === 1 ? filter : dual(filter);
    };
    const cost = (): Affine => lp.max(numerators.map((row) => lp.norm1(row.flatMap(closed))));
    return { lp, lead: d[0], gap: gapTerm(lp, d), cost, d, degree: plant.A.rows + order, controller };
  };
}
