import { create } from "../arena";
import { Matrix, transpose, uninitialized, zeros } from "./matrix";
import { addProduct, multiply } from "./product";
import { bytes } from "./vector";

const TINY: f64 = 1e-140;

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
  return sum < TINY ? sum : sqrt(re * re + im * im);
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

/** X Y, with an error of at most 3 inner u (|X| |Y|) in each entry. */
export function complexProduct(X: Complex, Y: Complex): Complex {
  return complex(addProduct(multiply(X.re, Y.re), -1, X.im, Y.im), addProduct(multiply(X.re, Y.im), 1, X.im, Y.re));
}

/** `modulus` of each entry. It may write one number past the end, where every matrix has room. */
export function moduli(X: Complex): Matrix {
  const result = uninitialized(X.re.rows, X.re.cols);
  const tiny = f64x2.splat(TINY);
  for (
    let at: usize = 0, end = bytes(result.size), res = X.re.data, ims = X.im.data, to = result.data;
    at < end;
    at += 16
  ) {
    const re = v128.load(res + at);
    const im = v128.load(ims + at);
    const sum = f64x2.add(f64x2.abs(re), f64x2.abs(im));
    const root = f64x2.sqrt(f64x2.add(f64x2.mul(re, re), f64x2.mul(im, im)));
    v128.store(to + at, v128.bitselect(sum, root, f64x2.lt(sum, tiny)));
  }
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
  if (re === 0 && im === 0) return;
  const a = f64x2.splat(re);
  const b = f64x2.splat(im);
  const xRe = X.re.at(i, j);
  const xIm = X.im.at(i, j);
  const yRe = Y.re.at(k, l);
  const yIm = Y.im.at(k, l);
  let at: usize = 0;
  for (const end = bytes(count & ~1); at < end; at += 16) {
    const u = v128.load(xRe + at);
    const v = v128.load(xIm + at);
    v128.store(yRe + at, f64x2.add(v128.load(yRe + at), f64x2.sub(f64x2.mul(a, u), f64x2.mul(b, v))));
    v128.store(yIm + at, f64x2.add(v128.load(yIm + at), f64x2.add(f64x2.mul(a, v), f64x2.mul(b, u))));
  }
  if (count & 1) {
    const u = load<f64>(xRe + at);
    const v = load<f64>(xIm + at);
    store<f64>(yRe + at, load<f64>(yRe + at) + (re * u - im * v));
    store<f64>(yIm + at, load<f64>(yIm + at) + (re * v + im * u));
  }
}
