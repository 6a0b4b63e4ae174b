// Measures a trial response against each demand, and finds the cuts that it violates.
import { respond } from "../../engine/response.js";
import { frobenius, identity, type Matrix, range, select } from "../../linalg/matrix.js";
import { sequenceNorm } from "../../linalg/sequence.js";
import { type Cut, marginShare } from "./cuts.js";
import { gainPeaks } from "./gain-peaks.js";
import type { Layout } from "./layout.js";
import { responseTo, viewOf } from "./problem.js";
import { excited, held, TOUCHING } from "./templates.js";

export interface Finding {
  /** The norm, or for a corridor the furthest that the response is outside it. */
  readonly value: number;
  readonly cuts: Cut[];
}

/** Finds an H-infinity term's value on a response, and its cuts above a level. */
export type GainSeparator = (X: Matrix, rows: number, of: number, level: number) => Finding;

export const byFrequency: GainSeparator = (X, rows, of, level) => {
  const { largest, atoms } = gainPeaks(X, rows, level);
  return { value: largest, cuts: atoms.map((atom) => ({ kind: "atom", of, atom })) };
};

function tangents(layout: Layout, of: number, x: Float64Array, accuracy: number): Cut[] {
  const { R, column } = layout.coordinates[of];
  const y = x.subarray(column, column + R.rows);
  const [value, level] = [Math.hypot(...y), x[layout.level(of)]];
  if (value <= level * (1 + accuracy) + 1e-9) return [];
  const shortfall = (place: number): number =>
    y[place] ** 2 * (2 / value - level / value ** 2) - x[column + R.rows + place];
  // Those that fall short by less than a tenth of the average are not worth a row.
  return range(R.rows)
    .filter((place) => shortfall(place) > (0.1 * (value - level)) / R.rows)
    .map((place) => ({ kind: "tangent", of, place, slope: y[place] / value }));
}

export class Separator {
  readonly #layout: Layout;
  readonly #gains: GainSeparator | null;
  readonly #samples: number;
  /** For each corridor and sample, its share of the margin. */
  readonly #shares: number[][];

  /** Without `gains`, the H-infinity terms get no new cuts. */
  constructor(layout: Layout, gains: GainSeparator | null) {
    const { problem, shape } = layout;
    const longest = Math.max(0, ...problem.walls.map(({ lower }) => lower.length));
    this.#layout = layout;
    this.#gains = gains;
    this.#samples = shape.openEnded ? shape.samples : shape.taps + problem.H.rows + longest;
    this.#shares = problem.walls.map((_, of) => this.#sharesOf(of));
  }

  /** The findings for the norms and then for the corridors, at the program's point x. */
  examine(x: Float64Array, accuracy: number): Finding[] {
    const layout = this.#layout;
    const response = responseTo(layout.problem, layout.taps(x), this.#samples);
    const norms = layout.problem.norms.map((norm, of): Finding => {
      const [X, level] = [viewOf(norm, response), x[layout.level(of)]];
      if (norm.norm === "peak") return { value: sequenceNorm(X, norm.rows), cuts: [] };
      if (norm.norm === "h2") return { value: frobenius(X), cuts: tangents(layout, of, x, accuracy) };
      return this.#gains?.(X, norm.rows, of, level * (1 + accuracy) + 1e-9) ?? { value: level, cuts: [] };
    });
    return [...norms, ...layout.problem.walls.map((_, of) => this.#breaches(of, response, x))];
  }

  #breaches(of: number, response: Matrix, x: Float64Array): Finding {
    const { problem, margin, excess, shape } = this.#layout;
    const wall = problem.walls[of];
    const y = excited(wall, viewOf(wall, response).data);
    const outside = y.map(
      (value, k) =>
        Math.max(value - held(wall.upper, k), held(wall.lower, k) - value) +
        0.5 * x[margin] * this.#shares[of][k] -
        0.2 * TOUCHING,
    );
    const isWorst = (k: number): boolean => !(outside[k - 1] >= outside[k]) && !(outside[k + 1] > outside[k]);
    const cuts = range(y.length)
      .filter((k) => outside[k] > x[excess] && (k < shape.taps || isWorst(k)))
      .map(
        (time): Cut => ({
          kind: "wall",
          of,
          time,
          side: y[time] - held(wall.upper, time) > held(wall.lower, time) - y[time] ? 1 : -1,
        }),
      );
    return { value: outside.reduce((most, value) => Math.max(most, value)), cuts };
  }

  #sharesOf(of: number): number[] {
    const { problem, shape } = this.#layout;
    const width = problem.T.D.cols;
    const wall = problem.walls[of];
    const pulses = range(width).map((input) => {
      const pulse = select(identity(width), [input], range(width));
      return excited(wall, viewOf(wall, respond(problem.T, pulse, 1, this.#samples, false)).data);
    });
    const squares = range(this.#samples).map((k) => pulses.reduce((sum, y) => sum + y[k] ** 2, 0));
    return squares.map((_, k) => {
      const energy = squares.slice(Math.max(0, k + 1 - shape.taps), k + 1).reduce((sum, square) => sum + square);
      return marginShare(problem, of, k, Math.sqrt(energy));
    });
  }
}
