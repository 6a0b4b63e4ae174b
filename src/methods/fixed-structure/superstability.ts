import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { at, build } from "../../linalg/matrix.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { parseOptions } from "../../options.js";
import {
  invariantBox,
  least,
  most,
  outputBound,
  robustnessRadius,
  rowMargins,
  rowSums,
} from "../../synthesis/superstable/margins.js";
import { parseWeights } from "../../synthesis/superstable/problem.js";

/** A box of states that cannot be left, and the bound that follows. */
export interface InvariantBox {
  /** Half-widths that a state which starts within them never leaves, under inputs within [-1, 1]. */
  box: number[];
  /** The largest output on that box: a bound on the peak gain. */
  upper: number;
}

/** The options of `superstability`. */
export interface SuperstabilityOptions {
  /** How far each entry of A may move, per unit of `radius`; all 1 by default. */
  weights?: number[][];
}

/** The result of `superstability`. */
export interface Superstability {
  /** Whether `margin` is positive. If not, the system may still be stable. */
  superstable: boolean;
  /** The least of the `margins`. */
  margin: number;
  /** The margin of each row of A. */
  margins: number[];
  /** A stays superstable while each entry moves by less than this times its weight. Null if it is not superstable. */
  radius: number | null;
  /** The three bounds of `synthesizeSuperstable`, each null where it does not apply. */
  bounds: Record<"ratio" | "rows" | "scaled", InvariantBox | null>;
}

/** Units of the states in which every row has a margin, if there are any, near those of the smallest invariant box. */
function bestShape({ A, B }: Realization, discrete: boolean): number[] | null {
  const n = A.rows;
  const comparison = build(n, n, (i, j) => {
    const entry = at(A, i, j);
    return i !== j ? -Math.abs(entry) : discrete ? 1 - Math.abs(entry) : -entry;
  });
  const inputs = rowSums(B);
  const columns = solve(
    comparison,
    build(n, 2, (i, k) => (k === 0 ? inputs[i] : 1)),
  );
  if (!columns) return null;
  // A state that no input reaches has a half-width of zero, and no margin to show: a little of the second column is added.
  const reached = inputs.map((_, i) => at(columns, i, 0) / at(columns, i, 1)).filter((share) => share > 0);
  for (const share of reached.length > 0 ? [1e-10 * least(reached), 1e-6 * most(reached)] : [1]) {
    const shape = inputs.map((_, i) => at(columns, i, 0) + share * at(columns, i, 1));
    if (least(shape) > 0 && least(rowMargins(A, discrete, shape)) > 0) return shape;
  }
  return null;
}

/**
 * How superstable a system is in the states that it is given in, and the bounds that follow (Polyak and Shcherbakov,
 * "Superstable Linear Control Systems. II. Design"). Margins are rounded down and bounds up.
 *
 * The margin of a row of A is 1 less its absolute sum, or in continuous time the negated diagonal entry less the absolute
 * sum of the others. `weights` say how far each entry of A may move per unit of `radius`, and are all 1 by default.
 *
 * @example
 * const { margin, bounds } = superstability({ A: [[-3, 1], [0, -1]], B: [[4], [1]], C: [[1, 0]], dt: 0 });
 * [margin, bounds.ratio.upper, bounds.rows.upper].map((x) => x.toFixed(6)); // => ["1.000000", "4.000000", "2.000000"]
 */
export function superstability(system: System, options?: SuperstabilityOptions): Superstability {
  const model = parseSystem(system);
  const loop = realize(model);
  const discrete = model.dt > 0;
  if (loop.A.rows === 0) throw new PeakgainError("unsupported", "The system has no states, so it has no margin.");
  const weights = parseWeights(parseOptions(options, { weights: (value) => value }).weights, loop.A.rows);
  const margins = rowMargins(loop.A, discrete);
  const margin = least(margins);
  const superstable = margin > 0;
  const bound = (box: number[]): InvariantBox | null => {
    const upper = outputBound(loop, box);
    return upper < Infinity ? { box, upper } : null;
  };
  const cube = margins.map(() => 1);
  const shape = bestShape(loop, discrete);
  return {
    superstable,
    margin,
    margins,
    radius: superstable ? robustnessRadius(margins, weights) : null,
    bounds: {
      ratio: superstable ? bound(cube.map(() => most(rowSums(loop.B)) / margin)) : null,
      rows: superstable ? bound(invariantBox([loop], discrete, cube)) : null,
      scaled: shape && bound(invariantBox([loop], discrete, shape)),
    },
  };
}
