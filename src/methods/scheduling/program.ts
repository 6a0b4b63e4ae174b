// The Q step of the thesis' iteration, (4.16), as a linear program in the taps.
import { range } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Scales } from "../../synthesis/robust/small-gain.js";
import type { FullTerm } from "../../synthesis/terms.js";
import { type AffineMap, youlaAffineMap } from "../youla/affine-map.js";
import type { YoulaFactors } from "../youla/factors.js";

export class ScaledProgram {
  readonly #map: AffineMap;
  readonly #rows: readonly number[];
  readonly #limits: readonly FullTerm[];

  /** `rows` are those of z0 and z1 among the loop's outputs. */
  constructor(factors: YoulaFactors, taps: number, rows: readonly number[], limits: readonly FullTerm[]) {
    this.#map = youlaAffineMap(factors, { taps });
    this.#rows = rows;
    this.#limits = limits;
  }

  /** The taps with the least weighted norm; or if `fixed`, with the least gain for which z0 keeps to its scales. */
  async solve({ signals, gain }: Scales, fixed: boolean, job: Job): Promise<number[]> {
    const { unknowns, offset, weights } = this.#map;
    const lp = new LinearModel();
    const q = lp.vector("q", unknowns);
    const norms = offset[0].map((row, i) =>
      row.map((_, j) =>
        Affine.sum(offset.map((sample, k) => lp.abs(Affine.dot(weights[k][i][j], q).plus(sample[i][j])))),
      ),
    );
    for (const { outputs, inputs, bound } of this.#limits) {
      for (const i of outputs) lp.atMost(Affine.sum(inputs.map((j) => norms[i][j])), bound);
    }
    const cost = lp.variable("cost");
    const columns = range(norms[0].length).map((j) => signals[j] ?? 1);
    for (const i of this.#rows) {
      const peak = Affine.dot(columns, norms[i]).times(1 / (signals[i] ?? gain));
      lp.atMost(peak, fixed && i < signals.length ? 1 : cost);
    }
    return (await lp.minimize(cost, job)).value(q);
  }
}
