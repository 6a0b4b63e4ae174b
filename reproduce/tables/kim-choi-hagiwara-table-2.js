// The coefficients of the piecewise cubic input approximation, which the paper prints as polynomials in alpha.
import { fastLiftingConstants } from "peakgain/methods";

export const source = 'Kim, Choi and Hagiwara, "Computing the L∞-Induced Norm of LTI Systems", Table 2';

// A factor, and a polynomial in descending powers. The table is symmetric, so each row starts at the diagonal.
const printed = [
  [
    { factor: 16, of: [175, -525, 615, -355, 105, -15, 1] },
    { factor: 120, of: [70, -175, 164, -71, 14, -1] },
    { factor: 240, of: [35, -70, 48, -13, 1] },
    { factor: 140, of: [20, -30, 12, -1] },
  ],
  [
    { factor: 1200, of: [21, -42, 30, -9, 1] },
    { factor: 900, of: [28, -42, 20, -3] },
    { factor: 1680, of: [5, -5, 1] },
  ],
  [
    { factor: 720, of: [35, -35, 9] },
    { factor: 4200, of: [2, -1] },
  ],
  [{ factor: 2800, of: [1] }],
];
// More points than the highest degree, so polynomials that agree at them are the same.
const alphas = [0, 0.2, 0.4, 0.5, 0.7, 0.9, 1];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const alpha of alphas) {
    const { coefficients } = fastLiftingConstants({ approximation: "input", order: 3, alpha });
    for (const [p, row] of printed.entries()) {
      const values = row.map(({ factor, of }) => factor * of.reduce((sum, c) => sum * alpha + c));
      compare(`alpha = ${alpha}: row ${p}`, values, coefficients[p].slice(p));
    }
  }
}
