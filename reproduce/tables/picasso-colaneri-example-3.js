// Static output feedback for a peak gain of at most 10, which needs a norm of D - K N of at most 7/10.
import { factorizationBound, firFactors } from "peakgain/methods";

export const source =
  'Picasso and Colaneri, "A factorization approach for the ℓ∞-gain of discrete-time linear systems", Example 3';

const G = {
  num: [
    [[2, 0], [-1]],
    [[1 / 2], [1, 0]],
  ],
  den: [1, -3 / 4, -1 / 4],
  dt: 1,
};
const K = [
  [-7 / 20, -1 / 20],
  [1 / 40, -7 / 10],
];
// The corners of the feasible region of each row of K.
const corners = [
  { first: [-3 / 8, 1 / 20], second: [0, -3 / 5] },
  { first: [-3 / 10, 0], second: [3 / 40, -3 / 4] },
  { first: [-3 / 8, -3 / 20], second: [0, -4 / 5] },
  { first: [-2 / 5, 0], second: [-1 / 40, -3 / 4] },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const factors = firFactors(G, { method: "common" });
  const { normN, normD, bound } = factorizationBound(factors, { feedback: K });
  compare("norm of N", 3, normN);
  compare("norm of D - K N", "27/40", normD);
  compare("bound", "120/13", bound);
  // The other row of K is inside its region, so the row at a corner decides the norm.
  for (const [k, { first, second }] of corners.entries()) {
    compare(`norm at P${k + 1}`, "7/10", factorizationBound(factors, { feedback: [first, K[1]] }).normD);
    compare(`norm at Q${k + 1}`, "7/10", factorizationBound(factors, { feedback: [K[0], second] }).normD);
  }
}
