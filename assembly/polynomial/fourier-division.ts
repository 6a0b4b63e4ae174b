import { mark, release } from "../arena";
import { Complex, complex } from "../linalg/complex";
import { solve } from "../linalg/lu";
import { assign, Matrix, scaled, setBlock, stack, view, zeros } from "../linalg/matrix";
import { bytes, copyVector, swapVectors } from "../linalg/vector";

function reverseBits(X: Complex): void {
  const length = X.re.rows;
  for (let i = 1, j = 0; i < length; i++) {
    let bit = length >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    swapVectors(X.re.cols, X.re.row(i), X.re.row(j));
    swapVectors(X.re.cols, X.im.row(i), X.im.row(j));
  }
}

/** The radix-2 transform of every column, in place, with the kernel exp(sign 2 pi i j k / rows). */
function transform(X: Complex, turns: Matrix, sign: f64): Complex {
  reverseBits(X);
  const length = X.re.rows;
  const toImaginary = X.im.data - X.re.data;
  for (let half = 1; half < length; half <<= 1) {
    const toPartner = bytes(half * X.re.cols);
    for (let first = 0; first < length; first += 2 * half) {
      for (let k = 0; k < half; k++) {
        const cosine = turns.get(k * (length / (2 * half)), 0);
        const sine = sign * turns.get(k * (length / (2 * half)), 1);
        for (let at = X.re.row(first + k), end = at + bytes(X.re.cols); at < end; at += 8) {
          const partner = at + toPartner;
          const re = cosine * load<f64>(partner) - sine * load<f64>(partner + toImaginary);
          const im = sine * load<f64>(partner) + cosine * load<f64>(partner + toImaginary);
          store<f64>(partner, load<f64>(at) - re);
          store<f64>(partner + toImaginary, load<f64>(at + toImaginary) - im);
          store<f64>(at, load<f64>(at) + re);
          store<f64>(at + toImaginary, load<f64>(at + toImaginary) + im);
        }
      }
    }
  }
  return X;
}

function valuesOnCircle(coefficients: Matrix, turns: Matrix): Complex {
  const re = zeros(2 * turns.rows, coefficients.cols);
  setBlock(re, 0, 0, coefficients);
  return transform(complex(re, null), turns, -1);
}

/** Overwrites the values of N at one point with those of D^-1 N, solved as a real system of twice the size. */
function divideAt(point: i32, D: Complex, N: Complex, m: i32): bool {
  const inputs = N.re.cols / m;
  const re = view(m, m, D.re.row(point));
  const im = view(m, m, D.im.row(point));
  const real = zeros(2 * m, 2 * m);
  setBlock(real, 0, 0, re);
  setBlock(real, 0, m, scaled(im, -1));
  setBlock(real, m, 0, im);
  setBlock(real, m, m, re);
  const X = solve(real, stack(view(m, inputs, N.re.row(point)), view(m, inputs, N.im.row(point))));
  if (!X) return false;
  copyVector(N.re.cols, X.row(0), N.re.row(point));
  copyVector(N.re.cols, X.row(m), N.im.row(point));
  return true;
}

/**
 * The first `length` terms of the power series D^-1 N, with all later ones aliased onto them. Row k of each holds the
 * coefficient matrix of power k, and D is m by m. `length` is a power of two, and at least the rows of D and N. Null if
 * D is singular at one of the points.
 */
export function divideByFourier(D: Matrix, N: Matrix, m: i32, length: i32): Matrix | null {
  const turns = zeros(length / 2, 2);
  for (let k = 0; k < turns.rows; k++) {
    turns.set(k, 0, Math.cos((Math.PI * k) / turns.rows));
    turns.set(k, 1, Math.sin((Math.PI * k) / turns.rows));
  }
  const denominators = valuesOnCircle(D, turns);
  const values = valuesOnCircle(N, turns);
  for (let point = 0; point <= length / 2; point++) {
    const start = mark();
    if (!divideAt(point, denominators, values, m)) return null;
    if (point > 0 && point < length / 2) {
      copyVector(N.cols, values.re.row(point), values.re.row(length - point));
      assign(view(1, N.cols, values.im.row(length - point)), scaled(view(1, N.cols, values.im.row(point)), -1));
    }
    release(start);
  }
  return scaled(transform(values, turns, 1).re, 1 / f64(length));
}
