// The minimum of a convex function of one variable, bounded from both sides.

/** Bounds on the function at a point. They are infinite where it cannot be evaluated, which must be to the left. */
export type Value = Readonly<Record<"lower" | "upper", number>>;

export type Minimum = Value & { readonly at: number };

const GOLDEN = (3 - Math.sqrt(5)) / 2;
const MAX_POINTS = 150;

/** The least that the function can be at x, which lies beyond `near` as seen from `far`. */
function extrapolated(far: Minimum | undefined, near: Minimum | undefined, x: number): number {
  if (!far || !near || !(far.upper + near.upper < Infinity)) return 0;
  return Math.min(near.lower, near.lower + ((near.lower - far.upper) * (x - near.at)) / (near.at - far.at));
}

/**
 * The infimum of a nonnegative convex f between two ends, at which it is never evaluated. Golden section finds it, and
 * the chords through the points beside each gap bound it from below.
 */
export function convexMinimum(
  f: (x: number) => Value,
  [left, right]: readonly [number, number],
  tolerance: number,
  deadline = Infinity,
): Minimum {
  const points: Minimum[] = [];
  const position = (k: number): number => points[k]?.at ?? (k < 0 ? left : right);
  const floorAfter = (k: number): number =>
    Math.max(
      0,
      extrapolated(points[k - 1], points[k], position(k + 1)),
      extrapolated(points[k + 2], points[k + 1], position(k)),
    );
  for (let x = left + GOLDEN * (right - left), lower = 0; ; ) {
    points.push({ ...f(x), at: x });
    points.sort((a, b) => a.at - b.at);
    const best = points.reduce((least, { upper }, k) => (upper <= points[least].upper ? k : least), 0);
    const { at, upper } = points[best];
    // Outside the nearest points that are surely higher, a convex function only rises.
    let [first, last] = [best - 1, best];
    while (first >= 0 && points[first].lower < upper) first--;
    while (last + 1 < points.length && points[last + 1].lower < upper) last++;
    let floor = Infinity;
    for (let k = first; k <= last; k++) floor = Math.min(floor, floorAfter(k));
    lower = Math.max(lower, floor);
    const [before, after] = [position(best - 1) - at, position(best + 1) - at];
    x = at + GOLDEN * (after > -before || upper === Infinity ? after : before);
    const stuck = x <= position(best - 1) || x === at || x >= position(best + 1) || points.length === MAX_POINTS;
    if (lower >= (1 - tolerance) * upper || stuck || performance.now() > deadline) {
      return { lower: Math.min(lower, upper), upper, at };
    }
  }
}
