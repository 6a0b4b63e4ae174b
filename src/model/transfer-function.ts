import type { Realization } from "../engine/response.js";
import {
  absolute,
  dot,
  exponentNear,
  largest,
  type Matrix,
  powerOfTwo,
  product,
  range,
  rowVector,
  scaled,
  transpose,
} from "../linalg/matrix.js";
import { fromRoots, polynomialProduct } from "../linalg/polynomial.js";
import type { Rational } from "../linalg/rational.js";
import { spectrum } from "../linalg/spectrum.js";
import { inUnits, naturalUnits } from "../linalg/state-scaling.js";
import { invariantZeros } from "../linalg/zeros.js";
import { entryOf, exactRatio } from "./exact-ratio.js";
import { quotient } from "./exact-value.js";
import { requireFinite } from "./finite.js";
import { MAX_RESPONSE, requireWithin } from "./limits.js";
import { type Model, type States, statesOf } from "./model.js";
import { kindOf, parseFields, parseSystem } from "./parse.js";
import { givenFactors } from "./parse-factors.js";
import { parseRoots } from "./parse-roots.js";
import type { System, TransferFunction } from "./types.js";

/** In descending powers. */
type Ratio = Record<"num" | "den", number[]>;

/** A Markov parameter is zero if a change of the entries by this share of themselves can make it so. */
const ROUNDING = 1e-13;
/** Or if it is this small beside a later one, which would put a zero 1e15 times beyond the fastest pole. */
const DWARFED = 1e-15;

/** How many of C B, C A B, ... are no more than the rounding of a zero, before the first that is more. */
function vanishingParameters(given: Realization): number {
  const system = inUnits(given, naturalUnits(given));
  const n = system.A.rows;
  const growth = largest(product(absolute(system.A), { rows: n, cols: 1, data: new Float64Array(n).fill(1) }));
  const A = scaled(system.A, powerOfTwo(-exponentNear(growth)));
  const powers = (X: Matrix, first: Matrix): Matrix[] => {
    const list = [first];
    while (list.length < n) list.push(product(X, list[list.length - 1]));
    return list;
  };
  const [right, left] = [powers(A, system.B), powers(transpose(A), transpose(system.C))];
  const parameters = right.map((x) => Math.abs(dot(system.C, x)));
  const [before, after] = [left.map(absolute), right.map(absolute)];
  const through = after.map((x) => product(absolute(A), x));
  const first = parameters.findIndex((size, k) => {
    const ends = dot(before[0], after[k]) + dot(before[k], after[0]);
    const sensitivity = range(k).reduce((sum, i) => sum + dot(before[i], through[k - 1 - i]), ends);
    return size > ROUNDING * sensitivity && size > DWARFED * Math.max(...parameters.slice(k));
  });
  return first < 0 ? n : first;
}

/** For a system too large for exact arithmetic. */
function fromZerosAndPoles(system: Realization): Ratio {
  const zeros = invariantZeros(system);
  const lag = system.A.rows - zeros.length;
  const state = range(lag - 1).reduce((x) => product(system.A, x), system.B);
  const gain = lag === 0 ? system.D.data[0] : dot(system.C, state);
  return {
    num: fromRoots(zeros)
      .map((x) => gain * x)
      .reverse(),
    den: fromRoots(spectrum(system.A)).reverse(),
  };
}

function ratioOfStates(system: States): Ratio {
  const exact = exactRatio(system);
  if (!exact) return fromZerosAndPoles(system);
  const spurious = system.A.rows > 0 && system.D.data[0] === 0 ? 1 + vanishingParameters(system) : 0;
  const nearest = ({ num, den, exponent }: Rational): number => quotient(num, den, exponent);
  return { num: exact.num.slice(spurious).map(nearest), den: exact.den.map(nearest) };
}

function ratioOf(fields: Record<string, unknown>, model: Model, output: number, input: number): Ratio {
  const kind = kindOf(fields);
  if (kind === "state-space") return ratioOfStates(entryOf(statesOf(model.parts[0].form), output, input));
  if (kind === "roots") {
    const [num, den] = ["zeros", "poles"].map((name) => fromRoots(parseRoots(fields[name], name)).reverse());
    return { num: num.map((x) => Number(fields.gain) * x), den };
  }
  const factors = givenFactors(fields, model, output, input);
  const multiplied = (name: "b" | "a"): number[] =>
    factors.map((factor) => Array.from(factor[name], (x) => x / factor.a[0])).reduce((p, q) => polynomialProduct(p, q));
  return { num: multiplied("b"), den: multiplied("a") };
}

function exported(polynomial: number[]): number[] {
  requireFinite(rowVector(Float64Array.from(polynomial)), "The transfer function");
  const first = polynomial.findIndex((x) => x !== 0);
  return first < 0 ? [0] : polynomial.slice(first).map((x) => x + 0);
}

/**
 * A system of any kind as ratios of polynomials in descending powers of s or z. With one input and one output `num`
 * and `den` are plain lists, and otherwise `num[output][input]` and `den[output][input]`. Each denominator is monic.
 *
 * A state-space system is converted in exact arithmetic and rounded once, up to about 48 densely coupled states, and
 * through its zeros and poles beyond that. Leading coefficients that are only the rounding of the matrices are left
 * out. So are the states with no path from an entry's input to its output; to cancel more, call `minimal` first.
 *
 * @example
 * toTransferFunction({ A: [[0, 1], [-2, -3]], B: [[0], [1]], C: [[1, 0]], dt: 0 }); // => { num: [1], den: [1, 3, 2], dt: 0 }
 */
export function toTransferFunction(system: System): TransferFunction {
  const model = parseSystem(system);
  const fields = parseFields(system);
  const { inputs, outputs, dt } = model;
  const [{ form }] = model.parts;
  if (kindOf(fields) === "state-space") {
    requireWithin(2 * inputs * outputs * statesOf(form).A.rows, MAX_RESPONSE, "The number of coefficients");
  }
  const ratios = range(outputs).map((i) => range(inputs).map((j) => ratioOf(fields, model, i, j)));
  const table = (name: keyof Ratio): number[] | number[][][] =>
    inputs * outputs === 1
      ? exported(ratios[0][0][name])
      : ratios.map((row) => row.map((ratio) => exported(ratio[name])));
  return { num: table("num"), den: table("den"), dt };
}
