// The constant in the error bound of the kernel approximation, for each point of expansion alpha.
import { fastLiftingConstants } from "peakgain/methods";

export const source = 'Kim, Choi and Hagiwara, "Computing the L∞-Induced Norm of LTI Systems", Table 4';

const printed = [
  { alpha: 0, quadratic: "0.0417", cubic: "0.0083" },
  { alpha: 0.2, quadratic: "0.0171", cubic: "0.0027" },
  { alpha: 0.4, quadratic: "0.0065", cubic: "0.0007" },
  { alpha: 0.5, quadratic: "0.0052", cubic: "0.0005" },
  { alpha: 0.7, quadratic: "0.0103", cubic: "0.0014" },
  { alpha: 0.9, quadratic: "0.0273", cubic: "0.0049" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { alpha, quadratic, cubic } of printed) {
    const [second, third] = /** @type {const} */ ([2, 3]).map((order) =>
      fastLiftingConstants({ approximation: "kernel", order, alpha }),
    );
    compare(`alpha = ${alpha}: quadratic`, quadratic, second.errorConstant);
    compare(`alpha = ${alpha}: cubic`, cubic, third.errorConstant);
  }
}
