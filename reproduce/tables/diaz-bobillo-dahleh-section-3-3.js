// The right null chains of a polynomial matrix in the delay λ, at λ = 0.5.
import { nullChains } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", section 3.3';
export const reasons = {
  factor: "The printed Toeplitz matrix belongs to a factor λ + 0.5, where the entry has λ + 2.",
};

// In ascending powers of λ.
const num = [
  [[0.25, -1, 1, 0], [0, -1, 1.5, 1], [0]],
  [[-0.125, 0.75, -1.5, 1], [0, -0.5, 1, 0], [0]],
  [[0], [0], [0, 0, 1, 0]],
];
const point = 0.5;

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const chains = nullChains({ num, den: [1, 0, 0, 0], dt: 1 }, point);
  compare(
    "orders of the chains",
    "2 1 0",
    chains.map(({ order }) => order),
  );

  const [c0, c1, c2, c3] = num[0][1];
  const taylor = [
    c0 + point * (c1 + point * (c2 + point * c3)),
    c1 + point * (2 * c2 + 3 * point * c3),
    c2 + 3 * point * c3,
  ];
  compare("Taylor coefficients of entry (1, 2)", "0 0.5 1.5", taylor, reasons.factor);
}
