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

/** The pieces on one side of the top, from the outer end inwards. A piece's slope is the sum of h less its mark. */
class Flank {
  readonly marks: number[] = [];
  readonly lengths: number[] = [];
  #first = 0;

  /** NaN if there is no piece. */
  get innerMark(): number {
    return this.marks.length > this.#first ? this.marks[this.marks.length - 1] : Number.NaN;
  }

  push(mark: number, length: number): void {
    this.marks.push(mark);
    this.lengths.push(length);
  }

  /** Hands the innermost piece over, and returns its length. */
  moveTo(other: Flank): number {
    const length = this.lengths.pop() ?? 0;
    other.push(this.marks.pop() ?? 0, length);
    return length;
  }

  /** Adds a flat piece at the top, and cuts as much off the end. */
  widen(mark: number, length: number): void {
    this.push(mark, length);
    let rest = length;
    while (this.#first < this.lengths.length && this.lengths[this.#first] <= rest) rest -= this.lengths[this.#first++];
    if (this.#first < this.lengths.length) this.lengths[this.#first] -= rest;
  }
}

/** For each k, the best w[k] if nothing came before it. Index 0 is the newest value. */
export function rampTargets(h: Float64Array, ages: Float64Array, { low, high, rate }: RampLimits): Float64Array {
  const [rising, falling] = [new Flank(), new Flank()];
  const targets = new Float64Array(h.length);
  falling.push(0, high - low);
  let [top, sum] = [low, 0];
  for (let k = 0; k < h.length; k++) {
    const step = k > 0 ? Math.min(high - low, rate * (ages[k] - ages[k - 1])) : 0;
    if (step > 0) {
      rising.widen(sum, step);
      falling.widen(sum, step);
    }
    sum += h[k];
    while (sum < rising.innerMark) top -= rising.moveTo(falling);
    while (sum > falling.innerMark) top += falling.moveTo(rising);
    targets[k] = Math.max(low, Math.min(high, top));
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
