// The scaled-Q program in recursive form, by Mehrotra's predictor-corrector method:
//
//   minimise gamma + tailWeight (energy of y after sample N) / 2, where y = H + T q = plus - minus,
//   and for each output: sum(plus + minus) + reserve + slack = gamma.
//
// The multipliers are G for y and lambda for the outputs; those of plus and minus are lambda - G and lambda + G.
import { create, mark, release } from "../arena";
import { now } from "../host";
import { solve } from "../linalg/lu";
import { addScaled, assign, copy, filled, Matrix, rowRange, scaled, setBlock, view, zeros } from "../linalg/matrix";
import { addProduct, timesTranspose, transposeTimes } from "../linalg/product";
import { dot, sumOfAbsolutes } from "../linalg/vector";
import { InputNormal } from "./input-normal";
import { Stagewise, stagewise } from "./stagewise";

/** Written by src/engine as consecutive doubles. */
@unmanaged
export class InteriorSettings {
  taps: f64;
  outputs: f64;
  /** The duality gap at which to stop. */
  gap: f64;
  tailWeight: f64;
  ridge: f64;
  /** The most centrality correctors in an iteration. */
  correctors: f64;
  /** The iteration pauses at this time and can be resumed from the point that it returns. */
  pause: f64;
}

/** A point, or a step. Entry k of `primal` and of `dual` are complementary: all plus, all minus, then the slacks. */
@unmanaged
export class Point {
  q!: Matrix;
  primal!: Matrix;
  dual!: Matrix;
  /** gamma, the iterations so far, and 1 once the iteration has ended. */
  facts!: Matrix;
  /** The gradient of the tail's charge at a zero state, kept because it costs a pass over all of H. */
  pull!: Matrix;
}

const MAX_ITERATIONS: f64 = 80;

function emptyPoint(taps: i32, inputs: i32, pairs: i32): Point {
  const point = create<Point>();
  point.q = zeros(taps, inputs);
  point.primal = zeros(1, pairs);
  point.dual = zeros(1, pairs);
  point.facts = zeros(1, 3);
  return point;
}

function isFinitePoint(point: Point): bool {
  const pairs = point.primal.size;
  return Number.isFinite(sumOfAbsolutes(pairs, point.primal.data) + sumOfAbsolutes(pairs, point.dual.data));
}

/** The longest step, up to `limit`, that keeps x positive. */
function stepLength(x: Matrix, step: Matrix, limit: f64): f64 {
  let length = limit;
  for (let k = 0, size = x.size; k < size; k++) {
    if (x.item(k) + length * step.item(k) < 0) length = -x.item(k) / step.item(k);
  }
  return length;
}

@unmanaged
class Newton {
  solver!: Stagewise;
  H!: Matrix;
  /** The gradient of the tail's charge is x_N X + pull. */
  X!: Matrix;
  outputs: i32;
  reserves!: Matrix;
  /** y - plus + minus, and the gradient of the tail's energy, at the current point. */
  mismatch!: Matrix;
  terminal!: Matrix;
  /** With a = plus / (lambda - G) and b = minus / (lambda + G): the pairs (a, b), then 1 / (a + b). */
  ratios!: Matrix;
  weights!: Matrix;
  /** Row i is the reduced gradient that a change of lambda_i causes. */
  sensitivities!: Matrix;
  /** The system for the changes of lambda and gamma. */
  border!: Matrix;

  /** Everything about the Newton system that does not depend on its right-hand side. */
  linearize(point: Point): void {
    const size = this.H.size;
    const width = this.H.cols / this.outputs;
    this.solver.forward(null, point.q, this.mismatch);
    this.terminal = addProduct(copy(point.pull), 1, this.solver.state, this.X);
    const roots = zeros(this.H.rows, this.H.cols);
    const tilts = zeros(this.H.rows, this.H.cols);
    const curvatures = zeros(1, this.outputs);
    for (let k = 0; k < size; ) {
      for (let i = 0; i < this.outputs; i++) {
        for (const end = k + width; k < end; k++) {
          const a = point.primal.item(k) / point.dual.item(k);
          const b = point.primal.item(size + k) / point.dual.item(size + k);
          const weight = 1 / (a + b);
          this.mismatch.setItem(
            k,
            this.mismatch.item(k) + this.H.item(k) - point.primal.item(k) + point.primal.item(size + k),
          );
          this.ratios.set(k, 0, a);
          this.ratios.set(k, 1, b);
          this.weights.setItem(k, weight);
          roots.setItem(k, sqrt(weight));
          tilts.setItem(k, (a - b) * weight);
          curvatures.add(0, i, 4 * a * b * weight);
        }
      }
    }
    this.solver.factor(roots);
    this.solver.backward(tilts, null, this.sensitivities);
    this.border = filled(this.outputs + 1, this.outputs + 1, 1);
    setBlock(this.border, 0, 0, timesTranspose(this.sensitivities, this.sensitivities));
    this.border.set(this.outputs, this.outputs, 0);
    for (let i = 0; i < this.outputs; i++) {
      this.border.add(i, i, curvatures.item(i) + point.primal.item(2 * size + i) / point.dual.item(2 * size + i));
    }
  }

  /** The step that changes each product primal_k dual_k by dual_k `wanted`_k, to first order. */
  direction(point: Point, wanted: Matrix): Point | null {
    const size = this.H.size;
    const width = this.H.cols / this.outputs;
    const gradient = zeros(this.H.rows, this.H.cols);
    const offsets = zeros(1, size);
    const right = filled(this.outputs + 1, 1, 1);
    for (let i = 0; i < this.outputs; i++) {
      const slack = point.primal.item(2 * size + i) + wanted.item(2 * size + i);
      right.setItem(i, this.reserves.item(i) + slack - point.facts.item(0));
      right.add(this.outputs, 0, -point.dual.item(2 * size + i));
    }
    for (let k = 0; k < size; ) {
      for (let i = 0; i < this.outputs; i++) {
        let sum = 0.0;
        for (const end = k + width; k < end; k++) {
          const offset = this.mismatch.item(k) - wanted.item(k) + wanted.item(size + k);
          const pull = this.weights.item(k) * offset;
          offsets.setItem(k, offset);
          gradient.setItem(k, 0.5 * (point.dual.item(size + k) - point.dual.item(k)) + pull);
          sum += point.primal.item(k) + wanted.item(k) + (point.primal.item(size + k) + wanted.item(size + k));
          sum += (this.ratios.get(k, 0) - this.ratios.get(k, 1)) * pull;
        }
        right.add(i, 0, sum);
      }
    }
    const reduced = zeros(1, point.q.size);
    this.solver.backward(gradient, this.terminal, reduced);
    for (let i = 0; i < this.outputs; i++) right.add(i, 0, -dot(reduced.size, this.sensitivities.row(i), reduced.data));
    const changes = solve(this.border, right);
    if (!changes) return null;
    addProduct(reduced, 1, view(1, this.outputs, changes.data), this.sensitivities);

    const step = emptyPoint(point.q.rows, point.q.cols, point.primal.size);
    this.solver.forward(reduced, step.q, gradient);
    for (let k = 0; k < size; ) {
      for (let i = 0; i < this.outputs; i++) {
        const twice = 2 * changes.item(i);
        for (const end = k + width; k < end; k++) {
          const a = this.ratios.get(k, 0);
          const b = this.ratios.get(k, 1);
          const moved = gradient.item(k) + offsets.item(k);
          step.dual.setItem(k, this.weights.item(k) * (b * twice - moved));
          step.dual.setItem(size + k, this.weights.item(k) * (a * twice + moved));
          step.primal.setItem(k, wanted.item(k) - a * step.dual.item(k));
          step.primal.setItem(size + k, wanted.item(size + k) - b * step.dual.item(size + k));
        }
      }
    }
    for (let i = 0, k = 2 * size; i < this.outputs; i++, k++) {
      step.dual.setItem(k, changes.item(i));
      step.primal.setItem(k, wanted.item(k) - (point.primal.item(k) / point.dual.item(k)) * changes.item(i));
    }
    step.facts.setItem(0, changes.item(this.outputs));
    return step;
  }

  /**
   * Gondzio's corrector: where a longer step would take a product far from `target`, it asks for less of that. Changes
   * `step` and `wanted`, and returns whether the step has grown.
   */
  recentre(point: Point, step: Point, wanted: Matrix, target: f64): bool {
    const primalLength = stepLength(point.primal, step.primal, 1);
    const dualLength = stepLength(point.dual, step.dual, 1);
    if (min(primalLength, dualLength) > 0.9) return false;
    const primalAim = min(1, primalLength + 0.25);
    const dualAim = min(1, dualLength + 0.25);
    for (let k = 0, pairs = wanted.size; k < pairs; k++) {
      const dual = point.dual.item(k);
      const product = (point.primal.item(k) + primalAim * step.primal.item(k)) * (dual + dualAim * step.dual.item(k));
      if (product < 0.1 * target) wanted.add(0, k, (0.1 * target - product) / dual);
      else if (product > 10 * target) wanted.add(0, k, max(10 * target - product, -10 * target) / dual);
    }
    const other = this.direction(point, wanted);
    if (!other) return false;
    const lengths = stepLength(point.primal, other.primal, 1) + stepLength(point.dual, other.dual, 1);
    if (!(lengths > primalLength + dualLength + 0.02) || !isFinitePoint(other)) return false;
    assign(step.q, other.q);
    assign(step.primal, other.primal);
    assign(step.dual, other.dual);
    assign(step.facts, other.facts);
    return true;
  }

  /** One predictor and one corrector. False, with the point unchanged, if no useful step was found. */
  iterate(point: Point, gap: f64, correctors: i32): bool {
    const pairs = point.primal.size;
    this.linearize(point);
    const wanted = addScaled(zeros(1, pairs), -1, point.primal);
    const predictor = this.direction(point, wanted);
    if (!predictor) return false;
    const primal = addScaled(copy(point.primal), stepLength(point.primal, predictor.primal, 1), predictor.primal);
    const dual = addScaled(copy(point.dual), stepLength(point.dual, predictor.dual, 1), predictor.dual);
    const ratio = dot(pairs, primal.data, dual.data) / gap;
    const target = (max(1e-3, min(1, ratio * ratio * ratio)) * gap) / f64(pairs);
    for (let k = 0; k < pairs; k++) {
      wanted.add(0, k, (target - predictor.primal.item(k) * predictor.dual.item(k)) / point.dual.item(k));
    }
    const step = this.direction(point, wanted);
    if (!step || !isFinitePoint(step)) return false;
    const start = mark();
    for (let left = correctors; left > 0 && this.recentre(point, step, wanted, target); left--) release(start);
    const primalLength = min(1, 0.99 * stepLength(point.primal, step.primal, 2));
    const dualLength = min(1, 0.99 * stepLength(point.dual, step.dual, 2));
    if (!(max(primalLength, dualLength) > 1e-6)) return false;
    addScaled(point.q, primalLength, step.q);
    addScaled(point.primal, primalLength, step.primal);
    addScaled(point.dual, dualLength, step.dual);
    point.facts.add(0, 0, primalLength * step.facts.item(0));
    return true;
  }
}

/** A point that meets every linear constraint, with q = 0 and G = 0. */
function startingPoint(H: Matrix, inputs: i32, outputs: i32): Point {
  const size = H.size;
  const width = H.cols / outputs;
  const point = emptyPoint(H.rows, inputs, 2 * size + outputs);
  const margin = (sumOfAbsolutes(size, H.data) + 1e-3) / f64(size);
  const sums = zeros(1, outputs);
  for (let k = 0; k < size; k++) {
    point.primal.setItem(k, max(H.item(k), 0) + margin);
    point.primal.setItem(size + k, max(-H.item(k), 0) + margin);
    sums.add(0, (k % H.cols) / width, abs(H.item(k)) + 2 * margin);
  }
  for (let i = 0; i < outputs; i++) point.facts.setItem(0, max(point.facts.item(0), sums.item(i) + margin));
  for (let i = 0; i < outputs; i++) point.primal.setItem(2 * size + i, point.facts.item(0) - sums.item(i));
  point.dual = filled(1, point.dual.size, 1 / f64(outputs));
  return point;
}

/**
 * Iterates on the program for the system T and the response H of norm about 1, one row a sample and at least as long
 * as the taps. The `reserves`, one for each output, may change when the iteration is resumed.
 */
export function interiorPoint(
  T: InputNormal,
  H: Matrix,
  reserves: Matrix,
  resume: Point | null,
  settings: InteriorSettings,
): Point {
  const taps = i32(settings.taps);
  const newton = create<Newton>();
  const solver = stagewise(T, scaled(T.Z, sqrt(settings.tailWeight)), taps, i32(settings.outputs), settings.ridge);
  newton.solver = solver;
  newton.H = rowRange(H, 0, taps);
  newton.reserves = reserves;
  newton.outputs = i32(settings.outputs);
  newton.X = transposeTimes(solver.terminal, solver.terminal);
  newton.mismatch = zeros(taps, H.cols);
  newton.ratios = zeros(newton.H.size, 2);
  newton.weights = zeros(1, newton.H.size);
  newton.sensitivities = zeros(newton.outputs, taps * solver.inputs);
  const point = resume ? resume : startingPoint(newton.H, solver.inputs, newton.outputs);
  if (!resume) point.pull = scaled(solver.tailGradient(H, taps), settings.tailWeight);
  point.facts.setItem(2, 0);
  do {
    const gap = dot(point.primal.size, point.primal.data, point.dual.data);
    const start = mark();
    const ended =
      gap <= settings.gap ||
      point.facts.item(1) >= MAX_ITERATIONS ||
      !newton.iterate(point, gap, i32(settings.correctors));
    release(start);
    point.facts.add(0, ended ? 2 : 1, 1);
  } while (point.facts.item(2) === 0 && now() < settings.pause);
  return point;
}
