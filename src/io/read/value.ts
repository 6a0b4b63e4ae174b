// What every format is parsed into, before any system is looked for.
import { invalid, type PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { type Budget, requireNesting, requireRows } from "./limits.js";

/** A MATLAB cell array is a list of rows. */
export type Value = number | string | boolean | null | Value[] | Grid | Struct | Unreadable;

/** The entries of a grid, with the last index running fastest. */
export interface Entries {
  readonly re: Float64Array;
  readonly im?: Float64Array;
}

export function product(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** A numeric array of MATLAB or NumPy. Its entries are made on first use, since most of a workspace is never needed. */
export class Grid {
  readonly shape: readonly number[];
  private source: Entries | (() => Entries);

  constructor(shape: readonly number[], source: Entries | (() => Entries)) {
    requireNesting(shape.length);
    this.shape = shape;
    this.source = source;
  }

  get entries(): Entries {
    if (typeof this.source === "function") this.source = this.source();
    return this.source;
  }
}

/** A grid whose entries are charged to the budget when they are made. An empty row counts as a number. */
export function lazyGrid(shape: readonly number[], budget: Budget, load: () => Entries): Grid {
  return new Grid(shape, () => {
    budget.spend("numbers", product(shape.map((length) => Math.max(length, 1))));
    return load();
  });
}

/** Entries that were stored with the first index running fastest, in the order of a grid. */
export function fromColumnMajor(shape: readonly number[], entry: (index: number) => number): Float64Array {
  const data = new Float64Array(product(shape));
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
  for (let index = 0; index < data.length; index++) {
    let target = 0;
    for (let axis = 0, rest = index; rest > 0; rest = Math.floor(rest / shape[axis++])) {
      target += (rest % shape[axis]) * strides[axis];
    }
    data[target] = entry(index);
  }
  return data;
}

/** The rows of a cell array whose items were stored column by column. */
export function cellRows(items: Value[], rows: number): Value[][] {
  if (items.length === 0) return [];
  return range(rows).map((i) => range(items.length / rows).map((j) => items[i + j * rows]));
}

/** The class of the s or z that formulas are written in, which is not itself one of a file's systems. */
export const INDETERMINATE = "indeterminate";

/** Named values: a file's variables, a struct, a JSON object, or an object of the class `type`. */
export class Struct {
  readonly fields: Map<string, Value>;
  readonly type?: string;
  /** The variables of a script that went into A, B, C, num or den, and so are likely to be parameters only. */
  readonly ingredients = new Set<string>();
  /** The variables of a script that went into a call such as ss(A, B, C, D). */
  readonly wrapped = new Set<string>();
  /** Whether a script samples something, so that its sample time need not be that of its matrices. */
  discretizes = false;

  constructor(fields: Iterable<readonly [string, Value]> = [], type?: string) {
    this.fields = new Map(fields);
    this.type = type;
  }

  /** A field, or null if there is none. */
  get(key: string | undefined): Value {
    return key === undefined ? null : (this.fields.get(key) ?? null);
  }
}

/** A value that cannot be had. That is an error only once the value is needed. */
export class Unreadable {
  readonly error: PeakgainError;
  /** Whether it is known to be a system, which must then not be passed over in silence. */
  readonly isSystem: boolean;

  constructor(error: PeakgainError, isSystem = false) {
    this.error = error;
    this.isSystem = isSystem;
  }
}

function nested(grid: Grid): unknown {
  const { shape } = grid;
  const { re, im } = grid.entries;
  requireRows(product(shape.slice(0, -1).map((length) => Math.max(length, 1))));
  let next = 0;
  const entry = (k: number): unknown => (im?.[k] ? { re: re[k], im: im[k] } : re[k]);
  const level = (axis: number): unknown =>
    axis === shape.length ? entry(next++) : Array.from({ length: shape[axis] }, () => level(axis + 1));
  return level(0);
}

/** A value as JSON data, with `{ re, im }` for a complex number. */
export function plain(value: Value): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Unreadable) throw value.error;
  if (value instanceof Grid) return nested(value);
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries(Array.from(value.fields, ([key, field]) => [key, plain(field)]));
}

/** A piece of the user's file, safe to show on a terminal. */
export function shown(text: string): string {
  return text.slice(0, 60).replace(/\p{C}/gu, "?");
}

export function damaged(cause: string): PeakgainError {
  return invalid(`The file is damaged or cut short: ${cause}.`);
}

/** The MATLAB line that saves a model object readably. `dssdata` alone would drop a delay. */
export function saveLine(variable: string): string {
  return `assert(~hasdelay(${variable})); [A,B,C,D,E,Ts] = dssdata(${variable}); save('model.mat','A','B','C','D','E','Ts','-v7')`;
}
