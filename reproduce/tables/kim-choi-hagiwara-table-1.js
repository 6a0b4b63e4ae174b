// The coefficients of the piecewise quadratic input approximation, which the paper prints as polynomials in alpha.
import { fastLiftingConstants } from "peakgain/methods";

export const source = 'Kim, Choi and Hagiwara, "Computing the L∞-Induced Norm of LTI Systems", Table 1';

// A factor, and a polynomial in descending powers. The table is symmetric, so each row starts at the diagonal.
const printed = [
  [
    { factor: 9, of: [20, -40, 28, -8, 1] },
    { factor: 36, of: [10, -15, 7, -1] },
    { factor: 30, of: [6, -6, 1] },
  ],
  [
    { factor: 48, of: [15, -15, 4] },
    { factor: 180, of: [2, -1] },
  ],
  [{ factor: 180, of: [1] }],
];
// More points than the highest degree, so polynomials that agree at them are the same.
const alphas = [0, 0.2, 0.5, 0.7, 1];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const alpha of alphas) {
    const { coefficients } = fastLiftingConstants({ approximation: "input", order: 2, alpha });
    for (const [p, row] of printed.entries()) {
      const values = row.map(({ factor, of }) => factor * of.reduce((sum, c) => sum * alpha + c));
      compare(`alpha = ${alpha}: row ${p}`, values, coefficients[p].slice(p));
    }
  }
}
