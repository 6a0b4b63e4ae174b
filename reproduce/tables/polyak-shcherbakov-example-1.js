// Superstable state feedback in continuous time. The paper's results are formulas, and the numbers are ours.
import { synthesizeSuperstable } from "peakgain";

export const source =
  'Polyak and Shcherbakov, "Superstable Linear Control Systems. II. Design", Example 1, and sections 6.2 and 7.1';
export const reasons = {
  attained: "The margin of this plant is bounded, so a finite gain is optimal.",
};

const feasible = [
  [1, 4],
  [2, -1],
];
const infeasible = [
  [1, -1],
  [0.5, 2],
];

/** @type {(A: number[][]) => import("peakgain").StateSpace} With one control on both states, which are measured. */
const systemOf = (A) => ({
  A,
  B: [[1], [1]],
  C: [
    [1, 0],
    [0, 1],
  ],
  dt: 0,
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
  for (const A of [feasible, infeasible]) {
    const tau = A[0][0] - A[1][0] + A[1][1] - A[0][1];
    compare(`superstabilisable for tau = ${tau}`, tau < 0, await superstabilisable(A));
  }
  const system = systemOf(feasible);
  const { margin } = await synthesizeSuperstable(system);
  compare(
    "robust radius, margin / n",
    margin / 2,
    (await synthesizeSuperstable(system, { objective: "radius" })).radius,
  );
  const { attained } = await synthesizeSuperstable(system, { objective: "regulator", alpha: 0.5 });
  compare("the best regulator is attained", false, attained, reasons.attained);
}
