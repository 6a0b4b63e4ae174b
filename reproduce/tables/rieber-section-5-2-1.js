// Two fits to the missile's sampled matrices, as functions of its two parameters.
import { atParameters, discretize, discretizeUncertain } from "peakgain";

export const source =
  'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", section 5.2.1';
export const reasons = {
  affine:
    "The printed coefficients are not the best: each entry's error sum is larger than ours, 0.304 for a21. The cause is unknown.",
  lft: "The printed coefficients do not have the printed error. The cause is unknown.",
};

const airframe = {
  A: [
    [-2.25, 1],
    [-53, 0],
  ],
  B: [[0], [1]],
  C: [
    [-1, 0],
    [0, 1],
  ],
  dt: 0,
  parameters: [
    {
      min: -1,
      max: 1,
      A: [
        [-1.75, 0],
        [0, 0],
      ],
    },
    {
      min: -1,
      max: 1,
      A: [
        [0, 0],
        [-53, 0],
      ],
    },
  ],
};
const dt = 0.01;
// Method I: the constant and the two slopes of each entry.
const printedAffine = {
  a11: "0.97532 -1.7082e-2 -2.6086e-3",
  a12: "9.8797e-3 -8.6124e-5 -8.7210e-6",
  a21: "-0.52315 0.00000 -0.52315",
  a22: "0.99737 1.47768e-5 -2.6285e-3",
  b1: "4.9606e-5 -2.9236e-7 -2.6056e-8",
  b2: "9.9913e-3 -2.1741e-7 -9.1438e-6",
};
// Method II: an LFT with the inputs (w0, u).
const printedLft = {
  A: [
    [0.97537, 0.0098705],
    [-0.52374, 0.99737],
  ],
  B: [
    [-0.035139, 0.0035962, 4.96e-5],
    [0.0094172, 0.8045, 0.0099913],
  ],
  C: [
    [0.47831, 0.0024022],
    [-0.65097, -0.0031942],
    [-1, 0],
    [0, 1],
  ],
  D: [
    [-0.011354, -0.011571, 8.0977e-6],
    [0.011908, 0.0023395, -1.0789e-5],
    [0, 0, 0],
    [0, 0, 0],
  ],
  dt,
  parameters: [
    { min: -1, max: 1 },
    { min: -1, max: 1 },
  ],
};

const axis = Array.from({ length: 11 }, (_, k) => (k - 5) / 5);
/** @type {(system: { A: number[][], B: number[][] }) => number[]} */
const entriesOf = ({ A, B }) => [...A.flat(), ...B.flat()];

/** @param {Parameters<typeof atParameters>[0]} fit The sum of its absolute errors on the grid, for each entry. */
function errorsOf(fit) {
  const sums = entriesOf(airframe).map(() => 0);
  for (const point of axis.flatMap((Z) => axis.map((M) => [Z, M]))) {
    const exact = entriesOf(discretize(atParameters(airframe, point), dt));
    for (const [k, entry] of entriesOf(atParameters(fit, point)).entries()) sums[k] += Math.abs(entry - exact[k]);
  }
  return sums;
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  // The best coefficients are not unique, so their last digits can change from run to run.
  const affine = await discretizeUncertain(airframe, dt, { method: "affine" });
  const [centre, atZ, atM] = [
    [0, 0],
    [1, 0],
    [0, 1],
  ].map((point) => entriesOf(atParameters(affine, point)));
  for (const [k, [name, printed]] of Object.entries(printedAffine).entries()) {
    compare(`method I: ${name}`, printed, [centre[k], atZ[k] - centre[k], atM[k] - centre[k]], reasons.affine);
  }
  compare("method I: largest error sum", "<= 0.008", Math.max(...errorsOf(affine)), reasons.affine);

  compare(
    "method II: error of the printed fit",
    "0.018",
    errorsOf(printedLft).reduce((sum, x) => sum + x),
    reasons.lft,
  );
  compare("method II: error of our fit", "<= 0.018", (await discretizeUncertain(airframe, dt)).error.total);
}
