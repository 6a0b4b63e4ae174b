// Two distances and two designs. The paper's results are formulas, and the numbers are ours.
import { synthesizeSuperstable } from "peakgain";
import { nearestSuperstableMatrix, nearestSuperstablePolynomial, superstabilizeSiso } from "peakgain/methods";

export const source = 'Polyak and Shcherbakov, "Superstable Linear Control Systems. II. Design", sections 5 and 6';
export const reasons = {
  degrees: "The degrees are swapped: the controller's numerator needs deg a - 1, and its denominator deg b - 1.",
};

const A = [
  [1, -2],
  [0.5, 0.25],
];
const polynomial = [1, -1.5, 0.9, 0.3];
const plant = { b: [0, 1], a: [1, -4, 5, -2.5] };
const alpha = 0.5;

const size = (/** @type {number[]} */ row) => row.reduce((sum, x) => sum + Math.abs(x), 0);

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const matrix = await nearestSuperstableMatrix(A, { dt: 1, norm: "row-sum" });
  compare("distance of the matrix", Math.max(...A.map(size)) - 1, matrix.distance);
  const nearest = await nearestSuperstablePolynomial(polynomial, { norm: "sum", fixConstant: true });
  compare("distance of the polynomial", size(polynomial.slice(1)) - 1, nearest.distance);

  const isDeadbeat = (/** @type {number} */ num, /** @type {number} */ den) =>
    superstabilizeSiso(plant, { degrees: { num, den } }).then(
      ({ margin }) => margin > 1 - 1e-9,
      (error) => {
        if (error.code !== "infeasible") throw error;
        return false;
      },
    );
  const [ofB, ofA] = [plant.b.length - 2, plant.a.length - 2];
  compare("deadbeat at the degrees of section 6.1", true, await isDeadbeat(ofB, ofA), reasons.degrees);
  compare("deadbeat with those swapped", true, await isDeadbeat(ofA, ofB));

  const regulator = await synthesizeSuperstable(
    { A: [[0]], B: [[1]], C: [[1]], dt: 0 },
    { objective: "regulator", alpha },
  );
  compare("least cost for an integrator, alpha", alpha, regulator.optimum);
  compare("it is attained", false, regulator.attained);
}
