// The gain of a long numerator over a short denominator, with no state matrix for the numerator.
import { divideSeries } from "../engine/response.js";
import { PeakgainError } from "../errors.js";
import { around, type Interval, nonnegativePart, sum, upperEnd } from "../linalg/interval.js";
import { exponentNear, largest, type Matrix, powerOfTwo, range, rowVector, scaled, shifted } from "../linalg/matrix.js";
import { exactly, ONE, plus } from "../linalg/rational.js";
import { requireFinite } from "../model/finite.js";
import { filterStates, type Series } from "../model/model.js";
import { encloseDiscrete } from "./discrete-gain.js";
import { type Enclosure, joined, type Request, UNDERFLOW } from "./enclosure.js";

/** With both polynomials near 1, a part of the remainder below this is counted as residual instead. */
const NEGLIGIBLE = 1e-100;
const STRETCHES = 16;

function normalized(polynomial: Float64Array): [Matrix, number] {
  const exponent = exponentNear(largest(rowVector(polynomial)));
  return [scaled(rowVector(polynomial), powerOfTwo(-exponent)), exponent];
}

function rescaled({ lower, upper }: Interval, exponent: number): Interval {
  const ends = {
    lower: { hi: shifted(lower.hi, exponent), lo: shifted(lower.lo, exponent) },
    upper: { hi: shifted(upper.hi, exponent), lo: shifted(upper.lo, exponent) },
  };
  return sum(ends, around(0, 0, UNDERFLOW, UNDERFLOW));
}

/** A bound on the response to the residual. Over a horizon it is taken in stretches, since 1 / a may grow. */
function residualCost(b: Matrix, a: Matrix, length: number, residual: number, request: Request): number {
  const inverse = filterStates([ONE], Array.from(a.data, exactly));
  const cost = (size: number, from: number): number => {
    const { absolute } = encloseDiscrete(inverse, {
      ...request,
      horizon: request.horizon - from,
      tolerance: 0.1,
      signed: false,
    });
    return (size + 2 * a.cols * NEGLIGIBLE) * upperEnd(absolute[0]);
  };
  const whole = cost(residual, 0);
  if (request.horizon === Infinity || whole < 1e-18) return whole;
  const edges = [...new Set(range(STRETCHES + 1).map((k) => Math.round((k * length) / STRETCHES)))];
  const parts = edges.slice(1).map((end, k) => cost(divideSeries(b, a, end).errors.data[0], edges[k]));
  return Math.min(
    whole,
    parts.reduce((total, part) => total + part),
  );
}

/**
 * The difference equation gives the first terms h and b = a h + z^-length remainder + residual. So the response is h,
 * then that of the small system remainder / a, to within the residual times the gain of 1 / a.
 */
export function encloseSeries(series: Series, request: Request): Enclosure {
  const [b, up] = normalized(series.b);
  const [a, down] = normalized(series.a);
  if (series.a.some((x, k) => shifted(a.data[k], down) !== x)) {
    throw new PeakgainError("too-large", "The coefficients of the denominator differ by more than 1e300 in magnitude.");
  }
  const length = Math.min(b.cols, request.horizon);
  const { sums, sumsLow, remainder, remainderLow, errors } = divideSeries(b, a, length);
  // This proves stability too, so it comes before any complaint about overflow.
  const error = 1.001 * (residualCost(b, a, length, errors.data[0], request) + errors.data[1]);
  for (const values of [sums, remainder, remainderLow]) requireFinite(values, "The response");
  // The error is that of the whole response, so the first terms may not be clamped at zero on their own.
  const [absolute, signed] = range(2).map((k) => around(sums.data[k], sumsLow.data[k], error, error));
  let whole: Enclosure = { absolute: [absolute], signed: request.signed ? [signed] : [], length, scale: 1 };
  if (a.cols > 1 && length < request.horizon) {
    const kept = (x: number): number => (Math.abs(x) < NEGLIGIBLE ? 0 : x);
    const rest = range(remainder.cols).map((k) =>
      plus(exactly(kept(remainder.data[k])), exactly(kept(remainderLow.data[k]))),
    );
    whole = joined(
      whole,
      encloseDiscrete(filterStates(rest, Array.from(a.data, exactly)), {
        ...request,
        horizon: request.horizon - length,
      }),
    );
  }
  return {
    absolute: whole.absolute.map((entry) => nonnegativePart(rescaled(entry, up - down))),
    signed: whole.signed.map((entry) => rescaled(entry, up - down)),
    length: whole.length,
    scale: shifted(1, up - down),
  };
}
