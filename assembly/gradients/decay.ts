import { blockDiagonalize } from "../linalg/block-diagonal";
import { complex, complexProduct, complexTranspose } from "../linalg/complex";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { Matrix, rowRange, scaled, zeros } from "../linalg/matrix";
import { addTransposedProduct } from "../linalg/product";
import { eigenvalues } from "../linalg/schur";
import { largest } from "../linalg/vector";
import { closed, frequencyOf, growthOf, OpenLoop } from "./loop";

/** Poles that it would take a larger basis entry to separate share the gradient of their mean. */
const SEPARATION: f64 = 1e7;

/**
 * The growth rate of each pole that has one above `floor`, placed by its speed; or if there is none, that of the slowest
 * pole with no gradient. The loop has states only. Null if it is not well posed.
 */
export function decayBranches(
  open: OpenLoop,
  n: i32,
  K: Matrix,
  jacobian: Matrix,
  discrete: bool,
  floor: f64,
): Matrix | null {
  const loop = closed(open, n, K, jacobian);
  if (!loop) return null;
  const poles = eigenvalues(loop.A, Infinity);
  if (!poles) return null;
  const branches = zeros(max(n, 1), 2 + jacobian.rows);
  let slowest = n > 0 ? -Infinity : floor;
  for (let k = 0; k < n; k++) slowest = max(slowest, growthOf(poles.get(k, 0), poles.get(k, 1), discrete));
  branches.set(0, 1, slowest);
  if (slowest <= floor) return rowRange(branches, 0, 1);

  const unit = powerOfTwo(exponentOf(largest(loop.A.size, loop.A.data)));
  const form = blockDiagonalize(scaled(loop.A, 1 / unit), SEPARATION, Infinity);
  if (!form) return null;
  const into = complexProduct(form.W, complex(loop.left, null));
  const from = complexProduct(form.basis, complexTranspose(complex(loop.right, null)));
  let count = 0;
  for (let k = 0, first = 0; k < n; k++) {
    if (form.ends.get(first) === k) first = k;
    const re = unit * form.T.re.get(k, k);
    const im = unit * form.T.im.get(k, k);
    const growth = growthOf(re, im, discrete);
    if (growth <= floor || im < -1e-9 * abs(re)) continue;
    const size = form.ends.get(first) - first;
    // The growth changes by the real part of (x + i y) times the change of the pole.
    const x = (discrete ? re / (re * re + im * im) : 1) / f64(size);
    const y = (discrete ? -im / (re * re + im * im) : 0) / f64(size);
    const gradient = zeros(K.rows, K.cols);
    addTransposedProduct(gradient, x, rowRange(into.re, first, size), rowRange(from.re, first, size));
    addTransposedProduct(gradient, -x, rowRange(into.im, first, size), rowRange(from.im, first, size));
    addTransposedProduct(gradient, -y, rowRange(into.re, first, size), rowRange(from.im, first, size));
    addTransposedProduct(gradient, -y, rowRange(into.im, first, size), rowRange(from.re, first, size));
    branches.set(count, 0, NativeMath.hypot(growth, frequencyOf(re, im, discrete)));
    branches.set(count, 1, growth);
    loop.fromGain(gradient, branches.at(count++, 2));
  }
  return rowRange(branches, 0, max(count, 1));
}
