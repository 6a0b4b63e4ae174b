// A plant on which a nonlinear law with no memory does better than every linear controller of any order.
import { simulateLaw, synthesizeL1, synthesizeStateFeedback } from "peakgain";

// Two disturbances and one control. The outputs are three errors and then the two states.
const plant = {
  A: [
    [-1, 1],
    [-0.7, 0.2],
  ],
  B: [
    [-1.4, -0.2, 0.2],
    [1.1, 0.1, -0.4],
  ],
  C: [
    [0.1, -1.8],
    [-1.6, 0.4],
    [-1.8, 1.3],
    [1, 0],
    [0, 1],
  ],
  D: [
    [0, 0, 0.8],
    [0, 0, -1.2],
    [0, 0, -2.2],
    [0, 0, 0],
    [0, 0, 0],
  ],
  dt: 1,
  nmeas: 2,
  ncon: 1,
};

const linear = await synthesizeL1(plant);
const { law, upper } = await synthesizeStateFeedback(plant);

const disturbance = Array.from({ length: 20000 }, (_, k) => [k * k, k * k + k].map((x) => Math.sign(Math.sin(x))));
const reached = simulateLaw(plant, law, disturbance).outputs.reduce((peak, z) => Math.max(peak, ...z.map(Math.abs)), 0);

console.log(`no linear controller gets below:  ${(Math.floor(linear.lower * 1e4) / 1e4).toFixed(4)}`);
console.log(`the law keeps to:                 ${(Math.ceil(upper * 1e4) / 1e4).toFixed(4)}`);
console.log(`its sectors:                      ${law.kind === "explicit" ? law.sectors.length : "none"}`);
console.log(`simulated peak:                   ${reached.toFixed(4)}`);
