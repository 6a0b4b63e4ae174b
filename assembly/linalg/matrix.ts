import { allocate, take } from "../arena";
import { addAbsolute, axpy, bytes, clearVector, copyVector, euclidean, scaleInto, sumOfAbsolutes } from "./vector";

/** A dense matrix, row after row. src/engine reads and writes this layout. */
@unmanaged
export class Matrix {
  rows: i32;
  cols: i32;
  data: usize;

  @inline get size(): i32 {
    return this.rows * this.cols;
  }

  @inline at(i: i32, j: i32): usize {
    return this.data + (usize(i * this.cols + j) << 3);
  }

  @inline row(i: i32): usize {
    return this.at(i, 0);
  }

  @inline get(i: i32, j: i32): f64 {
    return load<f64>(this.at(i, j));
  }

  @inline set(i: i32, j: i32, value: f64): void {
    store<f64>(this.at(i, j), value);
  }

  @inline add(i: i32, j: i32, value: f64): void {
    const address = this.at(i, j);
    store<f64>(address, load<f64>(address) + value);
  }

  /** The k-th element in storage order, for vectors and entrywise work. */
  @inline item(k: i32): f64 {
    return load<f64>(this.data + (usize(k) << 3));
  }

  @inline setItem(k: i32, value: f64): void {
    store<f64>(this.data + (usize(k) << 3), value);
  }
}

/** A matrix over memory that it does not own. */
export function view(rows: i32, cols: i32, data: usize): Matrix {
  const result = changetype<Matrix>(take(16));
  result.rows = rows;
  result.cols = cols;
  result.data = data;
  return result;
}

export function uninitialized(rows: i32, cols: i32): Matrix {
  return view(rows, cols, allocate(8 * f64(rows) * f64(cols)));
}

export function clear(A: Matrix): Matrix {
  clearVector(A.size, A.data);
  return A;
}

export function zeros(rows: i32, cols: i32): Matrix {
  return clear(uninitialized(rows, cols));
}

export function filled(rows: i32, cols: i32, value: f64): Matrix {
  const result = uninitialized(rows, cols);
  for (let k = 0; k < result.size; k++) result.setItem(k, value);
  return result;
}

/** A += value I. */
export function addDiagonal(A: Matrix, value: f64): Matrix {
  for (let i = 0; i < A.rows; i++) A.add(i, i, value);
  return A;
}

export function identity(n: i32): Matrix {
  return addDiagonal(zeros(n, n), 1);
}

export function assign(target: Matrix, source: Matrix): Matrix {
  copyVector(source.size, source.data, target.data);
  return target;
}

export function copy(A: Matrix): Matrix {
  return assign(uninitialized(A.rows, A.cols), A);
}

/** A view of `count` rows. */
export function rowRange(A: Matrix, first: i32, count: i32): Matrix {
  return view(count, A.cols, A.row(first));
}

export function block(A: Matrix, row: i32, col: i32, rows: i32, cols: i32): Matrix {
  const result = uninitialized(rows, cols);
  for (let i = 0; i < rows; i++) copyVector(cols, A.at(row + i, col), result.row(i));
  return result;
}

export function setBlock(A: Matrix, row: i32, col: i32, source: Matrix): void {
  for (let i = 0; i < source.rows; i++) copyVector(source.cols, source.row(i), A.at(row + i, col));
}

export function stack(above: Matrix, below: Matrix): Matrix {
  const result = uninitialized(above.rows + below.rows, above.cols);
  setBlock(result, 0, 0, above);
  setBlock(result, above.rows, 0, below);
  return result;
}

export function transpose(A: Matrix): Matrix {
  const result = uninitialized(A.cols, A.rows);
  const stride = bytes(A.rows);
  const next = bytes(A.cols);
  for (let i = 0; i < A.rows; i += 2) {
    let from = A.row(i);
    let to = result.at(0, i);
    const end = from + next;
    if (i + 1 < A.rows) {
      for (; from < end; from += 8, to += stride)
        v128.store(to, v128.load_lane<f64>(from + next, v128.load64_zero(from), 1));
    } else {
      for (; from < end; from += 8, to += stride) store<f64>(to, load<f64>(from));
    }
  }
  return result;
}

export function scaled(A: Matrix, factor: f64): Matrix {
  const result = uninitialized(A.rows, A.cols);
  scaleInto(A.size, factor, A.data, result.data);
  return result;
}

/** A += factor B. */
export function addScaled(A: Matrix, factor: f64, B: Matrix): Matrix {
  axpy(A.size, factor, B.data, A.data);
  return A;
}

export function absolute(A: Matrix): Matrix {
  const result = zeros(A.rows, A.cols);
  addAbsolute(A.size, 1, A.data, result.data);
  return result;
}

export function symmetrize(A: Matrix): void {
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < i; j++) {
      const mean = 0.5 * (A.get(i, j) + A.get(j, i));
      A.set(i, j, mean);
      A.set(j, i, mean);
    }
  }
}

export function trace(A: Matrix): f64 {
  let sum = 0.0;
  for (let i = 0; i < A.rows; i++) sum += A.get(i, i);
  return sum;
}

export function frobenius(A: Matrix): f64 {
  return euclidean(A.size, A.data);
}

/** The largest absolute row sum. */
export function rowNorm(A: Matrix): f64 {
  let result = 0.0;
  for (let i = 0; i < A.rows; i++) result = max(result, sumOfAbsolutes(A.cols, A.row(i)));
  return result;
}
