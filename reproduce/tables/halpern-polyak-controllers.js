// The controllers g / ((1 - z) f) of degree 3, where z is the delay, and a plant whose best loop is not deadbeat.
import { synthesizeTracking } from "peakgain";

export const source =
  'Halpern and Polyak, "Optimal tracking with fixed order controllers", the controllers of section 5';
export const reasons = {
  search:
    "The paper searches over the parameter mu, and its values are those of a mu near the best one. We solve for mu.",
};

// In ascending powers of the delay.
const plant = { b: [0, 5, -10], a: [1, -10.5, 5] };
const nearlyCancelling = { b: [0, -10.5, 26, -10], a: [1, -10.75, 7.625, -1.25] };
const degrees = { f: 3, g: 3 };

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const nominal = await synthesizeTracking(plant, { degrees });
  compare("no uncertainty: g", "2.672 -1.448 -2.896 1.472", nominal.polynomials.g);
  compare("no uncertainty: f", "1 -1.86 -2.94", nominal.polynomials.f.slice(0, 3));
  compare("no uncertainty: error", "1 -12.3615 21.6017 21.6017 -14.7186", nominal.error.b.slice(0, 5));

  const small = await synthesizeTracking(plant, { degrees, numError: 0.01, denError: 0.01 });
  compare("uncertainty 0.01: mu", "0.16376", 1 - small.margin);

  const large = await synthesizeTracking(plant, { degrees, numError: 0.05, denError: 0.05 });
  compare("uncertainty 0.05: mu", "0.718", 1 - large.margin);
  compare("uncertainty 0.05: g", "2.744 -2.276 -1.780 1.112", large.polynomials.g, reasons.search);
  compare("uncertainty 0.05: f", "1 -2.221 -2.224", large.polynomials.f.slice(0, 3), reasons.search);
  compare("uncertainty 0.05: error", "1 -12.721 26.101 12.243 -11.119", large.error.b.slice(0, 5), reasons.search);

  const { margin, error } = await synthesizeTracking(nearlyCancelling, { degrees });
  compare("last example: mu", "0.05", 1 - margin);
  compare("last example: numerator", "1 -12.58 23.95 21.25 -23.95 4.51", error.b.slice(0, 6), reasons.search);
  compare("last example: denominator at z, z^7", "-0.00481147 0.0451885", [error.a[1], error.a[7]], reasons.search);
}
