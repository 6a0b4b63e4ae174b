// A bound on the peak gain from FIR factors, with one denominator for each column (method 3) or for all (method 2).
import { peakGain } from "peakgain";
import { factorizationBound, firFactors } from "peakgain/methods";

export const source =
  'Picasso and Colaneri, "A factorization approach for the ℓ∞-gain of discrete-time linear systems", Example 1';

const G = {
  num: [
    [[1], [1]],
    [[1], [1]],
  ],
  den: [
    [
      [1, 0],
      [1, -1 / 2],
    ],
    [
      [1, -1 / 4],
      [1, -1 / 5],
    ],
  ],
  dt: 1,
};

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const { normN, normD, bound } = factorizationBound(firFactors(G, { method: "columns" }));
  compare("method 3: norms of N and D", "5/2 4/5", [normN, normD]);
  compare("method 3: bound", "25/2", bound);
  const { D } = firFactors(G, { method: "common" });
  compare("method 2: norm of D", "5/4", factorizationBound({ N: D, D: [] }).upper);
  compare("peak gain", 3, peakGain(G));
}
