// The polynomial approach to l1 control (Hurak, 2004): the sensitivity design of section 2.12, the matrix problem of
// section 3.7, and the norm of the left fraction of section 4.5. Polynomials are in ascending powers.
import { synthesizeL1 } from "peakgain";
import {
  blockToeplitzDistance,
  leftFractionGain,
  leftFractionHankelValues,
  polynomialMatchingExists,
  polynomialMatchingPlant,
  polynomialSensitivityDesign,
} from "peakgain/methods";

/** @type {(numbers: number[]) => string} */
const list = (numbers) => numbers.map((x) => x.toFixed(4)).join(", ");

const design = await polynomialSensitivityDesign({ b: [0, -45, -132, 9], a: [-20, -48, 5] });
console.log(`Least sensitivity: ${design.upper.toFixed(6)}, with a controller of order ${design.controller.A.length}`);
console.log(`  its impulse response: ${list(design.sensitivity)}`);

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
console.log(`\nLeast norm of H - U Q V (attained: ${polynomialMatchingExists(problem).guaranteed})`);
for (const degree of [0, 4, 14, 40]) {
  const { upper } = await blockToeplitzDistance(problem, { degree });
  console.log(`  Q of degree ${String(degree).padStart(2)}: ${upper.toFixed(5)}`);
}
const { upper } = await synthesizeL1(polynomialMatchingPlant(problem));
console.log(`  any stable Q:   ${upper.toFixed(5)}`);

const fraction = {
  D: [
    [
      [0.21, -0.25, -0.9],
      [-0.59, -0.26, 0.56],
    ],
    [
      [1, -0.53],
      [0.021, -0.85],
    ],
  ],
  N: [
    [
      [0.9, 0.57, -0.73],
      [-0.79, -0.25, -0.9],
    ],
    [
      [-0.34, 0.16],
      [1, -0.53],
    ],
  ],
};
console.log(`\nLeft fraction with the Hankel singular values ${list(leftFractionHankelValues(fraction))}`);
for (const method of /** @type {const} */ (["division", "fft"])) {
  const gain = leftFractionGain(fraction, { method });
  console.log(`  peak gain by ${method}: ${gain.upper.toFixed(7)}, from ${gain.samples} samples`);
}
