// The variables of the linear program that cuts are added to: the taps, a level for each norm, the samples that peak
// terms sum up, each as the difference of two nonnegative parts, and for each H2 term a few coordinates with energies.
import { qr } from "../../engine/linalg.js";
import { type Matrix, range, withRows, zeros } from "../../linalg/matrix.js";
import { tapResponses } from "../l1/terms.js";
import { type Norm, type Problem, peakEntries, viewOf } from "./problem.js";

export interface Shape {
  readonly taps: number;
  /** The samples that the program sees. */
  readonly samples: number;
  /** Whether two more stand for all the later even and odd ones, which then are free. Otherwise those are ignored. */
  readonly openEnded: boolean;
  /** Whether to minimise the share by which the bounds must be relaxed. */
  readonly elastic: boolean;
}

/** An H2 term's samples are Q R (q, 1), with orthonormal columns in Q. */
export interface Coordinates {
  readonly Q: Matrix;
  readonly R: Matrix;
  /** The first of the columns for R (q, 1). As many for their energies follow. */
  readonly column: number;
}

export class Layout {
  readonly problem: Problem;
  readonly shape: Shape;
  /** The number of taps' entries, which come first. */
  readonly unknowns: number;
  /** Row k holds T's k-th Markov parameter, input by input. */
  readonly responses: Matrix;
  /** The problem's entries that have variables for their samples, and how many each has. */
  readonly summed: readonly number[];
  readonly slots: number;
  /** The share by which all bounds are tightened, and that by which they are relaxed. */
  readonly margin: number;
  readonly excess: number;
  readonly columns: number;
  /** For each norm. The rows before the first one's are the equations of the samples. */
  readonly firstRow: number[] = [];
  readonly coordinates: Coordinates[] = [];

  constructor(problem: Problem, shape: Shape) {
    const { T, norms, tail } = problem;
    this.problem = problem;
    this.shape = shape;
    this.unknowns = shape.taps * T.D.cols;
    this.responses = T.D.cols > 0 ? tapResponses(T, Math.min(tail, shape.samples)) : zeros(0, 0);
    this.summed = peakEntries(problem);
    this.slots = shape.samples + (shape.openEnded ? 2 : 0);
    this.margin = this.level(norms.length);
    this.excess = this.margin + 1;
    let [row, column] = [shape.samples * this.summed.length, this.excess + 1 + 2 * this.slots * this.summed.length];
    for (const [t, norm] of norms.entries()) {
      this.firstRow.push(row);
      if (norm.norm === "peak") row += norm.rows;
      if (norm.norm !== "h2") continue;
      const { Q, R } = qr(this.#samplesOf(norm), 1e-10, this.unknowns + 1, Infinity);
      this.coordinates[t] = { Q, R, column };
      row += 1 + R.rows;
      column += 2 * R.rows;
    }
    this.columns = column;
  }

  level(norm: number): number {
    return this.unknowns + norm;
  }

  /** The positive and the negative part. */
  sample(k: number, entry: number): [number, number] {
    const first = this.excess + 1 + 2 * (k * this.summed.length + this.summed.indexOf(entry));
    return [first, first + 1];
  }

  taps(x: Float64Array): Matrix {
    return { rows: this.shape.taps, cols: this.problem.T.D.cols, data: x.slice(0, this.unknowns) };
  }

  /** Calls `visit` with each unknown that moves this sample of this entry, and with its effect. */
  forEffects(k: number, entry: number, visit: (unknown: number, effect: number) => void): void {
    const { rows: height, cols: width } = this.problem.T.D;
    const { rows, cols, data } = this.responses;
    for (let tap = Math.max(0, k - rows + 1); tap < Math.min(k + 1, this.shape.taps); tap++) {
      for (let input = 0; input < width; input++)
        visit(tap * width + input, data[(k - tap) * cols + input * height + entry]);
    }
  }

  /** The matrix that takes (q, 1) to all that the program sees of a norm's entries. */
  #samplesOf(norm: Norm): Matrix {
    const H = viewOf(norm, withRows(this.problem.H, this.shape.samples));
    const M = zeros(H.data.length, this.unknowns + 1);
    for (const place of range(M.rows)) {
      const [k, j] = [Math.floor(place / H.cols), place % H.cols];
      M.data[place * M.cols + this.unknowns] = H.data[place];
      this.forEffects(k, norm.entries[j], (unknown, effect) => {
        M.data[place * M.cols + unknown] = norm.factors[j] * effect;
      });
    }
    return M;
  }
}
