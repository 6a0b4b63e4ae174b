import { create, list, mark, release } from "../arena";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { block, filled, Matrix, rowRange, scaled, setBlock, transpose, view, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { eigenvalues } from "../linalg/schur";
import { LEVELS, ladderOf } from "./ladder";
import { closed, frequencyOf, growthOf, Loop, OpenLoop } from "./loop";
import { quadrature } from "./panel";
import { Sweep, Trace } from "./sweep";

/** A mode must be resolved for this many of its time constants. */
const ALIVE: f64 = 18;
/** Modes this many times slower than the others make a tail. */
const GAP: f64 = 8;

/** A time by which the modes above the slowest gap in the decay rates are over, or nearly, and those below have barely begun. */
function splitFor(decays: Matrix): f64 {
  let slowest = Infinity;
  let split = Infinity;
  for (let k = 0; k < decays.size; k++) {
    const slow = decays.item(k);
    let next = Infinity;
    for (let l = 0; l < decays.size; l++) if (decays.item(l) > slow) next = min(next, decays.item(l));
    if (next === Infinity || next <= GAP * slow || slow > slowest) continue;
    slowest = slow;
    split = powerOfTwo(exponentOf(min(16 / next, 0.5 / slow)));
  }
  return split;
}

/** Null unless the loop is stable. */
function sweepFor(A: Matrix, discrete: bool, skipped: i32): Sweep | null {
  const poles = eigenvalues(A, Infinity);
  if (!poles) return null;
  const sweep = create<Sweep>();
  sweep.ladder = ladderOf(A, discrete);
  sweep.rule = quadrature();
  sweep.skipped = f64(skipped);
  // A pulse takes up to n samples to leave a delay line.
  const transit = discrete ? f64(A.rows) : 0;
  sweep.opens = filled(1, LEVELS, max(transit, sweep.skipped));
  const decays = zeros(1, A.rows);
  for (let k = 0; k < A.rows; k++) {
    const decay = -growthOf(poles.get(k, 0), poles.get(k, 1), discrete);
    if (!(decay > 0)) return null;
    decays.setItem(k, decay);
    const speed = NativeMath.hypot(decay, frequencyOf(poles.get(k, 0), poles.get(k, 1), discrete));
    sweep.lifetime = max(sweep.lifetime, transit + 1 / decay);
    for (let level = LEVELS - 1; level > 0 && sweep.ladder.step(level) * speed > 1; level--) {
      sweep.opens.setItem(level, max(sweep.opens.item(level), transit + ALIVE / decay));
    }
  }
  sweep.split = splitFor(decays);
  return sweep;
}

/** Writes D and the next `samples` Markov parameters from one input, each with its gradient, from column `first` on. */
function writeHead(loop: Loop, input: i32, samples: i32, branches: Matrix, first: i32): void {
  const n = loop.A.rows;
  const count = loop.jacobian.rows;
  const start = mark();
  const S = zeros(loop.left.rows, loop.right.cols);
  setBlock(S, 0, 0, loop.A);
  setBlock(S, 0, n, loop.B);
  setBlock(S, n, 0, loop.C);
  setBlock(S, n, n, loop.D);
  const St = transpose(S);
  const leftT = transpose(loop.left);
  const changes = view(count * loop.left.cols, loop.right.rows, loop.jacobian.data);
  // The state and the input, and below them their derivative in each parameter.
  const now = zeros(1 + count, S.cols);
  now.set(0, n + input, 1);
  for (let k = 0; k <= samples; k++) {
    const inner = mark();
    const injected = multiply(changes, multiply(loop.right, view(S.cols, 1, now.data)));
    const next = multiply(now, St);
    addProduct(rowRange(next, 1, count), 1, view(count, loop.left.cols, injected.data), leftT);
    for (let i = 0; i < branches.rows; i++) {
      for (let j = 0; j <= count; j++) branches.set(i, first + k * (1 + count) + j, next.get(j, n + i));
    }
    setBlock(now, 0, 0, block(next, 0, 0, 1 + count, n));
    now.set(0, n + input, 0);
    release(inner);
  }
  release(start);
}

/**
 * The row sums of a loop's peak gain, to about 1e-8. Each entry of D, and in discrete time each of the next `samples`
 * Markov parameters (a multiple of 8), is an absolute value of its own, since an optimum tends to make some of them zero.
 * So is each entry's tail, which changes sign as a whole where the controller cancels a slow mode.
 * Null if the loop is unstable, or rings for too long.
 */
export function peakBranches(
  open: OpenLoop,
  n: i32,
  K: Matrix,
  jacobian: Matrix,
  discrete: bool,
  samples: i32,
): Matrix | null {
  const loop = closed(open, n, K, jacobian);
  if (!loop) return null;
  const sweep = sweepFor(loop.A, discrete, samples);
  if (!sweep) return null;
  const D = loop.D;
  const width = 1 + jacobian.rows;
  const head = (1 + samples) * width;
  const tails = 1 + width + D.cols * head;
  const branches = zeros(D.rows, tails + D.cols * width);
  for (let j = 0; j < D.cols; j++) writeHead(loop, j, samples, branches, 1 + width + j * head);
  const inputs = transpose(loop.B);
  for (let i = 0; i < D.rows; i++) {
    const start = mark();
    const rungs = sweep.ladder.count;
    const traces = list<Trace>(D.cols);
    sweep.begin(rowRange(loop.C, i, 1));
    branches.set(i, 0, f64(i + 1));
    for (let j = 0; j < D.cols; j++) {
      let known = 0.0;
      for (let k = 0; k <= samples; k++) known += abs(branches.get(i, 1 + width + j * head + k * width));
      const trace = sweep.integrate(rowRange(inputs, j, 1), known);
      if (!trace) return null;
      traces.set(j, trace);
      branches.add(i, 1, trace.body);
      if (trace.tail === 0) continue;
      const gradient = zeros(n + D.rows, n + D.cols);
      setBlock(gradient, 0, n + j, sweep.retrace(trace, true));
      setBlock(gradient, 0, 0, sweep.finish(gradient.row(n + i)));
      const sign = trace.drift < 0 ? -1.0 : 1.0;
      branches.set(i, tails + j * width, sign * trace.tail);
      loop.fromSystem(scaled(gradient, sign), branches.at(i, tails + j * width + 1));
    }
    const gradient = zeros(n + D.rows, n + D.cols);
    for (let j = 0; j < D.cols; j++) setBlock(gradient, 0, n + j, sweep.retrace(traces.get(j), false));
    setBlock(gradient, 0, 0, sweep.finish(gradient.row(n + i)));
    loop.fromSystem(gradient, branches.at(i, 2));
    // New levels of the ladder lie among this row's panels, and are kept for the next.
    if (sweep.ladder.count === rungs) release(start);
  }
  return branches;
}
