// What each state of the controller buys, on the plant of Chen, Lagoa and Ray.
import { synthesizeFixedOrder, synthesizeL1 } from "peakgain";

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

for (const order of [1, 2, 3, 4]) {
  const { upper, gain } = await synthesizeFixedOrder(plant, { order });
  console.log(`order ${order}: bound ${upper.toFixed(4)}, true peak gain ${gain.upper.toFixed(4)}`);
}
const { lower } = await synthesizeL1(plant);
console.log(`No linear controller of any order does better than ${lower.toFixed(4)}.`);
