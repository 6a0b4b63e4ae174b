import { Matrix, rowRange, view, zeros } from "../linalg/matrix";
import { largest } from "../linalg/vector";
import { schurForm } from "../systems/decompositions";
import { Curve, curveOf } from "./frequency-curve";
import { closed, frequencyOf, growthOf, OpenLoop } from "./loop";

const PER_DECADE: f64 = 12;
/** The grid reaches this many decades past the poles. */
const REACH: f64 = 2;
/** Poles with less damping get points of their own. */
const RESONANT: f64 = 0.3;
/** Peaks above this share of the largest gain are branches, and every third point of the grid above the next one. */
const PEAKS: f64 = 0.5;
const SHOULDERS: f64 = 0.85;
const GOLDEN: f64 = 0.381966;

/** Puts a frequency in its place among the first `count`, unless it is there. Returns their new number. */
function insert(grid: Matrix, count: i32, frequency: f64): i32 {
  let k = count;
  while (k > 0 && grid.item(k - 1) > frequency * (1 + 1e-12)) k--;
  if (k > 0 && grid.item(k - 1) >= frequency * (1 - 1e-12)) return count;
  for (let j = count; j > k; j--) grid.setItem(j, grid.item(j - 1));
  grid.setItem(k, frequency);
  return count + 1;
}

function gridIndex(frequency: f64): f64 {
  return PER_DECADE * NativeMath.log10(frequency);
}

/** From 0 to the highest frequency. The logarithmic points do not move with the poles. */
function gridFor(poles: Matrix, discrete: bool): Matrix {
  const top = discrete ? Math.PI : Infinity;
  let slowest = discrete || poles.rows === 0 ? 1.0 : Infinity;
  let fastest = discrete || poles.rows === 0 ? 1.0 : 0.0;
  for (let k = 0; k < poles.rows; k++) {
    const re = poles.get(k, 0);
    const im = poles.get(k, 1);
    const speed = max(1e-100, NativeMath.hypot(growthOf(re, im, discrete), frequencyOf(re, im, discrete)));
    slowest = min(slowest, speed);
    fastest = max(fastest, speed);
  }
  const first = floor(gridIndex(slowest) - PER_DECADE * REACH);
  const last = discrete ? floor(gridIndex(top)) : gridIndex(fastest) + PER_DECADE * REACH;
  const grid = zeros(1, i32(last - first) + 3 * poles.rows + 4);
  let count = 1;
  for (let k = first; k <= last; k++) grid.setItem(count++, NativeMath.pow(10, k / PER_DECADE));
  grid.setItem(count++, top);
  for (let k = 0; k < poles.rows; k++) {
    const width = abs(growthOf(poles.get(k, 0), poles.get(k, 1), discrete));
    const centre = frequencyOf(poles.get(k, 0), poles.get(k, 1), discrete);
    if (poles.get(k, 1) < 0 || width >= RESONANT * centre) continue;
    for (let side = -1; side <= 1; side++) count = insert(grid, count, min(top, centre + f64(side) * width));
  }
  return view(1, count, grid.data);
}

/** The top of the peak between the neighbours of point k, by parabolas and golden sections. */
function summit(curve: Curve, grid: Matrix, gains: Matrix, k: i32): f64 {
  let a = grid.item(k - 1);
  let b = grid.item(k);
  let c = grid.item(k + 1);
  let fa = gains.item(k - 1);
  let fb = gains.item(k);
  let fc = gains.item(k + 1);
  for (let round = 0; round < 60 && c < Infinity && fb - min(fa, fc) > 1e-11 * fb; round++) {
    const p = (b - a) * (fb - fc);
    const q = (c - b) * (fb - fa);
    const longer = c - b > b - a ? c - b : a - b;
    let step = (0.5 * ((c - b) * q - (b - a) * p)) / (p + q);
    // A step that has converged goes to the longer side instead, which closes the bracket.
    if (!(abs(step) > 0.01 * abs(longer))) step = 0.01 * longer;
    if (round % 6 === 5) step = GOLDEN * longer;
    const x = b + step;
    const fx = curve.gain(x);
    const better = fx > fb;
    if (better === step > 0) {
      a = better ? b : x;
      fa = better ? fb : fx;
    } else {
      c = better ? b : x;
      fc = better ? fb : fx;
    }
    if (better) {
      b = x;
      fb = fx;
    }
  }
  return b;
}

/**
 * The gain of a stable loop at both ends of the frequency axis, at its high peaks and along its high flanks, where the
 * next peak would rise. Each branch is placed by its frequency. The search is not a proof: a narrow bump may be missed.
 */
export function hinfBranches(open: OpenLoop, n: i32, K: Matrix, jacobian: Matrix, discrete: bool): Matrix | null {
  const loop = closed(open, n, K, jacobian);
  if (!loop) return null;
  const form = schurForm(loop.A, Infinity);
  if (!form) return null;
  const curve = curveOf(loop, form, discrete);
  const grid = gridFor(form.poles, discrete);
  const gains = zeros(1, grid.size);
  for (let k = 0; k < grid.size; k++) gains.setItem(k, curve.gain(grid.item(k)));
  const top = largest(gains.size, gains.data);
  const branches = zeros(2 * grid.size, 2 + jacobian.rows);
  let count = 0;
  curve.writeBranch(0, branches, count++);
  curve.writeBranch(grid.item(grid.size - 1), branches, count++);
  for (let k = 1; k + 1 < grid.size; k++) {
    const gain = gains.item(k);
    const isPeak = gain > gains.item(k - 1) && gain >= gains.item(k + 1);
    const fromEnds = min(abs(gain - gains.item(0)), abs(gain - gains.item(grid.size - 1)));
    if (isPeak && gain > PEAKS * top && fromEnds > 1e-12 * top) {
      curve.writeBranch(summit(curve, grid, gains, k), branches, count++);
    } else if (gain > SHOULDERS * top && fromEnds > 1e-5 * top) {
      const third = gridIndex(grid.item(k)) / 3;
      if (abs(third - nearest(third)) < 1e-9) curve.writeBranch(grid.item(k), branches, count++);
    }
  }
  return rowRange(branches, 0, count);
}
