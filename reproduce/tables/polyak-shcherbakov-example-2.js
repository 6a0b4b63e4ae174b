// Superstable state feedback in discrete time. The paper's result is a formula, and the numbers are ours.
import { synthesizeSuperstable } from "peakgain";

export const source = 'Polyak and Shcherbakov, "Superstable Linear Control Systems. II. Design", Example 2';
export const reasons = {
  swapped: "The printed condition swaps a12 and a21, and errs in both directions.",
};

const instances = [
  {
    A: [
      [0.9, 0.2],
      [0.3, 0.6],
    ],
  },
  {
    A: [
      [1.5, 0],
      [0, 1],
    ],
  },
  {
    A: [
      [2, -1],
      [1.8, -0.7],
    ],
    why: reasons.swapped,
  },
  {
    A: [
      [2, 2],
      [-1, -1],
    ],
    why: reasons.swapped,
  },
];

/** @type {(A: number[][]) => import("peakgain").StateSpace} With one control on both states, which are measured. */
const systemOf = (A) => ({
  A,
  B: [[1], [1]],
  C: [
    [1, 0],
    [0, 1],
  ],
  dt: 1,
});

/** @type {(A: number[][]) => Promise<boolean>} */
const superstabilisable = (A) =>
  synthesizeSuperstable(systemOf(A)).then(
    () => true,
    (error) => {
      if (error.code !== "infeasible") throw error;
      return false;
    },
  );

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const { A, why } of instances) {
    const printed = Math.abs(A[0][0] - A[0][1]) + Math.abs(A[1][1] - A[1][0]) < 2;
    compare(`superstabilisable for ${JSON.stringify(A)}`, printed, await superstabilisable(A), why);
  }
}
