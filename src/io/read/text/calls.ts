// The functions that a text may name. None is run: each call only stands for a value, and undefined means "not known".
import { range } from "../../../linalg/matrix.js";
import type { Budget } from "../limits.js";
import { Grid, lazyGrid, product, Struct, type Value } from "../value.js";
import { asGrid, realScalar, stacked } from "./arithmetic.js";
import { firstOrderWeight, indeterminate } from "./ratios.js";

export interface Call {
  /** Without its module, so that np.array is "array". */
  readonly name: string;
  readonly args: Value[];
  readonly keywords: Map<string, Value>;
  readonly isPython: boolean;
}

const STATE_SPACE = ["A", "B", "C", "D"];
const RATIO = ["num", "den"];
const ROOTS = ["zeros", "poles", "gain"];
const MODELS: [name: RegExp, fields: string[]][] = [
  [/^(ss|d?lti|StateSpace(Continuous|Discrete)?)$/, STATE_SPACE],
  [/^(zpk|d?lti|ZerosPolesGain(Continuous|Discrete)?)$/, ROOTS],
  [/^(tf|filt|d?lti|TransferFunction(Continuous|Discrete)?)$/, RATIO],
  [/^dss$/, [...STATE_SPACE, "E"]],
  [/^ss$/, ["D"]],
];

/** The properties of a model object that the reader either heeds or can safely ignore. MATLAB allows abbreviations. */
export function isModelProperty(name: string): boolean {
  return /^([a-e]|num|den|ts|dt|tsam|variable|inputs|outputs|states|notes|userdata|\w*(name|unit|group|delay))$/i.test(
    name,
  );
}

function pairsOf(list: Value[]): [string, Value][] | undefined {
  const pairs = range(Math.ceil(list.length / 2)).map((k) => [list[2 * k], list[2 * k + 1]]);
  return pairs.every((pair): pair is [string, Value] => typeof pair[0] === "string" && pair[1] !== undefined)
    ? pairs
    : undefined;
}

function model({ name, args, keywords }: Call): Struct | undefined {
  const firstText = args.findIndex((arg) => typeof arg === "string");
  const data = firstText < 0 ? args : args.slice(0, firstText);
  const pairs = pairsOf(args.slice(data.length));
  const fields = MODELS.find(
    ([pattern, { length }]) =>
      pattern.test(name) && (data.length === length || (length > 1 && data.length === length + 1)),
  )?.[1];
  const properties = [...(pairs ?? []), ...keywords];
  if (!fields || !pairs || !properties.every(([key]) => isModelProperty(key))) return undefined;

  const result = new Struct(
    fields.map((field, k) => [field, data[k]]),
    name,
  );
  // Without a sample time these calls mean continuous time, but a static gain fits either.
  const unstated = /^(dlti|filt)$|Discrete$/.test(name) ? true : fields.length === 1 ? null : 0;
  result.fields.set("Ts", data.length > fields.length ? data[fields.length] : unstated);
  if (name === "filt") result.fields.set("Variable", "z^-1");
  for (const [key, value] of properties) setProperty(result, key, value);
  if (name.endsWith("Continuous")) result.fields.set("Ts", 0);
  return result;
}

/** The properties of an object are the same in either case. */
export function setProperty({ fields }: Struct, name: string, value: Value): void {
  const wanted = /^(dt|tsam)$/i.test(name) ? "ts" : name.toLowerCase();
  fields.set([...fields.keys()].find((key) => key.toLowerCase() === wanted) ?? name, value);
}

function sizesIn({ name, args, isPython }: Call): number[] | undefined {
  const [first] = args;
  const given = Array.isArray(first) ? first : first instanceof Grid ? [...first.entries.re.subarray(0, 3)] : args;
  const sizes = given.map((size) => realScalar(size) ?? -1);
  if (given !== args && args.length > 1) return undefined;
  if (sizes.length < 1 || sizes.length > 2 || !sizes.every((size) => Number.isInteger(size) && size >= 0))
    return undefined;
  return sizes.length === 1 && (!isPython || name === "eye") ? [sizes[0], sizes[0]] : sizes;
}

function filled(call: Call, budget: Budget): Grid | undefined {
  const shape = sizesIn(call);
  if (!shape || (call.name === "empty" && product(shape) > 0)) return undefined;
  return lazyGrid(shape, budget, () => {
    const re = new Float64Array(product(shape)).fill(call.name === "ones" ? 1 : 0);
    if (call.name === "eye") for (const i of range(Math.min(...shape))) re[i * shape[1] + i] = 1;
    return { re };
  });
}

function realVector(value: Value, budget: Budget): Float64Array | undefined {
  const grid = stacked(value, budget);
  return grid && !grid.entries.im && grid.shape.includes(product(grid.shape)) ? grid.entries.re : undefined;
}

function diagonal(value: Value, budget: Budget): Grid | undefined {
  const entries = realVector(value, budget);
  if (!entries) return undefined;
  const n = entries.length;
  return lazyGrid([n, n], budget, () => {
    const re = new Float64Array(n * n);
    for (const i of range(n)) re[i * n + i] = entries[i];
    return { re };
  });
}

function convolution({ args, isPython }: Call, budget: Budget): Grid | undefined {
  const [p, q] = args.map((arg) => realVector(arg, budget));
  if (!p?.length || !q?.length) return undefined;
  budget.spend("numbers", p.length * q.length);
  const re = new Float64Array(p.length + q.length - 1);
  for (let i = 0; i < p.length; i++) for (let j = 0; j < q.length; j++) re[i + j] += p[i] * q[j];
  return new Grid(isPython ? [re.length] : [1, re.length], { re });
}

function array({ args, keywords }: Call, budget: Budget): Value | undefined {
  const type = keywords.get("dtype") ?? "float";
  const grid = stacked(args[0], budget);
  // The entries of a transfer matrix differ in length.
  if (type === "object") return args[0];
  if (!grid || typeof type !== "string") return undefined;
  const { re, im } = grid.entries;
  if (type.includes("int") && !re.every(Number.isInteger)) return undefined;
  if (!/^(float32|complex64)$/.test(type)) return /^(float(64)?|complex(128)?|u?int\d*)$/.test(type) ? grid : undefined;
  return new Grid(grid.shape, { re: re.map(Math.fround), im: im?.map(Math.fround) });
}

const ENTRYWISE = new Map<string, (x: number) => number>([
  ...(["sqrt", "exp", "log", "sin", "cos", "tan", "abs"] as const).map((name) => [name, Math[name]] as const),
  ...["double", "full", "sparse", "float", "float64", "int64"].map((name) => [name, (x: number) => x] as const),
  ...["single", "float32"].map((name) => [name, Math.fround] as const),
]);

function mapped(value: Value, map: (x: number) => number, budget: Budget): Value | undefined {
  if (typeof value === "number") return map(value);
  const grid = asGrid(value);
  if (!grid || grid.entries.im) return undefined;
  budget.spend("numbers", grid.entries.re.length);
  return new Grid(grid.shape, { re: grid.entries.re.map(map) });
}

export function valueOfCall(call: Call, budget: Budget): Value | undefined {
  const { name, args, keywords } = call;
  if (/^(tf|zpk)$/.test(name) && typeof args[0] === "string")
    return keywords.size > 0 ? undefined : indeterminate(args);
  if (MODELS.some(([pattern]) => pattern.test(name))) return model(call);
  if (name === "makeweight") return firstOrderWeight(args);
  if (name === "struct" || name === "dict") {
    const pairs = pairsOf(args);
    return pairs && new Struct([...pairs, ...keywords]);
  }
  if (![...keywords.keys()].every((key) => key === "dtype" || key === "shape")) return undefined;
  if (/^(array|asarray)$/.test(name) && args.length === 1) return array(call, budget);
  if (/^(zeros|ones|eye|empty)$/.test(name)) return filled(call, budget);
  if (/^(conv|convolve|polymul)$/.test(name) && args.length === 2) return convolution(call, budget);
  if (args.length !== 1) return undefined;
  // A NumPy matrix multiplies by other rules than an array, so it stays a list, which takes no arithmetic.
  if (name === "matrix") return Array.isArray(args[0]) ? args[0] : undefined;
  if (name === "diag") return diagonal(args[0], budget);
  const map = ENTRYWISE.get(name);
  return map && mapped(args[0], map, budget);
}
