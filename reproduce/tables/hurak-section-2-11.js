// The condition numbers of the interpolation equations and of their Toeplitz form.
import { interpolationConditioning } from "peakgain/methods";

export const source = 'Hurák, "ℓ1 Optimal Control - A Polynomial Approach", section 2.11';

const roots = Array.from({ length: 10 }, (_, k) => 0.5 + (0.4 * k) / 9);
const length = 13;

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const { vandermonde, toeplitz } = interpolationConditioning(roots, length);
  compare("Vandermonde", "9.5458e9", vandermonde);
  compare("Toeplitz", "14.948", toeplitz);
}
