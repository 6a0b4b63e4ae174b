// The gain of a long numerator over a short denominator, with no state matrix for the numerator.
import { divideSeries } from "../engine/response.js";
import { around, type Interval, nonnegativePart, sum, upperEnd } from "../linalg/interval.js";
import { exponentNear, largest, type Matrix, powerOfTwo, range, rowVector, scaled, shifted } from "../linalg/matrix.js";
import { exactly, ONE, plus } from "../linalg/rational.js";
import { requireFinite } from "../model/convert.js";
import { filterStates, type Series } from "../model/model.js";
import { encloseDiscrete } from "./discrete-gain.js";
import { type Enclosure, joined, type Request, UNDERFLOW } from "./enclosure.js";

/** With both polynomials near 1, a part of the remainder below this is counted as residual instead. */
const NEGLIGIBLE = 1e-100;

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

/**
 * The difference equation gives the first terms h and b = a h + z^-length remainder + residual. So the response is h,
 * then that of the small system remainder / a, to within the residual times the gain of 1 / a.
 */
export function encloseSeries(series: Series, request: Request): Enclosure {
  const [b, up] = normalized(series.b);
  const [a, down] = normalized(series.a);
  const denominator = Array.from(a.data, exactly);
  const inverse = encloseDiscrete(filterStates([ONE], denominator), { ...request, tolerance: 0.1, signed: false });
  const length = Math.min(b.cols, request.horizon);
  const { sums, sumsLow, remainder, remainderLow, errors } = divideSeries(b, a, length);
  requireFinite(sums, "The response");
  const error = 1.001 * ((errors.data[0] + 2 * a.cols * NEGLIGIBLE) * upperEnd(inverse.absolute[0]) + errors.data[1]);
  const [absolute, signed] = range(2).map((k) => around(sums.data[k], sumsLow.data[k], error, error));
  let whole: Enclosure = {
    absolute: [nonnegativePart(absolute)],
    signed: request.signed ? [signed] : [],
    length,
    scale: 1,
  };
  if (a.cols > 1 && length < request.horizon) {
    const kept = (x: number): number => (Math.abs(x) < NEGLIGIBLE ? 0 : x);
    const rest = range(remainder.cols).map((k) =>
      plus(exactly(kept(remainder.data[k])), exactly(kept(remainderLow.data[k]))),
    );
    whole = joined(
      whole,
      encloseDiscrete(filterStates(rest, denominator), { ...request, horizon: request.horizon - length }),
    );
  }
  return {
    absolute: whole.absolute.map((entry) => nonnegativePart(rescaled(entry, up - down))),
    signed: whole.signed.map((entry) => rescaled(entry, up - down)),
    length: whole.length,
    scale: shifted(1, up - down),
  };
}
