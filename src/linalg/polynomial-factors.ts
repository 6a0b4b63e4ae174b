// The split of a polynomial in the delay 1/z at the unit circle. Its roots inside are the delays and the unstable ones.
import {
  clusteredRoots,
  complexValueAt,
  divideDescending,
  fromRoots,
  oneNorm,
  type Polynomial,
  type RootCluster,
  trimmed,
} from "./polynomial.js";
import { type Complex, modulus } from "./spectrum.js";

export interface CircleSplit {
  readonly inside: RootCluster[];
  readonly circle: RootCluster[];
  /** The monic factor with the roots inside and on the circle. */
  readonly unstable: Polynomial;
  /** What is left of the polynomial without it. */
  readonly stable: Polynomial;
}

/** A root is on the circle if a relative change of this size in the coefficients puts it there. */
const ON_CIRCLE = 1e-14;

/** The point of the circle that cannot be told from this root, if there is one. */
function pointOnCircle(p: Polynomial, root: Complex, roots: readonly Complex[]): Complex | null {
  const radius = modulus(root);
  if (!(Math.abs(radius - 1) < 1e-3)) return null;
  const point = { re: root.re / radius, im: root.im / radius };
  const distance = ({ re, im }: Complex): number => Math.hypot(re - point.re, im - point.im);
  if (roots.some((other) => distance(other) < distance(root))) return null;
  return modulus(complexValueAt(p, point)) <= ON_CIRCLE * oneNorm(p) ? point : null;
}

/** p must not be zero. */
export function splitAtCircle(p: Polynomial, deadline = Infinity): CircleSplit {
  const roots = clusteredRoots(p, undefined, deadline);
  const inside: RootCluster[] = [];
  const circle: RootCluster[] = [];
  for (const root of roots) {
    const point = pointOnCircle(p, root, roots);
    if (point) circle.push({ ...point, multiplicity: root.multiplicity });
    else if (modulus(root) < 1) inside.push(root);
  }
  const unstable = fromRoots([...inside, ...circle]);
  return { inside, circle, unstable, stable: divideDescending(trimmed(p), unstable).quotient };
}
