import { create } from "../arena";
import { addScaled, Matrix, transpose, uninitialized, zeros } from "./matrix";
import { addProduct, multiply } from "./product";
import { axpy } from "./vector";

@unmanaged
export class Complex {
  re!: Matrix;
  im!: Matrix;

  @inline modulus(i: i32, j: i32): f64 {
    return modulus(this.re.get(i, j), this.im.get(i, j));
  }

  @inline set(i: i32, j: i32, re: f64, im: f64): void {
    this.re.set(i, j, re);
    this.im.set(i, j, im);
  }
}

/** The modulus to 2u, or an upper bound on it where the squares would underflow. */
export function modulus(re: f64, im: f64): f64 {
  const sum = abs(re) + abs(im);
  return sum < 1e-140 ? sum : sqrt(re * re + im * im);
}

/** Shares the storage of its parts. */
export function complex(re: Matrix, im: Matrix | null): Complex {
  const result = create<Complex>();
  result.re = re;
  result.im = im ? im : zeros(re.rows, re.cols);
  return result;
}

/** The transpose, without conjugation. */
export function complexTranspose(X: Complex): Complex {
  return complex(transpose(X.re), transpose(X.im));
}

export function complexAdd(X: Complex, Y: Complex): Complex {
  addScaled(X.re, 1, Y.re);
  addScaled(X.im, 1, Y.im);
  return X;
}

/** X Y, with an error of at most 3 inner u (|X| |Y|) in each entry. */
export function complexProduct(X: Complex, Y: Complex): Complex {
  return complex(addProduct(multiply(X.re, Y.re), -1, X.im, Y.im), addProduct(multiply(X.re, Y.im), 1, X.im, Y.re));
}

export function moduli(X: Complex): Matrix {
  const result = uninitialized(X.re.rows, X.re.cols);
  for (let k = 0; k < result.size; k++) result.setItem(k, modulus(X.re.item(k), X.im.item(k)));
  return result;
}

/** Adds (re + i im) times the entries of X from (i, j) on to the entries of Y from (k, l) on, along the rows. */
export function complexAxpy(
  count: i32,
  re: f64,
  im: f64,
  X: Complex,
  i: i32,
  j: i32,
  Y: Complex,
  k: i32,
  l: i32,
): void {
  if (re !== 0) {
    axpy(count, re, X.re.at(i, j), Y.re.at(k, l));
    axpy(count, re, X.im.at(i, j), Y.im.at(k, l));
  }
  if (im !== 0) {
    axpy(count, -im, X.im.at(i, j), Y.re.at(k, l));
    axpy(count, im, X.re.at(i, j), Y.im.at(k, l));
  }
}
