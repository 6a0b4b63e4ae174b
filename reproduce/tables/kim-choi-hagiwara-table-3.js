// The constant in the error bound of the input approximation, for each point of expansion alpha.
import { fastLiftingConstants } from "peakgain/methods";

export const source = 'Kim, Choi and Hagiwara, "Computing the L∞-Induced Norm of LTI Systems", Table 3';

const printed = [
  { alpha: 0, quadratic: "12.9833", cubic: "60.3798" },
  { alpha: 0.2, quadratic: "1.1225", cubic: "2.1752" },
  { alpha: 0.4, quadratic: "0.1146", cubic: "0.0682" },
  { alpha: 0.5, quadratic: "0.0557", cubic: "0.0199" },
  { alpha: 0.7, quadratic: "0.3304", cubic: "0.3261" },
  { alpha: 0.9, quadratic: "4.1554", cubic: "12.2808" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { alpha, quadratic, cubic } of printed) {
    const [second, third] = /** @type {const} */ ([2, 3]).map((order) =>
      fastLiftingConstants({ approximation: "input", order, alpha }),
    );
    compare(`alpha = ${alpha}: quadratic`, quadratic, second.errorConstant);
    compare(`alpha = ${alpha}: cubic`, cubic, third.errorConstant);
  }
}
