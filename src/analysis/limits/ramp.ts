// The worst case of an input with limits on both its size and its rate: the largest sum of h[k] w[k] with
// low <= w[k] <= high and |w[k] - w[k + 1]| <= rate (ages[k + 1] - ages[k]), by dynamic programming.
//
// The best sum up to k is a concave, piecewise linear function of w[k]. Going on to k + 1 inserts a flat piece at its
// top, cuts as much off its ends, and adds h[k + 1] to every slope. So its pieces are kept in two lists, the rising and
// the falling ones, and only those next to the top ever move.

export interface RampLimits {
  readonly low: number;
  readonly high: number;
  readonly rate: number;
}

/** The clock is read after this many pieces have moved. */
const MOVES_PER_CHECK = 2 ** 20;

/**
 * For each k, the best w[k] if nothing came before it. Index 0 is the newest value. Null if the deadline passes, since a
 * response that rings under a very slow input moves most pieces in every cycle.
 */
export function rampTargets(
  h: Float64Array,
  ages: Float64Array,
  { low, high, rate }: RampLimits,
  deadline = Infinity,
): Float64Array | null {
  // A piece's slope is the sum of h less its mark. The rising pieces are first..rising - 1, and the falling ones
  // falling..last. Each step adds two, and a cut frees no room, as it is at the outer ends.
  const size = 2 * h.length + 1;
  const [marks, lengths, targets] = [new Float64Array(size), new Float64Array(size), new Float64Array(h.length)];
  let [first, rising, falling, last] = [0, 0, size - 1, size - 1];
  lengths[last] = high - low;
  let [top, sum, moves] = [low, 0, 0];
  for (let k = 0; k < h.length; k++) {
    const step = k > 0 ? Math.min(high - low, rate * (ages[k] - ages[k - 1])) : 0;
    if (step > 0) {
      marks[rising] = marks[--falling] = sum;
      lengths[rising++] = lengths[falling] = step;
      let rest = step;
      while (first < rising && lengths[first] <= rest) rest -= lengths[first++];
      if (first < rising) lengths[first] -= rest;
      rest = step;
      while (last >= falling && lengths[last] <= rest) rest -= lengths[last--];
      if (last >= falling) lengths[last] -= rest;
    }
    sum += h[k];
    for (; rising > first && sum < marks[rising - 1]; moves++) {
      marks[--falling] = marks[--rising];
      lengths[falling] = lengths[rising];
      top -= lengths[falling];
    }
    for (; falling <= last && sum > marks[falling]; moves++) {
      top += lengths[falling];
      marks[rising] = marks[falling];
      lengths[rising++] = lengths[falling++];
    }
    targets[k] = Math.max(low, Math.min(high, top));
    if (moves < MOVES_PER_CHECK) continue;
    if (performance.now() > deadline) return null;
    moves = 0;
  }
  return targets;
}

/**
 * The best sum over the newest `count` values, of which the oldest is within `firstStep` of zero. They are written to
 * `values`, if that is given.
 */
export function rampSum(
  h: Float64Array,
  ages: Float64Array,
  rate: number,
  targets: Float64Array,
  count: number,
  firstStep: number,
  values?: Float64Array,
): number {
  let [w, sum] = [0, 0];
  for (let k = count - 1; k >= 0; k--) {
    const step = k === count - 1 ? firstStep : rate * (ages[k + 1] - ages[k]);
    w = Math.max(w - step, Math.min(w + step, targets[k]));
    sum += h[k] * w;
    if (values) values[k] = w;
  }
  return sum;
}
