// The finite dual program of a one-block problem (Diaz-Bobillo and Dahleh, Theorem 6.1): maximise b'y while row i of
// the sequence G = sum of y times the functionals stays within a level, and the levels sum to at most one. A constraint
// enters when G breaks it. Its multiplier is the closed loop at that place, so the closed loop lengthens with them.

import { frobenius, type Matrix, range, scaled, zeros } from "../../linalg/matrix.js";
import { overRows, sequenceNorm } from "../../linalg/sequence.js";
import type { Job } from "../../solvers/job.js";
import type { SparseRows } from "../../solvers/lp.js";
import { type LinearProgram, type Simplex, withSimplex } from "../../solvers/lp.js";
import type { Functionals } from "./functionals.js";

export interface Interpolant {
  /** The finite closed loop, with one row for each sample. It meets the conditions only if `optimal`. */
  readonly response: Matrix;
  /** The dual sequence, until it has died out. Its rows' peaks sum to 1 if `optimal`. */
  readonly G: Matrix;
  /** False if the time ran out first. G still gives a lower bound then. */
  readonly optimal: boolean;
}

/** The constraint sign G(place) <= level. */
interface Cut {
  readonly place: number;
  readonly sign: number;
}

/** The levels sum to this, which makes the solver's absolute tolerance of 1e-9 a smaller relative one. */
const BUDGET = 64;
const SLACK = 2e-9;
/** With orthonormal functionals |y| is the root of the energy of G, which is far below this once G is within its levels. */
const BOX = 1e4 * BUDGET;
/** The level that an inactive row gets, so that among the optimal closed loops that row is the smallest. */
const IDLE_LEVEL = 1e-4 * BUDGET;

function programFor(values: Matrix, outputs: number): LinearProgram {
  const { cols: count } = values;
  const cost = new Float64Array(count + outputs);
  cost.set(scaled(values, -1 / frobenius(values)).data);
  return {
    cost,
    lower: new Float64Array(count + outputs).fill(-BOX, 0, count),
    upper: new Float64Array(count + outputs).fill(BOX),
    rowLower: Float64Array.of(-Infinity),
    rowUpper: Float64Array.of(BUDGET),
    byRows: true,
    matrix: {
      starts: Int32Array.of(0, outputs),
      indices: Int32Array.from(range(outputs, count)),
      values: new Float64Array(outputs).fill(1),
    },
  };
}

class CuttingPlanes {
  readonly #simplex: Simplex;
  readonly #functionals: Functionals;
  readonly #inputs: number;
  readonly #cuts: Cut[] = [];
  readonly #known = new Set<number>();

  constructor(simplex: Simplex, functionals: Functionals, outputs: number) {
    this.#simplex = simplex;
    this.#functionals = functionals;
    this.#inputs = functionals.entries / outputs;
    const places = range(functionals.count + 2 * functionals.entries);
    this.#add(places.flatMap((place) => [1, -1].map((sign) => ({ place, sign }))));
  }

  /** Adds constraints until G breaks none. Null if not even the first program was solved. */
  async solve(job: Job): Promise<Interpolant | null> {
    const { count } = this.#functionals;
    let last: Interpolant | null = null;
    while ((await this.#simplex.solve()) === "optimal") {
      const { x, multipliers } = this.#simplex.solution();
      const { sequence, rest } = this.#functionals.combine(x.slice(0, count), 1e-13 * BUDGET);
      const broken = this.#brokenBy(sequence, x.subarray(count));
      const optimal = broken.length === 0 && rest < 1e-3 * BUDGET;
      last = { response: this.#response(multipliers), G: scaled(sequence, 1 / BUDGET), optimal };
      if (broken.length === 0 || job.expired) break;
      this.#add(broken);
    }
    return last;
  }

  #outputOf(place: number): number {
    return Math.floor((place % this.#functionals.entries) / this.#inputs);
  }

  /** The worst violations that are peaks in time: with a slow zero, G is smooth and their neighbours add nothing. */
  #brokenBy({ data, cols }: Matrix, levels: Float64Array): Cut[] {
    const peaks: (Cut & { excess: number })[] = [];
    for (let place = 0; place < data.length; place++) {
      const size = Math.abs(data[place]);
      const excess = size - levels[this.#outputOf(place)];
      if (excess <= SLACK) continue;
      const sign = Math.sign(data[place]);
      const isPeak = [place - cols, place + cols].every(
        (other) => !(sign * data[other] > size) || this.#known.has(sign * (other + 1)),
      );
      if (isPeak && !this.#known.has(sign * (place + 1))) peaks.push({ place, sign, excess });
    }
    return peaks.sort((a, b) => b.excess - a.excess).slice(0, 16 + this.#functionals.count);
  }

  #add(cuts: readonly Cut[]): void {
    const [starts, indices, values]: number[][] = [[0], [], []];
    for (const { place, sign } of cuts) {
      this.#functionals.weightsAt(place).forEach((weight, m) => {
        if (Math.abs(weight) < 1e-12) return;
        indices.push(m);
        values.push(sign * weight);
      });
      indices.push(this.#functionals.count + this.#outputOf(place));
      starts.push(values.push(-1));
      this.#cuts.push({ place, sign });
      this.#known.add(sign * (place + 1));
    }
    const rows: SparseRows = {
      starts: Int32Array.from(starts),
      indices: Int32Array.from(indices),
      values: Float64Array.from(values),
    };
    this.#simplex.addRows(rows, new Float64Array(cuts.length).fill(-Infinity), new Float64Array(cuts.length));
  }

  #response(multipliers: Float64Array): Matrix {
    const { entries } = this.#functionals;
    const terms = this.#cuts.map(({ place, sign }, k) => ({ place, value: -sign * multipliers[k + 1] }));
    const used = terms.filter(({ value }) => Math.abs(value) > 1e-14);
    const response = zeros(1 + Math.floor(Math.max(0, ...used.map(({ place }) => place)) / entries), entries);
    for (const { place, value } of used) response.data[place] += value;
    return response;
  }
}

/** The sequence of least norm on which the functionals take these `values`. Null if the solver finds nothing. */
export async function leastInterpolant(
  functionals: Functionals,
  values: Matrix,
  outputs: number,
  job: Job,
): Promise<Interpolant | null> {
  const size = frobenius(values);
  if (size === 0) return { response: zeros(1, functionals.entries), G: zeros(1, functionals.entries), optimal: true };
  return withSimplex(programFor(values, outputs), job, async (simplex) => {
    const planes = new CuttingPlanes(simplex, functionals, outputs);
    const found = await planes.solve(job);
    if (!found) return null;
    let { response } = found;
    if (found.optimal && overRows(found.G, outputs, "max").some((level) => level < 1e-9)) {
      simplex.setBounds(functionals.count, Array(outputs).fill(IDLE_LEVEL / outputs), Array(outputs).fill(BOX));
      const tidy = await planes.solve(job);
      if (tidy?.optimal && sequenceNorm(tidy.response, outputs) <= (1 + 1e-11) * sequenceNorm(response, outputs)) {
        response = tidy.response;
      }
    }
    return { ...found, response: scaled(response, size) };
  });
}
