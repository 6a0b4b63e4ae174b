// The least norm of E = H - U Q V for each degree of Q. A matrix is [row][column][power of the delay].
import { synthesizeL1 } from "peakgain";
import { blockToeplitzDistance, polynomialMatchingPlant } from "peakgain/methods";

export const source = 'Hurák, "ℓ1 Optimal Control - A Polynomial Approach", section 3.7 and Table 3.1';
export const reasons = {
  norm: "The cause is unknown. The printed values are below our lower bound, and the printed E itself has the row sums 26.3 and 25.9.",
};

const problem = {
  H: [
    [
      [-3, 1, 4],
      [-5, 3, 9],
    ],
    [
      [0, 13, -3],
      [14, 0, 1],
    ],
  ],
  U: [
    [
      [4.2, 6.5, 0.0025, 0.39],
      [-1.4, -2.1, 0.11, -0.17],
    ],
    [
      [2.1, -1.3, 0.32],
      [-0.79, 0.66, -0.13],
    ],
  ],
  V: [
    [
      [0.2, 4.5, 4.1, 0.92],
      [0.51, 5.8, 7.7, 2.4],
    ],
    [
      [0.27, 3.5, 1.4],
      [0.7, 4.5, 3.6],
    ],
  ],
};
// From degree 0 to degree 14.
const printed = ["25.72", "16.99", "16.27", "15.14", ...Array(11).fill("14.94")];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const [degree, norm] of printed.entries()) {
    compare(`Q of degree ${degree}`, norm, (await blockToeplitzDistance(problem, { degree })).upper, reasons.norm);
  }
  compare("any stable Q", "14.94", await synthesizeL1(polynomialMatchingPlant(problem)), reasons.norm);
}
