// Problem 3.2 of Rieber's thesis as a semidefinite program. All entries of the closed loop share one denominator, so
// that its block companion form has constant A and B, and a C and a D that are affine in Q (Lemmas 3.2 to 3.4).
import { respond } from "../../engine/response.js";
import { at, block, build, identity, kronecker, type Matrix, range, rowVector, withRows } from "../../linalg/matrix.js";
import { fromRoots, padded } from "../../linalg/polynomial.js";
import { significantLength, transposeSamples } from "../../linalg/sequence.js";
import { spectrum } from "../../linalg/spectrum.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { type Norm, type Problem, type View, viewOf, type Wall } from "../../synthesis/multi-objective/problem.js";
import { excited, held, TOUCHING } from "../../synthesis/multi-objective/templates.js";
import type { Youla } from "../../synthesis/youla.js";
import { ACCURACY, noSolution } from "./setting.js";

/** A sequence that is affine in the unknowns: one for each of them, and last the constant one. */
type Sequences = readonly Matrix[];

class Program {
  readonly sdp = new SemidefiniteModel();
  readonly q: AffineMatrix;
  readonly #responses: Sequences;
  /** In ascending powers of 1/z, with a zero for each delay of Q. */
  readonly #denominator: number[];

  constructor({ T, H, tail, length }: Problem, { U, V }: Youla, taps: number) {
    const poles = [...spectrum(U.A), ...spectrum(V.A)];
    const samples = Math.max(length, taps + tail, taps + poles.length);
    const unknowns = taps * T.D.cols;
    const pulse = (unknown: number): Matrix => build(taps, T.D.cols, (k, j) => Number(k * T.D.cols + j === unknown));
    this.q = this.sdp.matrix("Q", 1, unknowns);
    this.#responses = [
      ...range(unknowns).map((unknown) => respond(T, pulse(unknown), 1, samples, false)),
      withRows(H, samples),
    ];
    this.#denominator = padded(fromRoots(poles).reverse(), poles.length + taps);
  }

  /** The matrix whose entry (i, j) is `entry` of each sequence, weighed by its unknown. */
  affine(
    sequences: Sequences,
    rows: number,
    cols: number,
    entry: (X: Matrix, i: number, j: number) => number,
  ): AffineMatrix {
    const row = (i: number): AffineMatrix => {
      const M = build(sequences.length, cols, (s, j) => entry(sequences[s], i, j));
      return this.q.times(withRows(M, M.rows - 1)).plus(block(M, M.rows - 1, 0, 1, cols));
    };
    return AffineMatrix.blocks(range(rows).map((i) => [row(i)]));
  }

  viewed(view: View): Sequences {
    return this.#responses.map((X) => viewOf(view, X));
  }

  /** [A B], and [C D] for the channel or, if that has fewer outputs than inputs, for its transpose. */
  companion(norm: Norm): { AB: Matrix; CD: AffineMatrix; states: number; inputs: number } {
    const d = this.#denominator;
    const isWide = norm.rows ** 2 < norm.entries.length;
    const sequences = this.viewed(norm).map((X) => (isWide ? transposeSamples(X, norm.rows) : X));
    const outputs = isWide ? norm.entries.length / norm.rows : norm.rows;
    const [inputs, order] = [norm.entries.length / outputs, d.length - 1];
    const scalar = build(order, order + 1, (i, j) => (i > 0 ? Number(j === i - 1) : j < order ? -d[j + 1] : 1));
    // The numerator is the denominator convolved with the samples, and C is what is left of it without D.
    const CD = this.affine(sequences, outputs, (order + 1) * inputs, (X, i, column) => {
      const [lag, entry] = [Math.floor(column / inputs) + 1, i * inputs + (column % inputs)];
      return lag > order ? at(X, 0, entry) : range(lag).reduce((sum, k) => sum + d[k] * at(X, lag - k, entry), 0);
    });
    return { AB: kronecker(scalar, identity(inputs)), CD, states: order * inputs, inputs };
  }
}

function boundPeak(program: Program, norm: Norm, level: AffineMatrix): void {
  const { sdp } = program;
  const sequences = program.viewed(norm);
  const cols = norm.entries.length / norm.rows;
  const samples = Math.max(...sequences.map((X) => significantLength(X, ACCURACY / 100)));
  for (const i of range(norm.rows)) {
    const sizes = sdp.matrix("sizes", 1, samples * cols);
    for (const place of range(sizes.cols)) {
      const sample = program.affine(sequences, 1, 1, (X) => at(X, Math.floor(place / cols), i * cols + (place % cols)));
      for (const sign of [1, -1]) sdp.atMost(sample.times(sign), sizes.block(0, place, 1, 1));
    }
    sdp.atMost(sizes.times(build(sizes.cols, 1, () => 1)), level);
  }
}

/** The inequalities (3.8) and (3.9), the second with the level on both sides so that norms can be added. */
function boundQuadratic(program: Program, norm: Norm, level: AffineMatrix): void {
  const { sdp } = program;
  const { AB, CD, states, inputs } = program.companion(norm);
  const X = sdp.symmetric("X", states);
  const supply = AffineMatrix.blocks([
    [X, 0],
    [0, level.timesIdentity(inputs)],
  ]);
  const dissipation = X.congruence(AB).minus(supply);
  if (norm.norm === "hinf") {
    sdp.atMost(
      AffineMatrix.blocks([
        [dissipation, "*"],
        [CD, level.times(-1).timesIdentity(CD.rows)],
      ]),
      0,
    );
    return;
  }
  const S = sdp.symmetric("S", CD.rows);
  sdp.atMost(dissipation, 0);
  sdp.atLeast(
    AffineMatrix.blocks([
      [supply, "*"],
      [CD, S],
    ]),
    0,
  );
  sdp.atMost(S.trace(), level);
}

function confine(program: Program, wall: Wall): void {
  const responses = program
    .viewed(wall)
    .map((X) => rowVector(excited(wall, withRows(X, X.rows + wall.lower.length).data)));
  for (const k of range(responses[0].cols)) {
    const y = program.affine(responses, 1, 1, (X) => X.data[k]);
    if (held(wall.upper, k) < Infinity) program.sdp.atMost(y, held(wall.upper, k) + TOUCHING / 2);
    if (held(wall.lower, k) > -Infinity) program.sdp.atLeast(y, held(wall.lower, k) - TOUCHING / 2);
  }
}

export async function solveByInequalities(problem: Problem, youla: Youla, taps: number, job: Job): Promise<Matrix> {
  const program = new Program(problem, youla, taps);
  const { sdp } = program;
  let cost = AffineMatrix.of(0);
  for (const norm of problem.norms) {
    const level = sdp.scalar("level");
    (norm.norm === "peak" ? boundPeak : boundQuadratic)(program, norm, level);
    if (norm.bound < Infinity) sdp.atMost(level, norm.bound * (1 - ACCURACY));
    cost = cost.plus(level, norm.weight);
  }
  for (const wall of problem.walls) confine(program, wall);
  const result = await sdp.minimize(cost, { tolerance: 10 * ACCURACY }, job);
  if (!result.verified) throw noSolution(taps, result.status === "infeasible");
  return { rows: taps, cols: problem.T.D.cols, data: Float64Array.from(result.value(program.q)[0]) };
}
