// Systems given by coefficients: num and den, b and a, and second-order sections.
import { invalid, plural } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { exactly } from "../linalg/rational.js";
import { cascade, observerForm, type Section } from "./exact-realization.js";
import { MAX_CHANNELS, MAX_FACTORED_ORDER, MAX_STATES, MAX_TAPS, requireWithin } from "./limits.js";
import { fromExact, type Model, modelOf, type Part, type Series, type States } from "./model.js";
import { isList, parseList, parseMatrix, parseVector } from "./parse-numbers.js";

/** A numerator that is longer than its denominator by more than this is not given a state matrix. */
const LONG_NUMERATOR = 16;

function parseCoefficients(value: unknown, name: string): Float64Array {
  if (isList(value)) requireWithin(value.length, MAX_TAPS, `The length of ${name}`);
  const coefficients = parseVector(value, name);
  if (coefficients.length === 0) throw invalid(`${name} is empty.`);
  return coefficients;
}

function withoutLeadingZeros(p: Float64Array): Float64Array {
  const first = p.findIndex((x) => x !== 0);
  return p.subarray(first < 0 ? p.length : first);
}

export function withoutTrailingZeros(p: Float64Array): Float64Array {
  let end = p.length;
  while (end > 1 && p[end - 1] === 0) end--;
  return p.subarray(0, end);
}

/** Pads two polynomials at their ends to one length, dropping the zeros that both end with. */
function filterSection(b: Float64Array, a: Float64Array): Section {
  const terms = range(Math.max(withoutTrailingZeros(b).length, withoutTrailingZeros(a).length));
  return { num: terms.map((k) => exactly(b[k] ?? 0)), den: terms.map((k) => exactly(a[k] ?? 0)) };
}

export function filterForm(numerator: Float64Array, denominator: Float64Array): States | Series {
  const b = withoutTrailingZeros(numerator);
  const a = withoutTrailingZeros(denominator);
  requireWithin(a.length - 1, MAX_STATES, "The order of the denominator");
  return b.length > a.length + LONG_NUMERATOR ? { b, a } : fromExact(observerForm(filterSection(b, a)));
}

/** The two polynomials at one length. In discrete time they are then also in ascending powers of 1/z. */
export function parseRatio(
  numerator: unknown,
  denominator: unknown,
  dt: number,
  numName: string,
  denName: string,
): Series {
  const num = withoutLeadingZeros(parseCoefficients(numerator, numName));
  const den = withoutLeadingZeros(parseCoefficients(denominator, denName));
  if (den.length === 0) throw invalid(`${denName} is zero.`);
  if (num.length > den.length) {
    const hint = dt > 0 ? " For coefficients in powers of 1/z, use { b, a }." : "";
    throw invalid(
      `The transfer function is improper: ${numName} has degree ${num.length - 1}, above the ${den.length - 1} of ${denName}.${hint}`,
    );
  }
  const b = new Float64Array(den.length);
  b.set(num, den.length - num.length);
  return { b, a: den };
}

function parseEntry(num: unknown, den: unknown, dt: number, numName: string, denName: string): States | Series {
  const { b, a } = parseRatio(num, den, dt, numName, denName);
  if (dt > 0) return filterForm(b, a);
  requireWithin(a.length - 1, MAX_STATES, `The degree of ${denName}`);
  return fromExact(observerForm({ num: Array.from(b, exactly), den: Array.from(a, exactly) }));
}

function isNested(value: unknown): value is ArrayLike<unknown> {
  return isList(value) && isList(value[0]);
}

export function parseTransferFunction({ num, den }: Record<string, unknown>, dt: number, prefix: string): Model {
  if (!isNested(num)) return modelOf(parseEntry(num, den, dt, `${prefix}num`, `${prefix}den`), dt);
  const outputs = num.length;
  const inputs = parseList(num[0], `${prefix}num[0]`, "polynomials").length;
  if (inputs === 0) throw invalid(`${prefix}num[0] is empty.`);
  requireWithin(Math.max(outputs, inputs), MAX_CHANNELS, "The number of inputs or outputs");
  if (isNested(den) && den.length !== outputs) {
    throw invalid(`${prefix}den has ${plural(den.length, "row")}, but ${prefix}num has ${outputs}.`);
  }
  const entry = (table: ArrayLike<unknown>, name: string, i: number, j: number): [unknown, string] => {
    const row = parseList(table[i], `${name}[${i}]`, "polynomials");
    if (row.length !== inputs)
      throw invalid(`${name}[${i}] has ${plural(row.length, "polynomial")}, but ${prefix}num[0] has ${inputs}.`);
    return [row[j], `${name}[${i}][${j}]`];
  };
  const parts = range(outputs).flatMap((output) =>
    range(inputs).map((input): Part => {
      const [top, topName] = entry(num, `${prefix}num`, output, input);
      const [bottom, bottomName] = isNested(den) ? entry(den, `${prefix}den`, output, input) : [den, `${prefix}den`];
      return { output, input, form: parseEntry(top, bottom, dt, topName, bottomName) };
    }),
  );
  return { dt, outputs, inputs, parts };
}

export function parseDirectFilter(fields: Record<string, unknown>, prefix: string): Series {
  const b = parseCoefficients(fields.b, `${prefix}b`);
  const a = fields.a === undefined ? Float64Array.of(1) : parseCoefficients(fields.a, `${prefix}a`);
  if (a[0] === 0) throw invalid(`${prefix}a[0] is zero, so the filter is not causal.`);
  return { b, a };
}

export function parseSections(value: unknown, prefix: string): Series[] {
  const sos = parseMatrix(value, `${prefix}sos`);
  if (sos.rows === 0) throw invalid(`${prefix}sos is empty.`);
  if (sos.cols !== 6)
    throw invalid(`${prefix}sos[0] has ${plural(sos.cols, "number")}, but a section is [b0, b1, b2, a0, a1, a2].`);
  requireWithin(sos.rows, MAX_FACTORED_ORDER / 2, "The number of sections");
  return range(sos.rows).map((i) => {
    if (sos.data[6 * i + 3] === 0) throw invalid(`${prefix}sos[${i}][3] is zero, so the section is not causal.`);
    return { b: sos.data.subarray(6 * i, 6 * i + 3), a: sos.data.subarray(6 * i + 3, 6 * i + 6) };
  });
}

export function parseFilter(fields: Record<string, unknown>, prefix: string): States | Series {
  if (fields.sos !== undefined)
    return fromExact(cascade(parseSections(fields.sos, prefix).map(({ b, a }) => filterSection(b, a))));
  const { b, a } = parseDirectFilter(fields, prefix);
  return filterForm(b, a);
}
