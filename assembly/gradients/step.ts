// Mehrotra's interior-point method on the program of step-program.ts. The e_k are eliminated, so that an iteration costs
// one factorisation in d and t, and P^2 flops for each row.
import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { solve } from "../linalg/lu";
import { addScaled, clear, filled, Matrix, setBlock, view, zeros } from "../linalg/matrix";
import { axpy, copyVector, dot, sumOfAbsolutes } from "../linalg/vector";
import { StepProgram, stepProgram } from "./step-program";

const MAX_ITERATIONS = 60;

function addOuter(S: Matrix, factor: f64, n: i32, x: usize): void {
  for (let i = 0; i < n; i++) axpy(n, factor * load<f64>(x + (usize(i) << 3)), x, S.row(i));
}

/** The inequalities are the branches, then two for each kink, then two for each limit. */
@unmanaged
class Iterate {
  program!: StepProgram;
  /** d, then t. */
  point!: Matrix;
  slack!: Matrix;
  dual!: Matrix;
  /** The Newton step in each of the three. */
  move!: Matrix;
  slackMove!: Matrix;
  dualMove!: Matrix;

  /** Strictly feasible, from the middle of the box. */
  start(): void {
    const q = this.program;
    const P = q.H.rows;
    const R = q.branches.rows;
    const box = R + 2 * q.kinks.rows;
    for (let j = 0; j < P; j++) {
      this.point.setItem(j, 0.5 * (q.lower.item(j) + q.upper.item(j)));
      for (let side = 0; side < 2; side++) this.slack.setItem(box + 2 * j + side, q.upper.item(j) - this.point.item(j));
    }
    const tops = filled(1, q.weights.size, -Infinity);
    const rooms = filled(1, q.weights.size, 1e-9);
    for (let i = 0; i < R; i++) {
      let value = q.branches.get(i, 0) + dot(P, q.branches.at(i, 1), this.point.data);
      let room = sumOfAbsolutes(P, q.branches.at(i, 1));
      for (let k = q.starts.get(i); k !== q.starts.get(i + 1); k++) {
        const inner = q.kinks.get(k, 0) + dot(P, q.kinks.at(k, 1), this.point.data);
        const swing = sumOfAbsolutes(P + 1, q.kinks.row(k));
        this.slack.setItem(R + 2 * k, abs(inner) + swing - inner);
        this.slack.setItem(R + 2 * k + 1, abs(inner) + swing + inner);
        value += abs(inner) + swing;
        room += swing;
      }
      this.slack.setItem(i, -value);
      const g = q.groups.get(i);
      tops.setItem(g, max(tops.item(g), value));
      rooms.setItem(g, max(rooms.item(g), room));
    }
    addScaled(tops, 1, rooms);
    copyVector(tops.size, tops.data, this.point.at(0, P));
    for (let i = 0; i < R; i++) this.slack.add(0, i, tops.item(q.groups.get(i)));
    const gap = dot(rooms.size, rooms.data, q.weights.data);
    for (let j = 0; j < this.dual.size; j++) this.dual.setItem(j, gap / this.slack.item(j));
  }

  @inline weight(j: i32): f64 {
    return this.dual.item(j) / this.slack.item(j);
  }

  /** Newton's step, in which each multiplier becomes its `aims` less its weight times the move of its slack. */
  newton(aims: Matrix): bool {
    const q = this.program;
    const P = q.H.rows;
    const R = q.branches.rows;
    const size = this.point.size;
    const S = zeros(size, size);
    const load = zeros(1, size);
    const slopes = zeros(R, size);
    const stiffness = zeros(1, R);
    const rest = zeros(1, R);
    setBlock(S, 0, 0, q.H);
    copyVector(size - P, q.weights.data, load.at(0, P));
    for (let j = 0, at = R + 2 * q.kinks.rows; j < P; j++, at += 2) {
      S.add(j, j, this.weight(at) + this.weight(at + 1));
      load.setItem(j, dot(P, q.H.row(j), this.point.data) + aims.item(at) - aims.item(at + 1));
    }
    for (let i = 0; i < R; i++) {
      copyVector(P, q.branches.at(i, 1), slopes.row(i));
      slopes.set(i, P + q.groups.get(i), -1);
      let give = 1 / this.weight(i);
      let pull = aims.item(i) * give;
      for (let k = q.starts.get(i), at = R + 2 * k; k !== q.starts.get(i + 1); k++, at += 2) {
        const both = this.weight(at) + this.weight(at + 1);
        const up = this.weight(at) / both;
        const down = this.weight(at + 1) / both;
        axpy(P, up - down, q.kinks.at(k, 1), slopes.row(i));
        axpy(P, 2 * (down * aims.item(at) - up * aims.item(at + 1)), q.kinks.at(k, 1), load.data);
        addOuter(S, 4 * up * down * both, P, q.kinks.at(k, 1));
        give += 1 / both;
        pull += (aims.item(at) + aims.item(at + 1)) / both;
      }
      stiffness.setItem(i, 1 / give);
      rest.setItem(i, pull / give);
      addOuter(S, 1 / give, size, slopes.row(i));
      axpy(size, pull / give, slopes.row(i), load.data);
    }
    const solution = solve(S, view(size, 1, load.data));
    if (!solution) return false;
    const move = addScaled(clear(this.move), -1, solution);
    for (let i = 0; i < R; i++) {
      const multiplier = rest.item(i) + stiffness.item(i) * dot(size, slopes.row(i), move.data);
      let used = dot(P, q.branches.at(i, 1), move.data) - move.item(P + q.groups.get(i));
      for (let k = q.starts.get(i), at = R + 2 * k; k !== q.starts.get(i + 1); k++, at += 2) {
        const both = this.weight(at) + this.weight(at + 1);
        const inner = dot(P, q.kinks.at(k, 1), move.data);
        const lift = aims.item(at) + aims.item(at + 1) - multiplier;
        this.slackMove.setItem(at, (lift - 2 * this.weight(at + 1) * inner) / both);
        this.slackMove.setItem(at + 1, (lift + 2 * this.weight(at) * inner) / both);
        used += this.slackMove.item(at) + inner;
      }
      this.slackMove.setItem(i, -used);
      this.dualMove.setItem(i, multiplier - this.dual.item(i));
    }
    for (let j = 0, at = R + 2 * q.kinks.rows; j < P; j++, at += 2) {
      this.slackMove.setItem(at, -move.item(j));
      this.slackMove.setItem(at + 1, move.item(j));
    }
    for (let j = R; j < aims.size; j++) {
      this.dualMove.setItem(j, aims.item(j) - this.weight(j) * this.slackMove.item(j) - this.dual.item(j));
    }
    return Number.isFinite(dot(aims.size, this.dualMove.data, this.slackMove.data));
  }

  /** The share of the step at which a slack or a multiplier reaches zero. */
  limit(): f64 {
    let rate = 1e-9;
    for (let j = 0; j < this.slack.size; j++) {
      rate = max(rate, max(-this.slackMove.item(j) / this.slack.item(j), -this.dualMove.item(j) / this.dual.item(j)));
    }
    return 1 / rate;
  }

  /** One predictor and corrector. Returns the share of the step taken, which is 0 once rounding prevents any. */
  advance(gap: f64): f64 {
    const aims = zeros(1, this.slack.size);
    if (!this.newton(aims)) return 0;
    const reach = min(1, this.limit());
    const left = max(0, 1 - reach + (reach * reach * dot(aims.size, this.slackMove.data, this.dualMove.data)) / gap);
    const target = (min(1, left * left * left) * gap) / f64(aims.size);
    for (let j = 0; j < aims.size; j++) {
      aims.setItem(j, (target - reach * this.slackMove.item(j) * this.dualMove.item(j)) / this.slack.item(j));
    }
    if (!this.newton(aims)) return 0;
    const share = min(1, 0.995 * this.limit());
    addScaled(this.point, share, this.move);
    addScaled(this.slack, share, this.slackMove);
    addScaled(this.dual, share, this.dualMove);
    return share;
  }
}

@unmanaged
export class Step {
  step!: Matrix;
  /** For each given row, its factor in the gradient of the Lagrangian. */
  multipliers!: Matrix;
  /** For each group, its largest branch after the step. */
  tops!: Matrix;
}

/** Solves the program of `stepProgram` to a duality gap of `accuracy`. The box should be about [-1, 1], and not flat. */
export function minimaxStep(
  rows: Matrix,
  layout: Matrix,
  weights: Matrix,
  H: Matrix,
  lower: Matrix,
  upper: Matrix,
  accuracy: f64,
): Step {
  const program = stepProgram(rows, layout, weights, H, lower, upper);
  const P = H.rows;
  const R = layout.rows;
  const count = R + 2 * program.kinks.rows + 2 * P;
  const it = create<Iterate>();
  it.program = program;
  it.point = zeros(1, P + weights.size);
  it.move = zeros(1, P + weights.size);
  it.slack = zeros(1, count);
  it.dual = zeros(1, count);
  it.slackMove = zeros(1, count);
  it.dualMove = zeros(1, count);
  it.start();
  for (let iteration = 0, residual = 1.0; iteration < MAX_ITERATIONS; iteration++) {
    const gap = dot(count, it.slack.data, it.dual.data);
    if (gap <= accuracy && residual < 1e-9) break;
    if (P > 50) checkpoint();
    const start = mark();
    const share = it.advance(gap);
    release(start);
    if (share === 0) break;
    residual *= 1 - share;
  }
  const result = create<Step>();
  result.step = view(1, P, it.point.data);
  result.multipliers = zeros(1, rows.rows);
  result.tops = filled(1, weights.size, -Infinity);
  for (let i = 0, row = 0; i < R; i++) {
    let value = rows.get(row, 0) + dot(P, rows.at(row, 1), it.point.data);
    result.multipliers.setItem(row++, it.dual.item(i));
    for (const end = row + i32(layout.get(i, 1)); row < end; row++) {
      const at = R + 2 * program.places.get(row);
      const folded = rows.get(row, 0) < 0 ? -it.dual.item(i) : it.dual.item(i);
      result.multipliers.setItem(row, at < R ? folded : it.dual.item(at) - it.dual.item(at + 1));
      value += abs(rows.get(row, 0) + dot(P, rows.at(row, 1), it.point.data));
    }
    result.tops.setItem(program.groups.get(i), max(result.tops.item(program.groups.get(i)), value));
  }
  return result;
}
