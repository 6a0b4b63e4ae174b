// The least equalized performance at a given order. The plant is (17), read in z and not in the delay.
import { closeLoop, synthesizeFixedOrder } from "peakgain";
import { equalizedPerformance } from "peakgain/methods";

export const source =
  'Chen, Lagoa and Ray, "On the design of discrete-time fixed-order controllers for persistent disturbance rejection", section 4.1';
export const reasons = {
  order:
    "The paper bounds the degree of its matrix factors. Its controller is of order 1, once a common factor is cancelled.",
};

const plant = {
  A: [
    [-1.1, 0, 0, 0],
    [0, 0.18, 0, 0],
    [0, 0, -0.19, 0],
    [0, 0, 0, -0.17],
  ],
  B: [
    [0, 1, 1],
    [1, 0, 1],
    [0, -1, 1],
    [0, 0, 1],
  ],
  C: [
    [-1, 0, 0, 0],
    [0, 1, -1, 0],
    [1, 1, 1, 1],
  ],
  dt: 0.01,
  nmeas: 1,
  ncon: 1,
};
// The printed controller, without its common factor (1 + 1.1 / z) (1 - 0.18 / z) (1 + 0.19 / z).
const controller = { b: [1.283977822, 0.04498163963], a: [1.000125715, 3.861109828], dt: 0.01 };

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  compare("level at order 4", "5.1", (await synthesizeFixedOrder(plant, { order: 4 })).upper, reasons.order);
  compare("level at order 1", "5.1", (await synthesizeFixedOrder(plant, { order: 1 })).upper);
  compare("level of the printed controller", "5.1", equalizedPerformance(closeLoop(plant, controller)).upper);
}
