// The controller with the least sensitivity. Polynomials are in ascending powers of the delay.
import { toTransferFunction } from "peakgain";
import { polynomialSensitivityDesign } from "peakgain/methods";

export const source = 'Hurák, "ℓ1 Optimal Control - A Polynomial Approach", section 2.12';

const plant = { b: [0, -45, -132, 9], a: [-20, -48, 5] };

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const { sensitivity, controller } = await polynomialSensitivityDesign(plant);
  compare("sensitivity", "1.0000 -12.5000 -37.5000", sensitivity);
  // The thesis has negative feedback, and scales its denominator to begin with -7.5.
  const { num, den } = toTransferFunction(controller);
  compare(
    "controller's numerator",
    "-41.6667 4.1667 0.0000",
    [num].flat(3).map((x) => 7.5 * x),
  );
  compare(
    "controller's denominator",
    "-7.5000 113.0000 -7.5000",
    [den].flat(3).map((x) => -7.5 * x),
  );
}
