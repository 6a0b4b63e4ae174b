// Assembling and taking apart matrices. Anything that costs more than a pass over the entries is a kernel.
import type { Matrix } from "../engine/call.js";
import { multiply } from "../engine/linalg.js";

export type { Matrix };

export function zeros(rows: number, cols: number): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function build(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) result.data[i * cols + j] = entry(i, j);
  return result;
}

export function diagonal(entries: ArrayLike<number>): Matrix {
  return build(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));
}

export function identity(n: number): Matrix {
  const result = zeros(n, n);
  for (let i = 0; i < n; i++) result.data[i * n + i] = 1;
  return result;
}

export function rowVector(data: Float64Array): Matrix {
  return { rows: 1, cols: data.length, data };
}

export function reshape(A: Matrix, rows: number, cols: number): Matrix {
  return { rows, cols, data: A.data };
}

export function at(A: Matrix, i: number, j: number): number {
  return A.data[i * A.cols + j];
}

export function range(count: number, first = 0): number[] {
  const result: number[] = [];
  for (let k = 0; k < count; k++) result.push(first + k);
  return result;
}

/** Arrays of rows, without negative zeros, which JSON would not keep. */
export function toRows(A: Matrix): number[][] {
  return range(A.rows).map((i) => {
    const row: number[] = [];
    for (let j = 0; j < A.cols; j++) row.push(at(A, i, j) + 0);
    return row;
  });
}

export function transpose(A: Matrix): Matrix {
  const result = zeros(A.cols, A.rows);
  for (let i = 0; i < A.rows; i++)
    for (let j = 0; j < A.cols; j++) result.data[j * A.rows + i] = A.data[i * A.cols + j];
  return result;
}

export function scaled(A: Matrix, factor: number): Matrix {
  const result = zeros(A.rows, A.cols);
  for (let k = 0; k < A.data.length; k++) result.data[k] = factor * A.data[k];
  return result;
}

export function absolute(A: Matrix): Matrix {
  return { ...A, data: A.data.map(Math.abs) };
}

/** A + factor B. */
export function add(A: Matrix, B: Matrix, factor = 1): Matrix {
  const result = zeros(A.rows, A.cols);
  for (let k = 0; k < A.data.length; k++) result.data[k] = A.data[k] + factor * B.data[k];
  return result;
}

export function product(first: Matrix, ...rest: Matrix[]): Matrix {
  return rest.reduce((left, right) => multiply(left, right), first);
}

export function block(A: Matrix, row: number, col: number, rows: number, cols: number): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result.data[i * cols + j] = A.data[(row + i) * A.cols + col + j];
  }
  return result;
}

export function setBlock(target: Matrix, row: number, col: number, A: Matrix): void {
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++) target.data[(row + i) * target.cols + col + j] = A.data[i * A.cols + j];
  }
}

/** The first `rows` rows, with zero rows added if there are fewer. */
export function withRows(A: Matrix, rows: number): Matrix {
  const result = zeros(rows, A.cols);
  result.data.set(A.data.subarray(0, result.data.length));
  return result;
}

export function select(A: Matrix, rows: readonly number[], cols: readonly number[]): Matrix {
  return build(rows.length, cols.length, (i, j) => at(A, rows[i], cols[j]));
}

/** The matrix with these rows of blocks. */
export function blocks(...rows: Matrix[][]): Matrix {
  const height = rows.reduce((sum, row) => sum + row[0].rows, 0);
  const width = rows[0].reduce((sum, part) => sum + part.cols, 0);
  const result = zeros(height, width);
  let top = 0;
  for (const row of rows) {
    let left = 0;
    for (const part of row) {
      setBlock(result, top, left, part);
      left += part.cols;
    }
    top += row[0].rows;
  }
  return result;
}

export function blockDiagonal(...parts: Matrix[]): Matrix {
  return blocks(...parts.map((own, i) => parts.map((other, j) => (i === j ? own : zeros(own.rows, other.cols)))));
}

export function kronecker(A: Matrix, B: Matrix): Matrix {
  const result = zeros(A.rows * B.rows, A.cols * B.cols);
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++)
      if (at(A, i, j) !== 0) setBlock(result, i * B.rows, j * B.cols, scaled(B, at(A, i, j)));
  }
  return result;
}

export function dot(A: Matrix, B: Matrix): number {
  let sum = 0;
  for (let k = 0; k < A.data.length; k++) sum += A.data[k] * B.data[k];
  return sum;
}

export function frobenius(A: Matrix): number {
  return Math.sqrt(dot(A, A));
}

/** The largest absolute entry; NaN if there is one. */
export function largest(A: Matrix): number {
  let peak = 0;
  for (let k = 0; k < A.data.length; k++) peak = Math.max(peak, Math.abs(A.data[k]));
  return peak;
}

/** The e with 2^e near x, held within -1000 to 1000, and 0 for 0. */
export function exponentNear(x: number): number {
  return x === 0 ? 0 : Math.max(-1000, Math.min(1000, Math.round(Math.log2(x))));
}

const bits = new DataView(new ArrayBuffer(8));

/** 2^exponent, exactly, which the ** operator does not promise. The exponent is from -1022 to 1023. */
export function powerOfTwo(exponent: number): number {
  bits.setUint32(0, (exponent + 1023) << 20);
  return bits.getFloat64(0);
}

/** x 2^exponent for any whole exponent; exact unless the result overflows or is subnormal. */
export function shifted(x: number, exponent: number): number {
  const step = Math.max(-1000, Math.min(1000, exponent));
  return step === exponent ? x * powerOfTwo(step) : shifted(x * powerOfTwo(step), exponent - step);
}
