// The least 1-norm of b - a x. The thesis gives the length of the optimal residual, and its norm only in a figure.
import { toeplitzDistance } from "peakgain/methods";

export const source = 'Hurák, "ℓ1 Optimal Control - A Polynomial Approach", section 2.10';

const a = [-0.1224, -0.2906, 0.7122, 2.7983, 2.9168, 1];
const b = [1.8645, -0.3398, -1.1398, -0.2111, 1.1902, -1.1162];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const { residual, unstableRoots } = await toeplitzDistance(a, b);
  compare("roots of a in the unit disc", "5", unstableRoots);
  compare("length of the residual", "36", Math.max(...residual.map((x, k) => (Math.abs(x) > 1e-7 ? k + 1 : 0))));
}
