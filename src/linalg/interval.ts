// Intervals with double-double ends, rounded outwards, so that many bounds can be added without losing a digit.

/** The unevaluated sum hi + lo, with |lo| at most half a unit in the last place of hi. */
export interface Wide {
  readonly hi: number;
  readonly lo: number;
}

export interface Interval {
  readonly lower: Wide;
  readonly upper: Wide;
}

function twoSum(a: number, b: number): Wide {
  const hi = a + b;
  const part = hi - a;
  return { hi, lo: a - (hi - part) + (b - part) };
}

/** x + y, rounded down for a `direction` of -1 and up for 1. An overflow gives the end that says nothing. */
function addDirected(x: Wide, y: Wide, direction: number): Wide {
  const { hi, lo } = twoSum(x.hi, y.hi);
  const margin = (Math.abs(lo) + Math.abs(x.lo) + Math.abs(y.lo)) * 4 * Number.EPSILON;
  const total = twoSum(hi, lo + (x.lo + y.lo) + direction * margin);
  return Number.isFinite(total.hi + total.lo) ? total : { hi: direction * Infinity, lo: 0 };
}

function isBelow(x: Wide, y: Wide): boolean {
  return x.hi < y.hi || (x.hi === y.hi && x.lo < y.lo);
}

/** The numbers from hi + lo - below to hi + lo + above. */
export function around(hi: number, lo: number, below: number, above: number): Interval {
  const centre = twoSum(hi, lo);
  if (below === 0 && above === 0) return { lower: centre, upper: centre };
  return { lower: addDirected(centre, { hi: -below, lo: 0 }, -1), upper: addDirected(centre, { hi: above, lo: 0 }, 1) };
}

export const NOTHING: Interval = around(0, 0, 0, 0);

export function sum(x: Interval, y: Interval): Interval {
  return { lower: addDirected(x.lower, y.lower, -1), upper: addDirected(x.upper, y.upper, 1) };
}

export function opposite({ lower, upper }: Interval): Interval {
  return { lower: { hi: -upper.hi, lo: -upper.lo }, upper: { hi: -lower.hi, lo: -lower.lo } };
}

export function intersection(x: Interval, y: Interval): Interval {
  return { lower: isBelow(x.lower, y.lower) ? y.lower : x.lower, upper: isBelow(x.upper, y.upper) ? x.upper : y.upper };
}

export function nonnegativePart(x: Interval): Interval {
  return x.lower.hi < 0 ? { lower: NOTHING.lower, upper: x.upper } : x;
}

export function width({ lower, upper }: Interval): number {
  return upper.hi - lower.hi + (upper.lo - lower.lo);
}

/** The next double above x. */
export function nextUp(x: number): number {
  const step = Math.abs(x) * (Number.EPSILON / 2) * (1 + Number.EPSILON);
  return x + (Math.abs(x) > 1e-290 ? step : 2 * step + Number.MIN_VALUE);
}

export function upperEnd({ upper }: Interval): number {
  return (upper.lo > 0 ? nextUp(upper.hi) : upper.hi) + 0;
}

export function lowerEnd({ lower }: Interval): number {
  return (lower.lo < 0 ? -nextUp(-lower.hi) : lower.hi) + 0;
}
