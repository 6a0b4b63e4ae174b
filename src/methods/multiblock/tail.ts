// The closed loop after the taps of Q, which depends on them only through the state of T. With a slow pole it has
// thousands of samples, so stretches of it are charged by cutting planes: one row for each pattern of signs met.
import { at, identity, type Matrix, range, zeros } from "../../linalg/matrix.js";
import { markovParameters } from "../../linalg/sequence.js";
import { Affine, type LinearTerm } from "../../solvers/affine.js";
import type { LinearModel } from "../../solvers/builder.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import type { Matching } from "../../synthesis/l1/matching.js";

/** Some samples of one entry, counted from the start of the tail, and the variable that bounds their absolute sum. */
interface Stretch {
  readonly entry: number;
  readonly from: number;
  readonly to: number;
  readonly bound: Affine;
}

/** Each stretch is longer than the one before by about this share. */
const GROWTH = 0.25;
const NEGLIGIBLE = 1e-10;

export class Tail {
  readonly #lp: LinearModel;
  readonly #state: LinearTerm[];
  readonly #H: Matrix;
  readonly #start: number;
  /** Row k + 1 holds C A^k. */
  readonly #free: Matrix;
  readonly #stretches: Stretch[] = [];

  /** `state` is that of T at sample `start`. The tail runs to sample `end`. */
  constructor(lp: LinearModel, { T, H }: Matching, state: LinearTerm[], start: number, end: number) {
    const n = T.A.rows;
    [this.#lp, this.#state, this.#H, this.#start] = [lp, state, H, start];
    const system = { ...T, B: identity(n), D: zeros(T.D.rows, n) };
    this.#free = n > 0 && end > start ? markovParameters(system, end - start + 1, false) : zeros(0, 0);
    for (let from = 0, to = 0; from < end - start; from = to) {
      to = Math.min(end - start, from + 1 + Math.floor(GROWTH * from));
      for (const entry of range(H.cols)) {
        this.#stretches.push({ entry, from, to, bound: lp.variable("tail", { min: 0 }) });
      }
    }
  }

  /** What the tail adds to the absolute sum of one entry. */
  charge(entry: number): Affine {
    return Affine.sum(this.#stretches.filter((stretch) => stretch.entry === entry).map(({ bound }) => bound));
  }

  /** Adds a row for each stretch that the solution undercharges, and returns the total that was spared. */
  tighten(solution: LinearResult): number {
    const state = solution.value(this.#state);
    let spared = 0;
    for (const stretch of this.#stretches) {
      const { constant, weights } = this.#tangent(stretch, state);
      const shortfall = weights.reduce((sum, x, m) => sum + x * state[m], constant) - solution.value(stretch.bound);
      if (shortfall <= NEGLIGIBLE) continue;
      this.#lp.atLeast(stretch.bound.minus(Affine.dot(weights, this.#state)), constant);
      spared += shortfall;
    }
    return spared;
  }

  /** The stretch's sum with the signs that its samples have at this state, as an affine function of the state. */
  #tangent({ entry, from, to }: Stretch, state: readonly number[]): { constant: number; weights: number[] } {
    const n = state.length;
    const weights = state.map(() => 0);
    let constant = 0;
    for (let k = from; k < to; k++) {
      const forced = this.#start + k < this.#H.rows ? at(this.#H, this.#start + k, entry) : 0;
      let value = forced;
      for (let m = 0; m < n; m++) value += at(this.#free, k + 1, entry * n + m) * state[m];
      const sign = Math.sign(value);
      constant += sign * forced;
      for (let m = 0; m < n; m++) weights[m] += sign * at(this.#free, k + 1, entry * n + m);
    }
    return { constant, weights: weights.map((weight) => (Math.abs(weight) < 1e-12 ? 0 : weight)) };
  }
}
