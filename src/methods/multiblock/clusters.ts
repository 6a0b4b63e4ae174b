import { type Complex, modulus } from "../../linalg/spectrum.js";

/** A zero and how often it occurs. */
export interface RepeatedZero extends Complex {
  /** How often it occurs. */
  multiplicity: number;
}

/** Rounding of this size splits a zero of multiplicity m by its m-th root, and leaves the sums of powers this small. */
const ROUNDING = 1e-11;

function meanOf(points: readonly Complex[]): Complex {
  const mean = (part: "re" | "im"): number => points.reduce((sum, point) => sum + point[part], 0) / points.length;
  return { re: mean("re"), im: mean("im") };
}

/** Whether the points are the roots of a polynomial that rounding alone separates from (x - mean)^m. */
function isCluster(points: readonly Complex[]): boolean {
  const centre = meanOf(points);
  const offsets = points.map(({ re, im }) => ({ re: re - centre.re, im: im - centre.im }));
  let powers = offsets;
  for (let k = 2; k <= points.length; k++) {
    powers = powers.map(({ re, im }, i) => ({
      re: re * offsets[i].re - im * offsets[i].im,
      im: re * offsets[i].im + im * offsets[i].re,
    }));
    if (modulus(meanOf(powers)) > ROUNDING) return false;
  }
  return true;
}

/** Computed zeros of modulus up to about 1, with each repeated one given once, at the mean of its scattered copies. */
export function clustered(zeros: readonly Complex[]): RepeatedZero[] {
  const tidy = (x: number): number => (Math.abs(x) < 1e-13 ? 0 : x);
  const result: RepeatedZero[] = [];
  for (let rest = [...zeros]; rest.length > 0; ) {
    const [seed] = rest;
    const distance = ({ re, im }: Complex): number => Math.hypot(re - seed.re, im - seed.im);
    rest.sort((a, b) => distance(a) - distance(b));
    let multiplicity = rest.length;
    while (!isCluster(rest.slice(0, multiplicity))) multiplicity--;
    const { re, im } = meanOf(rest.slice(0, multiplicity));
    result.push({ re: tidy(re), im: tidy(im), multiplicity });
    rest = rest.slice(multiplicity);
  }
  return result.sort((a, b) => a.re - b.re || b.im - a.im);
}
