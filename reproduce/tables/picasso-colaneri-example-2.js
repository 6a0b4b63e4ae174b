// Here the common denominator (method 2) gives a better bound than one for each column (method 3).
import { peakGain } from "peakgain";
import { factorizationBound, firFactors } from "peakgain/methods";

export const source =
  'Picasso and Colaneri, "A factorization approach for the ℓ∞-gain of discrete-time linear systems", Example 2';

// Entry (2, 1) is -2 / (z - 1/2), as the printed factors need.
const G = {
  num: [
    [[1], [1, 1]],
    [[-2], [1, 0]],
  ],
  den: [
    [
      [1, 1 / 3],
      [1, -1 / 4, -1 / 8],
    ],
    [
      [1, -1 / 2],
      [1, 0, -1 / 16],
    ],
  ],
  dt: 1,
};

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const { normN, normD, bound } = factorizationBound(firFactors(G, { method: "common" }));
  compare("method 2: norms of N and D", "25/6 5/12", [normN, normD]);
  compare("method 2: bound", "50/7", bound);
  compare("method 3: bound", "400/39", factorizationBound(firFactors(G, { method: "columns" })).bound);
  compare("peak gain", "76/15", peakGain(G));
}
