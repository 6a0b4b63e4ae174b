// Constant arithmetic, such as -k/m or 2*eye(3), in doubles as MATLAB and NumPy do it.
// Each function returns undefined for operands that it does not cover.

import { type Matrix, product as matrixProduct, transpose } from "../../../linalg/matrix.js";
import type { Complex } from "../../../model/types.js";
import type { Budget } from "../limits.js";
import { type Entries, Grid, lazyGrid, product, Struct, type Value } from "../value.js";
import { combinedRatios } from "./ratios.js";

export function imaginary(im: number): Grid {
  return new Grid([1, 1], { re: Float64Array.of(0), im: Float64Array.of(im) });
}

export function asGrid(value: Value): Grid | undefined {
  if (typeof value === "number") return new Grid([1, 1], { re: Float64Array.of(value) });
  return value instanceof Grid ? value : undefined;
}

export function realScalar(value: Value | undefined): number | undefined {
  if (typeof value === "number") return value;
  if (!(value instanceof Grid) || product(value.shape) !== 1) return undefined;
  return value.entries.im?.[0] ? undefined : value.entries.re[0];
}

const REAL: Record<string, (x: number, y: number) => number> = {
  "+": (x, y) => x + y,
  "-": (x, y) => x - y,
  "*": (x, y) => x * y,
  "/": (x, y) => x / y,
  "^": (x, y) => x ** y,
};

function complexResult(sign: string, x: Complex, y: Complex): Complex {
  if (sign === "+" || sign === "-") return { re: REAL[sign](x.re, y.re), im: REAL[sign](x.im, y.im) };
  if (sign === "*") return { re: x.re * y.re - x.im * y.im, im: x.re * y.im + x.im * y.re };
  return { re: x.re / y.re, im: x.im / y.re };
}

function entrywise(sign: string, left: Grid, right: Grid, budget: Budget): Grid | undefined {
  const [x, y] = [left.entries, right.entries];
  const { shape } = y.re.length === 1 ? left : right;
  if (x.re.length !== 1 && y.re.length !== 1 && `${left.shape}` !== `${right.shape}`) return undefined;
  if ((sign === "/" && y.im) || (sign === "^" && (x.im || y.im))) return undefined;
  budget.spend("numbers", product(shape));
  const re = new Float64Array(product(shape));
  const im = (x.im || y.im) && new Float64Array(re.length);
  const entry = (from: Entries, k: number): Complex => ({
    re: from.re[k % from.re.length],
    im: from.im?.[k % from.re.length] ?? 0,
  });
  for (let k = 0; k < re.length; k++) {
    if (im) ({ re: re[k], im: im[k] } = complexResult(sign, entry(x, k), entry(y, k)));
    else re[k] = REAL[sign](x.re[k % x.re.length], y.re[k % y.re.length]);
  }
  return new Grid(shape, { re, im });
}

function matrixOf({ shape: [rows, cols] }: Grid, data: Float64Array): Matrix {
  return { rows, cols, data };
}

function multiplied(left: Grid, right: Grid, budget: Budget): Grid | undefined {
  const [rows, inner] = left.shape;
  if (left.shape.length !== 2 || right.shape.length !== 2 || right.shape[0] !== inner) return undefined;
  if (left.entries.im || right.entries.im) return undefined;
  const cols = right.shape[1];
  budget.spend("numbers", rows * (inner + 1) * cols);
  const { data } = matrixProduct(matrixOf(left, left.entries.re), matrixOf(right, right.entries.re));
  return new Grid([rows, cols], { re: data });
}

/** `operator` is written as in MATLAB, where a dot in front means entry by entry. */
export function combined(operator: string, x: Value, y: Value, budget: Budget): Value | undefined {
  const sign = operator.slice(-1);
  if (typeof x === "number" && typeof y === "number") return REAL[sign](x, y);
  if (x instanceof Struct || y instanceof Struct) return combinedRatios(sign, x, y, budget);
  const [left, right] = [asGrid(x), asGrid(y)];
  if (!left || !right) return undefined;
  const [leftIsScalar, rightIsScalar] = [left, right].map(({ shape }) => product(shape) === 1);
  if (operator === "*" && !leftIsScalar && !rightIsScalar) return multiplied(left, right, budget);
  if ((operator === "/" && !rightIsScalar) || (operator === "^" && !(leftIsScalar && rightIsScalar))) return undefined;
  return entrywise(sign, left, right, budget);
}

export function transposed(value: Value, conjugate: boolean, budget: Budget): Value | undefined {
  if (typeof value === "number") return value;
  if (!(value instanceof Grid) || value.shape.length > 2) return undefined;
  if (value.shape.length < 2) return value;
  const { re, im } = value.entries;
  budget.spend("numbers", re.length + 1);
  const flipped = (data: Float64Array): Float64Array => transpose(matrixOf(value, data)).data;
  return new Grid([value.shape[1], value.shape[0]], {
    re: flipped(re),
    im: im && flipped(im).map((part) => (conjugate ? -part : part)),
  });
}

/** MATLAB's brackets: blocks side by side within a row, and rows one below the other. Empty blocks are left out. */
export function concatenated(given: (number | Grid)[][], budget: Budget): Grid | undefined {
  const sizeOf = (block: number | Grid, axis: number): number => (typeof block === "number" ? 1 : block.shape[axis]);
  const rows = given
    .map((row) => row.filter((block) => sizeOf(block, 0) * sizeOf(block, 1) > 0))
    .filter((row) => row.length > 0);
  const widthOf = (row: (number | Grid)[]): number => row.reduce<number>((sum, block) => sum + sizeOf(block, 1), 0);
  const width = widthOf(rows[0] ?? []);
  const isEven = (row: (number | Grid)[]): boolean => row.every((block) => sizeOf(block, 0) === sizeOf(row[0], 0));
  if (!rows.every((row) => widthOf(row) === width && isEven(row))) return undefined;
  const height = rows.reduce((sum, row) => sum + sizeOf(row[0], 0), 0);
  budget.spend("numbers", height * width);

  const gather = (part: "re" | "im"): Float64Array => {
    const data = new Float64Array(height * width);
    let top = 0;
    for (const row of rows) {
      let at = top * width;
      for (const block of row) {
        const cols = sizeOf(block, 1);
        if (typeof block === "number") data[at] = part === "re" ? block : 0;
        else {
          const source = block.entries[part] ?? [];
          for (let k = 0; k < source.length; k++) data[at + Math.floor(k / cols) * width + (k % cols)] = source[k];
        }
        at += cols;
      }
      top += sizeOf(row[0], 0);
    }
    return data;
  };
  const isComplex = rows.some((row) => row.some((block) => block instanceof Grid && block.entries.im));
  return new Grid([height, width], { re: gather("re"), im: isComplex ? gather("im") : undefined });
}

/** NumPy's array: nested lists of one shape. */
export function stacked(value: Value, budget: Budget): Grid | undefined {
  if (!Array.isArray(value)) return asGrid(value);
  if (value.every((item) => typeof item === "number")) {
    return lazyGrid([value.length], budget, () => ({ re: Float64Array.from(value) }));
  }
  const items: Grid[] = [];
  for (const item of value) {
    const grid = stacked(item, budget);
    if (!grid) return undefined;
    items.push(new Grid([1, product(grid.shape)], grid.entries));
  }
  const shapeOf = (item: Value): readonly number[] => {
    if (Array.isArray(item)) return [item.length, ...(item.length > 0 ? shapeOf(item[0]) : [])];
    // A complex number is a grid of one entry.
    return item instanceof Grid && !(item.entries.im && item.entries.re.length === 1) ? item.shape : [];
  };
  const rows = concatenated(
    items.map((item) => [item]),
    budget,
  );
  const shape = shapeOf(value);
  return rows?.entries.re.length === product(shape) ? new Grid(shape, rows.entries) : undefined;
}
