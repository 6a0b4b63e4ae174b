// Tracking a step: the least bound on the peak error for each degree and each uncertainty in the coefficients.
import { synthesizeTracking } from "peakgain";

export const source = 'Halpern and Polyak, "Optimal tracking with fixed order controllers", the table of section 5';
export const reasons = {
  search:
    "The paper searches over the parameter mu, and its values are those of a mu near the best one. We solve for mu.",
};

// In ascending powers of the delay.
const plant = { b: [0, 5, -10], a: [1, -10.5, 5] };
const printed = [
  { error: 0, degree: 2, bound: "40.0", nominal: "40.0" },
  { error: 0, degree: 3, bound: "21.6", nominal: "21.6" },
  { error: 0, degree: 4, bound: "16.9", nominal: "16.9" },
  { error: 0, degree: 5, bound: "15.0", nominal: "15.0" },
  { error: 0, degree: 6, bound: "14.2", nominal: "14.2" },
  { error: 0.01, degree: 2, bound: "48.9", nominal: "40.0" },
  { error: 0.01, degree: 3, bound: "25.9", nominal: "21.6" },
  { error: 0.01, degree: 4, bound: "20.0", nominal: "16.9" },
  { error: 0.01, degree: 5, bound: "17.9", nominal: "15.0", why: { bound: reasons.search } },
  { error: 0.01, degree: 6, bound: "16.9", nominal: "14.2" },
  { error: 0.05, degree: 2, bound: "431", nominal: "40.0", why: { bound: reasons.search } },
  { error: 0.05, degree: 3, bound: "93.0", nominal: "26.1", why: { bound: reasons.search } },
  { error: 0.05, degree: 4, bound: "67.6", nominal: "24.6", why: { nominal: reasons.search } },
  { error: 0.05, degree: 5, bound: "50.1", nominal: "16.8", why: { bound: reasons.search } },
  { error: 0.05, degree: 6, bound: "44.4", nominal: "15.8" },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const { error, degree, bound, nominal, why } of printed) {
    const design = await synthesizeTracking(plant, {
      degrees: { f: degree, g: degree },
      numError: error,
      denError: error,
    });
    compare(`error ${error}, degree ${degree}: bound`, bound, design.upper, why?.bound);
    compare(`error ${error}, degree ${degree}: nominal peak`, nominal, design.gain, why?.nominal);
  }
  const { upper } = await synthesizeTracking(plant, { degrees: { f: 25, g: 25 } });
  compare("least peak at any degree (ours at 25)", "13.5", upper);
}
