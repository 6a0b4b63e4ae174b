// Transfer functions written as formulas: s = tf('s'); G = (s + 1) / (s^2 + 2). Nothing is cancelled, as in MATLAB.
// Each function returns undefined for operands that it does not cover.
import { polynomialProduct, polynomialSum } from "../../../linalg/polynomial.js";
import type { Budget } from "../limits.js";
import { Grid, INDETERMINATE, product, Struct, type Value } from "../value.js";

/** In ascending powers. A plain number has no sample time. */
interface Ratio {
  readonly num: readonly number[];
  readonly den: readonly number[];
  readonly time?: Value;
}

/** Past this degree, the coefficients of a polynomial say little about its roots. */
const MAX_DEGREE = 200;

function polynomialOf(value: Value): number[] | undefined {
  if (typeof value === "number") return [value];
  if (value instanceof Grid) {
    const size = product(value.shape);
    const isRow = size > 0 && size <= MAX_DEGREE && (value.shape.at(-1) ?? 1) === size;
    return isRow && !value.entries.im ? Array.from(value.entries.re).reverse() : undefined;
  }
  if (!Array.isArray(value) || value.length === 0 || value.length > MAX_DEGREE) return undefined;
  return value.every((item) => typeof item === "number") ? [...value].reverse() : undefined;
}

function ratioOf(value: Value): Ratio | undefined {
  if (!(value instanceof Struct)) {
    const num = Array.isArray(value) ? undefined : polynomialOf(value);
    return num?.length === 1 ? { num, den: [1] } : undefined;
  }
  // Any further property, such as a delay, would be lost.
  if (!value.type || value.fields.size !== 3) return undefined;
  const [num, den, time] = [polynomialOf(value.get("num")), polynomialOf(value.get("den")), value.get("Ts")];
  return num && den && (typeof time === "number" || time === true) ? { num, den, time } : undefined;
}

function modelOf({ num, den, time = 0 }: Ratio, type = "tf"): Struct {
  const row = (p: readonly number[]): Grid => new Grid([1, p.length], { re: Float64Array.from(p).reverse() });
  return new Struct(Object.entries({ num: row(num), den: row(den), Ts: time }), type);
}

/** What tf('s') or tf('z', Ts) stands for. */
export function indeterminate([letter, time, ...rest]: Value[]): Struct | undefined {
  const isKnown = letter === "s" ? time === undefined : letter === "z" && time !== 0 && rest.length === 0;
  return isKnown
    ? modelOf({ num: [0, 1], den: [1], time: letter === "s" ? 0 : (time ?? true) }, INDETERMINATE)
    : undefined;
}

/** MATLAB's makeweight(low, crossover, high): of first order, with these gains at the ends and 1 at the crossover. */
export function firstOrderWeight(args: Value[]): Struct | undefined {
  if (args.length !== 3 || !args.every((arg) => typeof arg === "number")) return undefined;
  const [low, crossover, high] = args;
  const pole = crossover * Math.sqrt((1 - high * high) / (low * low - 1));
  return pole > 0 && pole < Infinity ? modelOf({ num: [low * pole, high], den: [pole, 1] }) : undefined;
}

function result(sign: string, x: Ratio, y: Ratio): Ratio | undefined {
  if (sign === "*") return { num: polynomialProduct(x.num, y.num), den: polynomialProduct(x.den, y.den) };
  if (sign === "/") return result("*", x, { num: y.den, den: y.num });
  if (sign === "^") {
    const count = Math.abs(y.num[0]);
    if (y.time !== undefined || !Number.isInteger(count) || count * Math.max(x.num.length, x.den.length) > MAX_DEGREE)
      return undefined;
    const [up, down] = [x.num, x.den].map((p) => polynomialProduct([1], ...new Array<typeof p>(count).fill(p)));
    return y.num[0] < 0 ? { num: down, den: up } : { num: up, den: down };
  }
  const factor = sign === "-" ? -1 : 1;
  if (`${x.den}` === `${y.den}`) return { num: polynomialSum(x.num, y.num, factor), den: x.den };
  return {
    num: polynomialSum(polynomialProduct(x.num, y.den), polynomialProduct(y.num, x.den), factor),
    den: polynomialProduct(x.den, y.den),
  };
}

/** For transfer functions with one input, one output and the same sample time, and for numbers beside them. */
export function combinedRatios(sign: string, left: Value, right: Value, budget: Budget): Struct | undefined {
  const [x, y] = [ratioOf(left), ratioOf(right)];
  if (!x || !y || (x.time ?? y.time) !== (y.time ?? x.time)) return undefined;
  const ratio = result(sign, x, y);
  if (!ratio) return undefined;
  budget.spend("numbers", (ratio.num.length + ratio.den.length) ** 2);
  return modelOf({ ...ratio, time: x.time ?? y.time });
}
